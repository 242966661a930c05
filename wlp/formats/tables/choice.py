"""Which file or sheet serves as which table: by the usual names, or as the user says."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from wlp.errors import InputError, shorten
from wlp.formats.tables.cells import heading
from wlp.formats.tables.roles import OPTIONAL, checked_choices
from wlp.support.arguments import as_list
from wlp.support.wording import option

TABLES = {
    "warehouses": ("warehouses", "warehouse", "facilities"),
    "stores": ("stores", "store", "customers"),
    "costs": ("costs", "cost", "supplycost", "supplycosts"),
    "incompatible": ("incompatible", "incompatibles", "incompatibilities", "incompatiblepairs"),
    "distances": ("distances", "distance"),
    "places": ("places", "locations"),
    "plants": ("plantswlp",),
    "inbound": ("inbound", "inboundcost", "inboundcosts"),
}
OUR_PLANTS = "plants_wlp"  # only the name that wlp writes counts unasked
SITES, LANES = ("warehouses", "stores"), ("costs", "distances")
# A column of the sites may stand in a table of its own, which then goes by the column's role.
TABLE_ROLES = (*TABLES, *OPTIONAL["places"])
EXTENSION = re.compile(r"\.(csv|tsv|txt|xlsx|xlsm|xlsb|xls|ods)$", re.IGNORECASE)
NO_LANES = re.compile("fixed|opening|handling|limit|max|target|threshold")
AXES = {"x": "y", "y": "x", "longitude": "latitude", "latitude": "longitude"}

HoldsLanes = Callable[[str, Mapping[str, str]], bool]  # of a title, given the tables chosen so far


class TableChoice:
    """Picks the tables from among files or sheets, by their titles."""

    def __init__(self, tables: object, ignored: object, *, by_distance: bool) -> None:
        if isinstance(tables, Mapping):
            tables = {f"{t}s" if f"{t}s" in LANES else t: names for t, names in tables.items()}
        self.given = checked_choices(tables, TABLE_ROLES, option("tables"))
        self.given = {AXES[r]: t for r, t in self.given.items() if r in AXES} | self.given
        self.joined = [role for role in self.given if role not in TABLES]
        listed = [ignored] if isinstance(ignored, str) else ignored or []
        self._ignored = list(map(str, as_list(listed, option("ignore_tables"))))
        self._by_distance = by_distance

    def ignored(self, titles: Sequence[str]) -> list[str]:
        flag = option("ignore_tables")
        return [title for name in self._ignored for title in _called([name], titles, flag)]

    def choose(self, tiers: Sequence[Sequence[str]], holds_lanes: HoldsLanes) -> dict[str, str]:
        """The title of each table that is there. A tier serves only where no earlier one does."""
        words = {title: _word(title) for titles in tiers for title in titles}
        chosen = {
            table: _called(names, list(words), f"{option('tables')} {table}")[0]
            for table, names in self.given.items()
        }
        for titles in tiers:
            for table in [table for table in TABLES if table not in (*chosen, "places")]:
                is_idle = table == "inbound" and "plants" not in chosen
                if not (is_idle or (table in SITES and "places" in chosen)):
                    _pick(table, titles, words, chosen)
        if "places" in chosen and chosen.keys() & set(SITES):
            raise InputError(f"{option('tables')}: give places, or else warehouses and stores")
        for titles in tiers:
            if not chosen.keys() & {*SITES, "places"}:
                _pick("places", titles, words, chosen)
        for table in [t for t in LANES[self._by_distance :] if t not in chosen]:
            likely = [t for t in words if _suggests(words[t], table) and t not in chosen.values()]
            for titles in tiers:
                found = [t for t in titles if t in likely and holds_lanes(t, chosen)]
                if found:
                    chosen |= {table: found[0]} if len(found) == 1 else {}
                    break
        for title in next(filter(None, tiers), ()) if "incompatible" not in chosen else ():
            if title not in chosen.values() and _of_pairs(words[title]):
                raise InputError(
                    f"found a table named {shorten(title)}, expected 'incompatible'; if it is "
                    f"that, give {option('tables', {'incompatible': title})}, and otherwise "
                    f"{option('ignore_tables', title)}"
                )
        return chosen


def hint_for_unread(titles: Iterable[str]) -> str:
    """What to add to the note on tables that are not read."""
    for title in titles:
        if re.search("plant|factor(y|ies)", _word(title)):
            return f"for plants, give {option('tables', {'plants': title})}"
    return f"see {option('tables')}"


def _word(title: str) -> str:
    return heading(EXTENSION.sub("", title))


def _called(names: Sequence[str], titles: Sequence[str], flag: str) -> list[str]:
    wanted = set(map(_word, names))
    found = [t for t in titles if t in names] or [t for t in titles if _word(t) in wanted]
    found = found or [t for t in titles if _word(t).removesuffix("wlp") in wanted]
    if not found:
        raise InputError(
            f"{flag}: found no table {shorten(' or '.join(names))} among {', '.join(titles)}"
        )
    return found


def _suggests(word: str, table: str) -> bool:
    return table.removesuffix("s") in word and not NO_LANES.search(word)


def _pick(
    table: str, titles: Sequence[str], words: Mapping[str, str], chosen: dict[str, str]
) -> None:
    found = [t for t in titles if words[t] in TABLES[table] and t not in chosen.values()]
    if len(found) > 1:
        raise InputError(
            f"found both {found[0]} and {found[1]}, expected one; choose, as with "
            f"{option('tables', {table: min(found, key=lambda t: TABLES[table].index(words[t]))})}"
        )
    if found:
        chosen[table] = found[0]


def _of_pairs(word: str) -> bool:
    """A table that may hold conflicts must not be passed over with a mere note."""
    close = difflib.get_close_matches(word, TABLES["incompatible"], 1, 0.75)
    return bool(close) or "compat" in word or "conflict" in word
