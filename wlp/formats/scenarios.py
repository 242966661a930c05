"""Reading an instance per scenario: from columns of demand, or from rows per scenario."""

from collections.abc import Mapping, Sequence
from typing import Any

from wlp.errors import InputError, located, note, shorten
from wlp.formats.account import Account
from wlp.formats.decode.source import PathLike
from wlp.formats.reading import Reading, survey
from wlp.formats.reading_options import OPTIONS
from wlp.formats.request import Request
from wlp.formats.words import heading, squashed
from wlp.model import limits
from wlp.model.instance import Instance
from wlp.model.names import name_key
from wlp.support.arguments import as_list, one_of
from wlp.support.wording import counted, option, suggestion


def read_scenarios(
    path: PathLike, demand: Sequence[str] | None = None, **options: Any
) -> dict[str, Instance]:
    """An instance per scenario, by its name, for `scenarios`.

    Args:
        path: Tables, as for `read_instance`.
        demand: The headings of a column of demand per scenario. Without them, the rows repeat per
            scenario, and `columns={"scenario": HEADING}` names the column that tells them apart.
        **options: Any arguments of `read_instance`.
    """
    for name in options:
        one_of(name, [*OPTIONS, "max_open"], "read_scenarios")
    rules = [] if options.get("max_open") is None else ["max_open"]
    headings = [] if demand is None else as_list(demand, "demand")
    readings = scenario_readings(path, options, rules, headings)
    return {name: reading.instance for name, reading in readings.items() if reading.instance}


def scenario_readings(
    path: PathLike, options: Mapping[str, Any], rules: Sequence[str], demand: Sequence[str]
) -> dict[str, Reading]:
    """They are free of doubts."""
    request, by_rows = Request(options), option("columns", {"scenario": "HEADING"})
    if bool(demand) == ("scenario" in request.columns):
        raise InputError(f"scenarios need either {option('demand')} or {by_rows}")
    if request.whole_demand_costs and demand:
        raise InputError(
            f"with {option('whole_demand_costs')}, it is not clear for which of the demands a "
            "lane's cost is; give costs per unit"
        )
    if "demand" in request.replaced:
        raise InputError(f"{option('set_demand')} would replace the scenarios' demands")
    if demand:
        return _by_columns(path, options, rules, demand)
    readings = [_in_rows(path, options, rules, 0)]
    names = readings[0].account.scenarios
    readings += [_in_rows(path, options, rules, n) for n in range(1, len(names))]
    stores = [set(reading.account.names["store"].listed) for reading in readings]
    for name, own in zip(names, stores, strict=True):
        if lacking := sorted(set().union(*stores) - own):
            those = counted(len(lacking), "store[|s] [has|have]")
            note(f"{those} no row for {name}, and so no demand then; one is {shorten(lacking[0])}")
    return dict(zip(names, readings, strict=True))


def _by_columns(
    path: PathLike, options: Mapping[str, Any], rules: Sequence[str], demand: Sequence[str]
) -> dict[str, Reading]:
    request = Request(options)
    Request({"columns": {"demand": demand}})  # which checks that they are names
    limits.check_scenarios(len(demand))
    if len(set(map(name_key, demand))) < len(demand):
        raise InputError(f"{option('demand')}: found a column twice, expected each once")
    given = options.get("accept") or []
    accepted = [*([given] if isinstance(given, str) else given)]
    readings = {}
    for name in demand:
        # The columns of the other scenarios are no leftovers, nor is one that all commands share.
        others = [each for each in (*demand, *request.columns.get("demand", ())) if each != name]
        own = {"columns": request.columns | {"demand": [name]}, "accept": accepted + others}
        readings[name] = found = survey(path, {**options, **own}, rules)
        with located(path):
            _refuse_absent(found.account, name)
            found.settled()
    return readings


def _refuse_absent(account: Account, name: str) -> None:
    """A column with a usual heading would otherwise stand in for it."""
    tables = [table for table in account.tables if table.role in ("stores", "places", "demand")]
    headings = [column.heading for table in tables for column in table.columns]
    if tables and not any(squashed(name) in (squashed(each), heading(each)) for each in headings):
        hint = suggestion(name, headings)
        raise InputError(f"{option('demand')}: the stores have no column {shorten(name)}{hint}")


def _in_rows(
    path: PathLike, options: Mapping[str, Any], rules: Sequence[str], number: int
) -> Reading:
    reading = survey(path, {**options, "scenario": number}, rules)
    names = reading.account.scenarios
    with located(f"{path}, scenario {names[number]}" if names else path):
        reading.settled()
    return reading
