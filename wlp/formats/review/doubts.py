"""The one review, for every format: all that may make the instance another than the one meant."""

from collections.abc import Iterator
from dataclasses import replace

from wlp.errors import shorten
from wlp.formats.account import Account, UnknownField
from wlp.formats.decode.cells import as_name
from wlp.formats.request import Request
from wlp.formats.review.units import doubts_of_units
from wlp.formats.review.unread_tables import doubts_of_tables
from wlp.formats.review.unused_columns import doubts_of_columns
from wlp.formats.words import heading, suggested_role, words_of
from wlp.model.coordinates import PLANE
from wlp.model.instance import Instance
from wlp.model.rules import RULES
from wlp.support.doubts import Doubt
from wlp.support.wording import either, option, setting


def review(account: Account, request: Request, instance: Instance | None) -> list[Doubt]:
    """Those that the user has not settled. Without an instance, the reading did not get so far."""
    doubts = [
        *account.open_points,
        *_long_quotes(account),
        *doubts_of_columns(account, request),
        *doubts_of_tables(account, request),
        *filter(None, (_doubt_of_field(field, request) for field in account.unknown_fields)),
        *doubts_of_units(account, request),
    ]
    if instance is not None:
        doubts += [*instance._doubts, *_doubts_of_sizes(account, instance)]
        has_distance_rule = not {"max_distance", "service_distance"}.isdisjoint(request.rules)
        if account.measures_by_coordinates or (has_distance_rule and instance._lanes.table is None):
            doubts += _doubts_of_coordinates(account, request, instance)
    return request.accepted.unsettled(doubts)


def doubts_of_a_run(instance: Instance) -> list[Doubt]:
    """Those that arise only once all its rules are known: a set of points does not state its p."""
    is_counted = instance.rules.max_open is not None or instance.fixed_cost.any()
    if not instance._lanes.is_own_metric or is_counted:
        return []
    found = "every point may open for free, so the best plan costs nothing"
    return [Doubt(found, (f"for p medians: give {setting('max_open', 'P')}",), "free-sites")]


def _long_quotes(account: Account) -> Iterator[Doubt]:
    for sheet in (table.sheet for table in account.tables):
        for row, cell in sheet.long_quotes.items():
            yield Doubt(
                f"{sheet.title}, row {row}: a quote runs over lines that look like rows: "
                f"{shorten(cell)}",
                ("if they are rows: take the quote out",),
                key=f"quote-{row}",
                as_written="if it is one cell",
                table=sheet.name_in_flags,
            )


def _doubt_of_field(field: UnknownField, request: Request) -> Doubt | None:
    found = f"{field.place}: found an unknown field"
    if field.resembles:
        return Doubt(
            f"{found}, expected {field.resembles}",
            (f"if it is that: name it {field.resembles}",),
            field.name,
        )
    rule = next((rule for rule in RULES if words_of(rule) <= words_of(field.name)), None)
    if rule in request.rules or (rule is None and suggested_role(field.name) in (None, "site")):
        return None
    if rule is None:
        return Doubt(found, (), field.name)
    if RULES[rule].kind is bool:
        flag = either(option(rule), f"restrict({rule}=True), and accept it")
    else:
        value = "N" if field.value is None else field.value
        flag = either(f"{option(rule)} {value}", f"restrict({rule}={value}), and accept it")
    return Doubt(found, (f"if it is a rule: {flag}",), field.name)


def _doubts_of_coordinates(
    account: Account, request: Request, instance: Instance
) -> Iterator[Doubt]:
    columns = [column for table in account.tables for column in table.columns]
    x, y = (next((c.heading for c in columns if c.role == axis), None) for axis in "xy")
    for doubt in instance._doubts_of_coordinates:
        if doubt.key == PLANE and x and y:
            assert instance.store_coordinates is not None
            is_swapped = abs(instance.store_coordinates[:, 1]).max() > 90
            flags = option(
                "columns", {"longitude": y if is_swapped else x, "latitude": x if is_swapped else y}
            )
            doubt = replace(doubt, ways=(f"if they are degrees: {flags}",))
        yield doubt
    idle = [column for column in columns if column.role is None and heading(column.heading) == "x"]
    sites = [table for table in account.tables if table.role in ("warehouses", "stores", "places")]
    if instance.geographic and len(idle) >= len(sites) > 0 and "longitude" not in request.columns:
        yield Doubt(
            "found both x and y, and latitude and longitude",
            (f"to measure by x and y: {option('columns', {'x': idle[0].heading})}",),
            key="degrees",
            as_written="to measure in km, by the degrees",
        )


def _doubts_of_sizes(account: Account, instance: Instance) -> Iterator[Doubt]:
    """Warehouses at one place, whose names start with what an unused column calls it."""
    if instance.sites or instance.warehouse_coordinates is None or not instance.warehouse_names:
        return
    first: dict[tuple[float, ...], str] = {}
    named = zip(instance.warehouse_coordinates.tolist(), instance.warehouse_names, strict=True)
    twins = [
        (other, name)
        for point, name in named
        if (other := first.setdefault(tuple(point), name)) != name
    ]
    for table in (table for table in account.tables if table.role == "warehouses"):
        for column in table.columns:
            if column.role is not None or suggested_role(column.heading) == "site":
                continue
            towns = tuple(text for text in set(map(as_name, column.cells)) if not text.isdecimal())
            if pair := next((p for p in twins if all(name.startswith(towns) for name in p)), None):
                flag = option("columns", {"site": column.heading})
                yield Doubt(
                    f"{table.sheet.title}: {' and '.join(map(shorten, pair))} have the same "
                    "coordinates",
                    (f"if they are sizes of one site: {flag}",),
                    key=column.label,
                    as_written="if both may open",
                    table=table.sheet.name_in_flags,
                )
