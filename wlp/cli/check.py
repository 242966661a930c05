"""Show how the data are read, and all that is in doubt, without solving.

It exits with 2 if a solve would be refused.
"""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from wlp.cli.options import add_instance, survey_instance, with_rules
from wlp.errors import InputError
from wlp.formats.account import Account
from wlp.formats.review.doubts import doubts_of_a_run
from wlp.model.evaluation import measure
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.support.doubts import Doubt
from wlp.support.numerals import show_number, tidy
from wlp.support.wording import counted, plural, printable

EXAMPLES = (
    "  wlp check tables/\n  wlp check places.csv --cost-per-distance 1 --column demand=pallets"
)
UNUSED = "not used"


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("--json", action="store_true", help="print all that as JSON")


def run(arguments: Namespace) -> int:
    account, instance, doubts = survey_instance(arguments)
    if instance is not None:
        try:
            instance = with_rules(arguments, instance)
            doubts += instance._origin.accepted.unsettled(doubts_of_a_run(instance))
        except InputError as error:
            known = {doubt.found for doubt in doubts}
            doubts += [
                each for each in error.doubts or [Doubt(str(error))] if each.found not in known
            ]
    findings = {
        "format": account.format,
        "tables": _tables(account),
        "totals": {} if instance is None else _totals(instance),
        "assumptions": account.assumptions + ([] if instance is None else _settings(instance)),
    }
    if arguments.json:
        print(json.dumps(findings | {"doubts": list(map(asdict, doubts))}))
    else:
        print(*map(printable, _lines(arguments.instance, findings)), sep="\n")
        print(f"\n{counted(len(doubts), 'doubt')}:" if doubts else "\nNo doubts.")
        for doubt in doubts:
            print(f"- {doubt}")
    return 2 if doubts else 0


def _tables(account: Account) -> list[dict[str, Any]]:
    """Each with its role, and that of each column; None for what is not used."""
    tables = [
        {
            "name": table.sheet.title,
            "role": table.role,
            "shape": table.shape,
            # The cells of a grid have no heading of their own.
            "columns": [
                ["its cells" if table.shape and column.role else column.label, column.role]
                for column in table.columns
            ],
        }
        for table in account.tables
    ]
    if fields := [[name, "used"] for name in account.fields]:
        unknown = [[field.name, None] for field in account.unknown_fields]
        tables.append(
            {"name": "fields", "role": account.format, "shape": "", "columns": fields + unknown}
        )
    return tables + [
        {"name": title, "role": None, "shape": "", "columns": []} for title in account.unread
    ]


def _totals(instance: Instance) -> dict[str, float | None]:
    """None for a capacity without a limit."""
    totals: dict[str, float | None] = {"warehouses": instance.num_warehouses}
    if instance.sites:
        totals["sites"] = len(instance._catalogue.sites)
    totals |= {"stores": instance.num_stores, "total_demand": tidy(instance.demand.sum().item())}
    is_limited = instance.capacity.max() < UNLIMITED
    totals["total_capacity"] = tidy(instance.capacity.sum().item()) if is_limited else None
    totals["total_fixed_cost"] = tidy(sum(instance.fixed_cost.tolist()))
    totals["usable_lanes"] = (
        instance.num_stores * instance.num_warehouses - instance.num_missing_lanes
    )
    further = {
        **{plural(noun).replace(" ", "_"): count for noun, count in instance._counts().items()},
        "must_open": len(instance.must_open),
        "must_stay_closed": len(instance.must_close),
        "tied_stores": sum(each is not None for each in instance.suppliers or ()),
    }
    return totals | {name: count for name, count in further.items() if count}


def _settings(instance: Instance) -> list[str]:
    distances = [f"distances are {measure(instance)}"] if instance.has_lengths else []
    return distances + instance._worded_rules()


def _lines(path: str, findings: dict[str, Any]) -> Iterator[str]:
    yield f"{path}: {findings['format'] or 'not read'}"
    for table in findings["tables"]:
        yield ""
        use = ", ".join(filter(None, (table["role"] or UNUSED, table["shape"])))
        yield f"{table['name']}: {use}"
        yield from _aligned([(label, role or UNUSED) for label, role in table["columns"]])
    if totals := findings["totals"]:
        yield ""
        yield "Counts and totals"
        shown = [
            (name.replace("_", " "), "no limit" if n is None else show_number(n))
            for name, n in totals.items()
        ]
        yield from _aligned(shown)
    if findings["assumptions"]:
        yield ""
        yield "Taken as meant"
        yield from (f"  {text}" for text in findings["assumptions"])


def _aligned(rows: list[tuple[str, str]]) -> Iterator[str]:
    width = max((len(label) for label, _ in rows), default=0)
    return (f"  {label:<{width}}  {text}" for label, text in rows)
