"""An unused column is a doubt if its heading has a word of some role, or if the user named it."""

from collections import Counter
from collections.abc import Iterator

from wlp.errors import shorten
from wlp.formats.account import Account, Column, Table
from wlp.formats.decode.cells import as_name, is_nothing
from wlp.formats.decode.numbers import RANGES, mostly_numeric
from wlp.formats.request import Request
from wlp.formats.words import (
    COORDINATES,
    DESCRIPTIVE_WORDS,
    HEADINGS,
    OPTIONAL,
    REQUIRED,
    TELLING_WORDS,
    has_word,
    heading,
    squashed,
    suggested_role,
    words_of,
)
from wlp.support.doubts import Doubt
from wlp.support.wording import option

LANE_TABLES = ("costs", "distances", "inbound")
MEANINGS = {
    "capacity": "the capacity",
    "fixed_cost": "the fixed cost",
    "handling_cost": "a cost per unit through the warehouse",
    "unit_cost": "the cost of making a unit",
    "cost": "the cost per unit",
    "inbound_cost": "the cost per unit",
    "distance": "the distance",
    "demand": "the demand",
    "min_throughput": "what an open warehouse ships at least",
    "penalty": "the cost of a unit that is not met",
    "status": "each site's status, open or closed",
    "supplier": "each store's only supplier",
    "site": "the site of which at most one size opens",
    "group": "the group",
    "region": "the region",
}
# By the kind of table and the role that a heading suggests.
NOT_MODELLED = {
    **{(table, "capacity"): "a capacity per lane" for table in LANE_TABLES},
    **{(table, "fixed_cost"): "a fixed cost per lane" for table in LANE_TABLES},
    **{(table, "least"): "a least quantity per lane" for table in LANE_TABLES},
    ("plants", "least"): "a plant's least output",
    ("plants", "fixed_cost"): "a plant's fixed cost, or a choice of plants",
}
OTHER_ROLES = {"handling_cost": "unit_cost", "least": "min_throughput"}  # that such a word may mean
# These mean something only in a table that can have them.
OWN_TABLES_ONLY = ("site", "supplier", "plants", "distances")
WRITTEN_ONLY = ("included_handling", "written_rate", "direct")  # by wlp, and so never suggested
# Without a column for these there is no limit and no cost, so any idle numbers may be the one.
DEFAULTED = ("capacity", "fixed_cost")


def doubts_of_columns(account: Account, request: Request) -> Iterator[Doubt]:
    served = {c.role for table in account.tables if table.role != "plants" for c in table.columns}
    for table in account.tables:
        for column in table.columns:
            is_empty = (
                all(is_nothing(as_name(cell)) for cell in column.cells) and not table.sheet.stream
            )
            if column.role is not None or is_empty:
                continue
            doubt = _doubt(table, column, served, request)
            # Under a row of units, the upper text is what people call the column.
            if doubt and not (doubt.key and column.above in request.accepted):
                yield doubt


def _doubt(table: Table, column: Column, served: set[str | None], request: Request) -> Doubt | None:
    found = f"{table.sheet.title}: the {table.sheet.line} {shorten(column.label)} is not used"
    key, name, roles = column.label, table.sheet.name_in_flags, _roles_of(table)
    for role in roles:
        if (used := table.of_role(role)) and _is_named(column, role, request):
            way = f"give one of them for {role}; to have both, add them up in the table"
            return Doubt(f"{found}, since {shorten(used.heading)} serves as {role}", (way,))
    text = f"{column.above} {column.heading}"
    word = suggested_role(column.heading) or suggested_role(text)
    if word is None:
        word = next(
            (r for r in roles if heading(column.heading) in HEADINGS[r] and r in RANGES), None
        )
    if word in (*RANGES, "least") and column.cells and not _has_digits(column):
        word = None
    if word is None or (word in OWN_TABLES_ONLY and word not in roles):
        is_idle = (
            mostly_numeric(column.cells)
            and column.heading
            and not has_word(text, DESCRIPTIVE_WORDS)
        )
        lacking = [r for r in DEFAULTED if r in roles and r not in (*served, *request.replaced)]
        if not (is_idle and lacking and table.role in ("warehouses", "places")):
            return None
        found += f", and there is no {table.sheet.line} for {' or '.join(lacking)}"
        return Doubt(found, tuple(_way(table, column, role) for role in lacking), key, table=name)
    if what := NOT_MODELLED.get((table.role, word)):
        return Doubt(
            f"{found}, since wlp cannot model {what}", (), key, "to solve without it", name
        )
    if word == "site" and max(Counter(column.cells).values(), default=0) < 2:
        return None
    is_rated = table.role == "distances" in request.tables and request.rate is not None
    if is_rated and heading(column.heading) in HEADINGS["cost"]:
        return None
    candidates = _candidates(word, text, roles)
    if candidates and _is_settled(table, column, candidates, request):
        return None
    return Doubt(found, tuple(_way(table, column, role) for role in candidates), key, table=name)


def _roles_of(table: Table) -> list[str]:
    """Those that a column of this table could be given, but for names and coordinates."""
    if table.role in LANE_TABLES:
        return [REQUIRED[table.role][-1], "distance"]
    if table.role == "incompatible":
        return []
    roles = OPTIONAL.get(table.role, OPTIONAL["places"])
    return [role for role in roles if role not in (*COORDINATES, *WRITTEN_ONLY)]


def _candidates(word: str, text: str, roles: list[str]) -> list[str]:
    """The roles that a word may stand for here, the likeliest first."""
    if word == "cost":
        is_rate = has_word(text, "unit per rate") and not has_word(text, "year month week day")
        costs = ["handling_cost", "fixed_cost"] if is_rate else ["fixed_cost", "handling_cost"]
        return [role for role in (*costs, "unit_cost", "cost", "inbound_cost") if role in roles]
    return [role for role in (word, OTHER_ROLES.get(word)) if role in roles]


def _is_settled(table: Table, column: Column, roles: list[str], request: Request) -> bool:
    """By flags that replace its roles, or that choose another column of its kind."""
    if table.role != "plants" and all(role in request.replaced for role in roles):
        return True
    telling = words_of(column.heading) & set(" ".join(TELLING_WORDS.values()).split())
    for role in roles:
        is_usual = heading(column.heading) in HEADINGS[role]
        if role in request.joined and table.role in OPTIONAL and is_usual:
            return True
        used = table.of_role(role)
        if (
            used
            and _is_named(used, role, request)
            and (is_usual or telling <= words_of(used.heading))
        ):
            return True
    return False


def _is_named(column: Column, role: str, request: Request) -> bool:
    named = set(map(squashed, request.columns.get(role, ())))
    return not named.isdisjoint((squashed(column.heading), heading(column.heading)))


def _has_digits(column: Column) -> bool:
    return any(character.isdigit() for cell in column.cells for character in str(cell))


def _way(table: Table, column: Column, role: str) -> str:
    flags = option("columns", {role: column.heading})
    if table.role not in (*OPTIONAL, *LANE_TABLES, role):  # it was joined for another role
        flags += f" {option('tables', {role: table.sheet.name_in_flags})}"
    if (used := table.of_role(role)) is None:
        plain = (
            ""
            if role not in RANGES or mostly_numeric(column.cells)
            else ", once its cells are bare numbers"
        )
        return f"if it has {MEANINGS[role]}: {flags}{plain}"
    if squashed(used.heading) == squashed(column.heading) or table.shape:
        return f"if it counts too: merge it into the {role} that is used"
    return f"if it has {MEANINGS[role]}, in place of {shorten(used.heading)}: {flags}"
