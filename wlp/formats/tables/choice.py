"""Which file or sheet serves as which table: by the usual names, or as the user says."""

import difflib
import re
from collections.abc import Mapping, Sequence

from wlp.errors import InputError, shorten
from wlp.formats.tables.cells import heading
from wlp.formats.tables.roles import checked_choices
from wlp.support.wording import option

TABLES = {
    "warehouses": ("warehouses", "warehouse", "facilities"),
    "stores": ("stores", "store", "customers"),
    "costs": ("costs", "cost", "supplycost", "supplycosts"),
    "incompatible": ("incompatible", "incompatibles", "incompatibilities", "incompatiblepairs"),
    "distances": ("distances", "distance"),
    "places": ("places", "locations"),
}
SITES = ("warehouses", "stores")
EXTENSION = re.compile(r"\.(csv|tsv|txt|xlsx)$", re.IGNORECASE)
OTHER_COSTS = re.compile("fixed|opening|handling")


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
            for table in [table for table in TABLES if table not in (*chosen, "places")]:
                if table not in SITES or "places" not in chosen:
                    _pick(table, group, words, chosen)
        if "places" in chosen and chosen.keys() & set(SITES):
            raise InputError(f"{option('tables')}: give places, or else warehouses and stores")
        if not chosen.keys() & {*SITES, "places"}:
            _pick("places", list(words), words, chosen)
        others = {title: word for title, word in words.items() if title not in chosen.values()}
        costs = [t for t, word in others.items() if "cost" in word and not OTHER_COSTS.search(word)]
        if "costs" not in chosen and len(costs) == 1 and not self._by_distance:
            chosen["costs"] = costs[0]
        lengths = [t for t in others if "distance" in others[t] and t not in chosen.values()]
        if "distances" not in chosen and len(lengths) == 1:
            chosen["distances"] = lengths[0]
        for title, word in others.items():
            if "incompatible" not in chosen and (title in titles or not titles) and _of_pairs(word):
                raise InputError(
                    f"found a table named {shorten(title)}, expected 'incompatible'; if it is "
                    f"that, give {option('tables', {'incompatible': title})}"
                )
        return chosen


def _pick(
    table: str, titles: Sequence[str], words: Mapping[str, str], chosen: dict[str, str]
) -> None:
    found = [t for t in titles if words[t] in TABLES[table] and t not in chosen.values()]
    if len(found) > 1:
        raise InputError(f"found both {found[0]} and {found[1]}, expected one")
    if found:
        chosen[table] = found[0]


def _of_pairs(word: str) -> bool:
    """A table that may hold conflicts must not be passed over with a mere note."""
    close = difflib.get_close_matches(word, TABLES["incompatible"], 1, 0.75)
    return bool(close) or "compat" in word or "conflict" in word
