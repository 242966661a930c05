"""Which column serves for what: by the usual headings, or as the user says."""

from collections.abc import Collection, Mapping, Sequence

from wlp.errors import InputError, shorten
from wlp.formats.tables.cells import column_letters, looks_numeric, mostly_numeric
from wlp.formats.tables.sheet import HEADER_ROWS, Columns, Sheet
from wlp.model.columns import COLUMNS, TERMS, roles_of
from wlp.model.names import plain_name
from wlp.support.arguments import as_list, one_of
from wlp.support.wording import either, option

HEADINGS = {
    "warehouse": ("warehouse", "warehousename", "facility"),
    "store": ("store", "storename", "customer"),
    **{role: column.headings or (f"{role} (wlp)",) for role, column in COLUMNS.items()},
    "x": ("x",),
    "y": ("y",),
    "longitude": ("longitude", "lon", "long", "lng"),
    "latitude": ("latitude", "lat"),
    "plant": ("plant", "plantname", "factory"),
    "unit_cost": ("unitcost", "productioncost", "costperunit"),
    "inbound_cost": ("inboundcost", "cost", "unitcost"),
}
# Further headings, in the tables where they can mean nothing else.
ENDS = {
    "warehouse": ("warehouse", "facility", "depot", "dc", "supplier", "plant"),
    "store": ("store", "customer", "client", "shop", "market", "outlet"),
}
DIRECTIONS = {"warehouse": ("from", "origin", "source"), "store": ("to", "destination", "dest")}
# The role's word outranks the direction's, and an end that has no other column takes either.
LANE_ENDS = {
    role: (
        *(way + word for ways in DIRECTIONS.values() for way in ways for word in ENDS[role]),
        *DIRECTIONS[role],
        *DIRECTIONS[other],
    )
    for role, other in (("warehouse", "store"), ("store", "warehouse"))
}
LAST_RESORTS: dict[str, Columns] = {
    "costs": LANE_ENDS,
    "distances": LANE_ENDS | {"distance": ("km", "kilometres", "kilometers", "miles", "dist")},
    "places": {"store": ("place", "location", "city", "town", "site", *HEADINGS["warehouse"])},
    "inbound": {"plant": DIRECTIONS["warehouse"], "warehouse": DIRECTIONS["store"]},
}
COORDINATES = ("x", "y", "longitude", "latitude")
REQUIRED = {
    "warehouses": ("warehouse",),
    "stores": ("store", "demand"),
    "places": ("store", "demand"),
    "costs": ("store", "warehouse", "cost"),
    "distances": ("store", "warehouse", "distance"),
    "plants": ("plant",),
    "inbound": ("plant", "warehouse", "inbound_cost"),
}
OF_WAREHOUSES, OF_STORES = roles_of("warehouse"), roles_of("store")
OPTIONAL = {
    "warehouses": (*OF_WAREHOUSES, *COORDINATES),
    "stores": (*COORDINATES, *OF_STORES),
    "places": (*OF_WAREHOUSES, *COORDINATES, *OF_STORES),
    "plants": ("capacity", "unit_cost", *COORDINATES),
}
# For a role that has no column: the reading option, its usual value, and what that means.
STAND_INS = {
    "capacity": ("set_capacity", "inf", "no limit"),
    "fixed_cost": ("set_fixed_cost", "0", "none"),
    "demand": ("set_demand", "1", "equal stores"),
}

Choices = Mapping[str, str | Sequence[str]]


