"""Which table and which column serve for what: by the usual names, or as the user says."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence

from wlp.errors import InputError, shorten
from wlp.formats.tables.cells import column_letters, heading, mostly_numeric
from wlp.formats.tables.sheet import HEADER_ROWS, Columns, Sheet
from wlp.model.names import plain_name
from wlp.support.arguments import as_list, one_of
from wlp.support.wording import option

TABLES = {
    "warehouses": ("warehouses", "warehouse", "facilities"),
    "stores": ("stores", "store", "customers"),
    "costs": ("costs", "cost", "supplycost", "supplycosts"),
    "incompatible": ("incompatible", "incompatibles", "incompatibilities", "incompatiblepairs"),
}
HEADINGS = {
    "warehouse": ("warehouse", "warehousename", "facility"),
    "store": ("store", "storename", "customer"),
    "capacity": ("capacity",),
    "fixed_cost": ("fixedcost", "fixedcosts", "openingcost"),
    "handling_cost": ("handlingcost", "handlingcosts"),
    "demand": ("demand", "goods"),
    "cost": ("cost", "unitcost", "supplycost"),
    "group": ("group", "storegroup", "customergroup"),
    "x": ("x",),
    "y": ("y",),
    "longitude": ("longitude", "lon", "long", "lng"),
    "latitude": ("latitude", "lat"),
}
COORDINATES = ("x", "y", "longitude", "latitude")
REQUIRED = {
    "warehouses": ("warehouse", "fixed_cost"),
    "stores": ("store", "demand"),
    "costs": ("store", "warehouse", "cost"),
}
OPTIONAL = {
    "warehouses": ("capacity", "handling_cost", *COORDINATES),
    "stores": (*COORDINATES, "group"),
    "costs": (),
}
EXTENSION = re.compile(r"\.(csv|tsv|txt|xlsx)$", re.IGNORECASE)
OTHER_COSTS = re.compile("fixed|opening|handling")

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
    """The headings that each role may have, the user's first."""

    def __init__(self, columns: object = None) -> None:
        self.chosen = checked_choices(columns, HEADINGS, option("columns"))

    def of(self, role: str, table: str = "") -> tuple[str, ...]:
        chosen = self.chosen.get(role, [])
        # Empty headings match nothing, and rank every usual one behind all of the user's.
        padding = [""] * (max(map(len, self.chosen.values()), default=0) - len(chosen))
        return (*chosen, *padding, *["name"] * (table == f"{role}s"), *HEADINGS[role])

    def required(self, table: str) -> Columns:
        return {role: self.of(role, table) for role in REQUIRED[table]}

    def optional(self, table: str) -> Columns:
        return {role: self.of(role, table) for role in OPTIONAL[table]}

    def lacking(self, table: str, sheet: Sheet) -> str | None:
        """What the table's likeliest header lacks, and the flags that would supply it."""
        required, top = self.required(table), sheet.likeliest_header()
        if table == "warehouses" and self._may_hide_capacity(sheet):
            required = {r: self.of(r, table) for r in ("warehouse", "capacity", "fixed_cost")}
        if sheet.find_header(required):
            return None
        found = {row: sheet.match(row, required) for row in range(len(sheet.rows[:HEADER_ROWS]))}
        row = max(found, key=lambda row: (len(found[row]), row == top), default=None)
        missing = [role for role in required if row is None or role not in found[row]]
        flags = option("columns", dict.fromkeys(missing, "HEADING"))
        if "capacity" in missing:
            flags += ", or a capacity column with inf for no limit"
        if row is not None and table == f"{missing[0]}s":
            for column, cells in sheet.unused_columns(row, ()).items():
                if not (sheet.name(row, column) or mostly_numeric(cells)):
                    flags += f", or write 'name' above column {column_letters(column)}"
                    break
        return (
            f"{sheet.title} has no column for {', '.join(missing)} "
            f"(found {sheet.headings_found(row)}): give {flags}"
        )

    def _may_hide_capacity(self, sheet: Sheet) -> bool:
        """Whether it has numbers that serve no role. Else no capacity column means no limit."""
        found = sheet.find_header(self.required("warehouses"), self.optional("warehouses"))
        unused = sheet.unused_columns(found[0], found[1].values()) if found else {}
        return found is None or any(map(mostly_numeric, unused.values()))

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


class TableChoice:
    """Picks the tables from among files or sheets, by their titles."""

    def __init__(self, tables: object = None, *, by_distance: bool = False) -> None:
        self._given = checked_choices(tables, TABLES, option("tables"))
        self._by_distance = by_distance

    def choose(self, titles: Sequence[str], spare: Sequence[str] = ()) -> dict[str, str]:
        """The title of each table that is there. `spare` ones serve only where no other does."""
        words = {title: heading(EXTENSION.sub("", title)) for title in (*titles, *spare)}
        chosen = {}
        for table, names in self._given.items():
            wanted = {heading(EXTENSION.sub("", name)) for name in names}
            found = [t for t in words if t in names] or [t for t in words if words[t] in wanted]
            if not found:
                raise InputError(
                    f"{option('tables')} {table}: found no table {shorten(' or '.join(names))} "
                    f"among {', '.join(words)}"
                )
            chosen[table] = found[0]
        for group in (titles, spare):
            for table in [table for table in TABLES if table not in chosen]:
                found = [t for t in group if words[t] in TABLES[table] and t not in chosen.values()]
                if len(found) > 1:
                    raise InputError(f"found both {found[0]} and {found[1]}, expected one")
                if found:
                    chosen[table] = found[0]
        others = {title: word for title, word in words.items() if title not in chosen.values()}
        costs = [t for t, word in others.items() if "cost" in word and not OTHER_COSTS.search(word)]
        if "costs" not in chosen and len(costs) == 1 and not self._by_distance:
            chosen["costs"] = costs[0]
        for title, word in others.items():
            if "incompatible" not in chosen and (title in titles or not titles) and _of_pairs(word):
                raise InputError(
                    f"found a table named {shorten(title)}, expected 'incompatible'; if it is "
                    f"that, give {option('tables', {'incompatible': title})}"
                )
        return chosen


def _of_pairs(word: str) -> bool:
    """A table that may hold conflicts must not be passed over with a mere note."""
    close = difflib.get_close_matches(word, TABLES["incompatible"], 1, 0.75)
    return bool(close) or "compat" in word or "conflict" in word
