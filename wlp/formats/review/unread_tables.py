"""An unread table is a doubt if its title has a word of some role, or if it lists known sites."""

from collections.abc import Iterator

from wlp.formats.account import Account, Column
from wlp.formats.decode.cells import as_name
from wlp.formats.decode.numbers import looks_numeric, mostly_numeric
from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.header import widest_header
from wlp.formats.request import Request
from wlp.formats.words import (
    DESCRIPTIVE_WORDS,
    DISTANCE_UNITS,
    ENDS,
    FROM,
    PLAN_WORDS,
    TITLES,
    TO,
    has_word,
    stem,
    suggested_role,
)
from wlp.model.names import Names
from wlp.support.doubts import Doubt
from wlp.support.wording import option

JOINABLE = ("capacity", "fixed_cost", "handling_cost", "demand", "penalty", "status", "supplier")
CONTENTS = {"incompatible": "incompatible pairs", "inbound": "lanes from the plants"}
NAME_WORDS = " ".join(("name site", *ENDS["warehouse"], *ENDS["store"], *FROM, *TO))


def doubts_of_tables(account: Account, request: Request) -> Iterator[Doubt]:
    rivals = " ".join(point.found for point in account.open_points if "found both" in point.found)
    for title, glance in account.unread.items():
        if title not in rivals and (doubt := _doubt(title, glance(), account, request)):
            yield doubt


def _doubt(title: str, sheets: list[Sheet], account: Account, request: Request) -> Doubt | None:
    contents = [_Content(sheet, account.names) for sheet in sheets]
    word = None if has_word(title, "budget site") else suggested_role(stem(title))
    has_data = not contents or word == "incompatible" or any(each.has_data for each in contents)
    if has_word(stem(title), PLAN_WORDS) and all(each.is_plan for each in contents):
        return None
    listing = [
        each for each in contents if each.lists_sites and not (each.is_plan or each.only_describes)
    ]
    if not (listing or (word and has_data)):
        return None
    roles = list(
        dict.fromkeys(r for each in listing or contents for r in each.roles(stem(title), word))
    )
    if roles and all(role in (*request.tables, *request.replaced) for role in roles):
        return None
    ways = [
        f"if it has the {CONTENTS.get(r, r.replace('_', ' '))}: {_flag(r, title, account)}"
        for r in roles
        if r not in request.tables
    ]
    found = f"{title} is not read" + (", but lists known sites" if listing else "")
    if ", sheet " in title:  # of a workbook in a folder, whose sheets no flag can name
        return Doubt(
            found, ("if it has data: save it as a file of its own",), title.partition(", sheet ")[2]
        )
    if request.rate is not None and "costs" in roles:
        ways[0] += f", in place of {option('cost_per_distance')}"
        ways.insert(0, f"if the rate is meant: {option('ignore_tables', title)}")
    return Doubt(found, tuple(ways), title)


def _flag(role: str, title: str, account: Account) -> str:
    flag = option("tables", {role: title})
    used = next((table.sheet.name_in_flags for table in account.tables if table.role == role), None)
    return f"{flag}, in place of {used}" if used else flag


class _Content:
    """What the first rows of a sheet show."""

    def __init__(self, sheet: Sheet, names: dict[str, Names]) -> None:
        header = widest_header(sheet)
        columns = header.columns()
        self._nouns = {c.position: nouns for c in columns if (nouns := _nouns_of(c, names))}
        self._others = [column for column in columns if column.position not in self._nouns]
        self._repeats_sites = any(
            len(set(c.cells)) < len(c.cells) for c in columns if c.position in self._nouns
        )
        self._numbers = [column for column in self._others if mostly_numeric(column.cells)]
        across = [text for text in header.headings if any(text in each for each in names.values())]
        self._is_grid = len(across) > 1 and bool(self._numbers)
        self._is_headerless = len(across) > 1 and not self._numbers
        self._has_warehouse_heading = any(
            has_word(c.heading, " ".join(ENDS["warehouse"])) for c in columns
        )

    @property
    def has_data(self) -> bool:
        return bool(self._numbers) or self.lists_sites

    @property
    def lists_sites(self) -> bool:
        return bool(self._nouns) or self._is_grid or self._is_headerless

    @property
    def only_describes(self) -> bool:
        is_list = len(self._nouns) == 1 and bool(self._others) and not self._is_grid
        return is_list and all(
            not suggested_role(c.heading)
            and (has_word(c.heading, DESCRIPTIVE_WORDS) or c not in self._numbers)
            for c in self._others
        )

    @property
    def is_plan(self) -> bool:
        """Each store's warehouse, or shipments."""
        has_quantities = any(has_word(c.heading, "quantity qty") for c in self._numbers)
        return self._has_both_ends and (has_quantities or not self._numbers)

    def roles(self, title: str, word: str | None) -> list[str]:
        """As which table it could serve."""
        if word in ("incompatible", "plants"):
            return ["inbound" if has_word(title, "inbound") else word]
        if self._is_grid or (self._has_both_ends and self._numbers):
            texts = " ".join([title, *(column.heading for column in self._numbers)])
            is_measured = has_word(texts, " ".join(("distance", *DISTANCE_UNITS)))
            return ["distances" if is_measured and word != "cost" else "costs"]
        if self._is_headerless or (len(self._nouns) > 1 and not self._has_both_ends):
            return ["incompatible"]
        if len(self._nouns) != 1:
            return []
        for role in "warehouses", "stores", "places":
            if has_word(title, " ".join(TITLES[role][:1])):
                return [role]
        if self._repeats_sites:
            return []
        words = [suggested_role(column.heading) for column in self._others]
        if not set(words) & set(JOINABLE):
            words = [word, suggested_role(f"{title} cost")]  # as in `opening`
        return [role for role in JOINABLE if role in words]

    @property
    def _has_both_ends(self) -> bool:
        nouns = list(self._nouns.values())
        if len(nouns) < 2 or set().union(*nouns) != {"store", "warehouse"}:
            return False
        return nouns[0] != nouns[1] or self._has_warehouse_heading or bool(self._numbers)


def _nouns_of(column: Column, names: dict[str, Names]) -> set[str]:
    """What most of its cells name. Numbers are names only under a heading for names."""
    cells = [
        cell
        for cell in column.cells
        if not looks_numeric(cell) or has_word(column.heading, NAME_WORDS)
    ]
    return {
        noun
        for noun, known in names.items()
        if 2 * sum(as_name(cell) in known for cell in cells) >= max(1, len(column.cells))
    }