def checked_choices(given: object, roles: Collection[str], name: str) -> dict[str, list[str]]:
    """The user's names for each role."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"{name}: found {shorten(given)}, expected a dict from roles to names")
    choices = {}
    for role, names in (given or {}).items():
        listed = [names] if isinstance(names, str) else as_list(names, name)
        if not all(isinstance(each, str) and each.strip() for each in listed):
            raise InputError(f"{name}: expected a name for {one_of(role, roles, name)}")
        choices[one_of(role, roles, name)] = list(map(plain_name, listed))
    return choices


class Headings:
    """The headings that each role may have, the user's first.

    `replaced` roles need no column, and `joined` ones have theirs in another table.
    """

    def __init__(
        self,
        columns: object = None,
        replaced: Mapping[str, float] | None = None,
        joined: Collection[str] = (),
    ) -> None:
        self.chosen = checked_choices(columns, HEADINGS, option("columns"))
        self.replaced, self.joined = replaced or {}, joined
        self.elsewhere = {*self.replaced, *joined}

    def of(self, role: str, table: str = "") -> tuple[str, ...]:
        chosen, is_place = self.chosen.get(role, []), (table, role) == ("places", "store")
        chosen = chosen + self.chosen.get("warehouse", []) * is_place
        # Empty headings match nothing, and rank every usual one behind all of the user's.
        padding = [""] * (max(map(len, self.chosen.values()), default=0) - len(chosen))
        usual = ["name"] * ((table == f"{role}s" and role in (*LANE_ENDS, "plant")) or is_place)
        # Lanes and plans may name a site in place of a size.
        is_lane = role == "warehouse" and table not in OPTIONAL and "site" in self.chosen
        return (
            *chosen,
            *padding,
            *usual,
            *HEADINGS[role],
            *LAST_RESORTS.get(table, {}).get(role, ()),
            *((*self.chosen["site"], "site") if is_lane else ()),
        )

    def required(self, table: str) -> Columns:
        named = [role for role in TERMS if role in self.chosen and role in OPTIONAL.get(table, ())]
        roles = [role for role in (*REQUIRED[table], *named) if role not in self.elsewhere]
        if table == "warehouses" and "site" in roles:
            roles.remove("warehouse")  # sizes need no names of their own
        return {role: self.of(role, table) for role in roles}

    def all_of(self, table: str) -> Columns:
        return {role: self.of(role, table) for role in (*REQUIRED[table], *OPTIONAL.get(table, ()))}

    def header(self, table: str, sheet: Sheet) -> tuple[int | None, list[str]]:
        """The top row with most of the table's columns, which a title has not; and their roles."""
        required, top = self.required(table), sheet.likeliest_header()
        telling = {*required, *STAND_INS}
        found = [sheet.match(r, self.all_of(table)) for r in range(len(sheet.rows[:HEADER_ROWS]))]

        def rank(row: int) -> tuple[int, int, bool]:
            roles = found[row].keys()
            is_complete = roles >= required.keys()
            return len(roles & required.keys()), len(roles & telling), is_complete or row == top

        row = max(range(len(found)), key=rank, default=None)
        return row, [] if row is None else list(found[row])

    def names_in(self, table: str, sheet: Sheet) -> set[str]:
        """The sites of the rows at hand, as far as can be told before the table is read."""
        row, role = self.header(table, sheet)[0] or 0, REQUIRED[table][0]
        found = sheet.match(row, self.all_of(table)) if sheet.rows else {}
        return {
            sheet.name(below, column)
            for below in range(row + 1, len(sheet.rows))
            for column in found.get(role) or range(len(sheet.rows[below]))
        } - {""}

    def lacking(self, table: str, sheet: Sheet) -> str | None:
        """What the table's likeliest header lacks, and the flags that would supply it."""
        (row, found), wanted = self.header(table, sheet), list(self.required(table))
        has_demand = "demand" in found or "demand" not in wanted  # else that is the idle column
        if (
            table != "plants"
            and row is not None
            and has_demand
            and self._has_idle_numbers(table, sheet, row)
        ):
            wanted += [r for r in STAND_INS if r in OPTIONAL[table] and r not in self.elsewhere]
        if not (missing := [role for role in dict.fromkeys(wanted) if role not in found]):
            return None
        flags = option("columns", dict.fromkeys(missing, "HEADING"))
        for name, value, meaning in (STAND_INS[role] for role in missing if role in STAND_INS):
            value = either(value, value.replace("inf", "math.inf"))
            flags += f", or {option(name)}{either(' ', '=')}{value} for {meaning}"
        if row is not None and table in OPTIONAL and missing[0] == REQUIRED[table][0]:
            for column, cells in sheet.unused_columns(row, ()).items():
                if not (sheet.name(row, column) or mostly_numeric(cells)):
                    flags += f", or write 'name' above column {column_letters(column)}"
                    break
        if row is not None and not found and any(map(looks_numeric, sheet.rows[row])):
            usual = ["name" if r == wanted[0] and table in OPTIONAL else r for r in wanted]
            flags += f"; if it has no row of headings, add one with {', '.join(usual)}"
        return (
            f"{sheet.title} has no {sheet.line} for {', '.join(missing)} "
            f"(found {sheet.headings_found(row)}): give {flags}"
        )

    def _has_idle_numbers(self, table: str, sheet: Sheet, row: int) -> bool:
        """Whether a column without a role may be a capacity or a fixed cost that seems to lack."""
        used = [columns[0] for columns in sheet.match(row, self.all_of(table)).values()]
        unused = sheet.unused_columns(row, used) if table in OPTIONAL else {}
        return any(map(mostly_numeric, unused.values()))

    def unmatched(self, sheets: Collection[Sheet]) -> list[str]:
        """Complaints about the roles for which no table has any of the user's headings."""
        return [
            f"no table has the heading {shorten(' or '.join(words))} of {option('columns')} {role}"
            for role, words in self.chosen.items()
            if words
            and not any(
                sheet.match(row, {role: words})
                for sheet in sheets
                for row in range(min(HEADER_ROWS, len(sheet.rows)))
            )
        ]
