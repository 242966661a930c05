"""MiniZinc data files."""

import re
from collections.abc import Iterator

import numpy as np

from wlp.errors import InputError, located, shorten
from wlp.formats.account import Account
from wlp.formats.minizinc.fields import (
    ARRAYS,
    COUNTS,
    NAMES,
    Field,
    Fields,
    known_field,
    optional_fields,
)
from wlp.formats.minizinc.strings import quoted, unquoted
from wlp.formats.text.lexer import Lexer
from wlp.formats.text.numbers import Numbers
from wlp.formats.text.rows import rows_text
from wlp.model.instance import Instance
from wlp.support.numerals import show_number
from wlpcore.scanner import Layout

IDENTIFIER = re.compile(rb"[A-Za-z_]\w*|'[^'\n]*'")
INDEX = re.compile(rb"\d+\s*:")
COLUMN_INDEXES = re.compile(rb"(?:\d+\s*:\s*)+\|")
CLOSERS = {b"[": b"]", b"(": b")", b"{": b"}"}
# Index sets are declared in the model, which we never see; these spellings tell their axis.
WAREHOUSE_SET = re.compile(r"(n|num|nb)?_?(w|f|wh|warehouse.*|facilit.*)", re.IGNORECASE)
STORE_SET = re.compile(r"(n|num|nb)?_?(s|c|store.*|customer.*)", re.IGNORECASE)

IndexSet = int | str  # a size, or the name of a count or of a set


def read_dzn(lexer: Lexer, account: Account) -> Instance:
    fields = Fields(account)
    sizes: dict[str, IndexSet] = {}
    index_sets: dict[str, list[IndexSet]] = {}
    while lexer.peek():
        if lexer.accept(b";"):
            continue
        spelt = _identifier(lexer, "a field name")
        place, name = f"{spelt} (line {lexer.line})", known_field(spelt)
        with located(spelt):
            lexer.expect(b"=")
            if name is None:
                _skip_value(lexer, spelt, sizes)
                count = sizes.get(spelt)
                fields.skip(spelt, place, count if isinstance(count, int) else None)
                continue
            value: object
            if name in COUNTS:
                value = lexer.number()
            else:
                value, index_sets[name] = _array(lexer, name)
            if lexer.peek():
                lexer.expect(b";")
        fields.add(name, Field(place, value))
    for name, sets in index_sets.items():
        if sets:
            with located(fields.given[name].place):
                _refuse_transposed(name, sets)
            fields.given[name].shape = tuple(_size(each, fields, sizes) for each in sets)
    return fields.instance()


def dzn_text(instance: Instance) -> Iterator[bytes]:
    """The competition's layout, then any of our further fields."""
    pairs = instance.all_pairs()
    yield f"Warehouses = {instance.num_warehouses};\nStores = {instance.num_stores};\n\n".encode()
    for name, values in (
        ("Capacity", instance.capacity),
        ("FixedCost", instance.fixed_cost),
        ("Goods", instance.demand),
    ):
        yield f"{name} = [".encode() + b"".join(rows_text(values, "")) + b"];\n"
    yield b"SupplyCost = [|"
    yield from rows_text(instance.supply_cost, "\n              |")
    yield f"|];\n\nIncompatibilities = {len(pairs)};\nIncompatiblePairs = [| ".encode()
    yield from rows_text(pairs + 1, " | ")
    yield b" |];\n" if len(pairs) else b"|];\n"
    for name, values in optional_fields(instance).items():
        if name in NAMES:
            yield f"{name} = [{', '.join(map(quoted, values))}];\n".encode()
        else:
            opener, closer = ("[", "]") if values.ndim == 1 else ("[| ", " |]")
            yield f"{name} = {opener}".encode()
            yield from rows_text(values, "\n  | " if name == "LaneDistance" else " | ")
            yield f"{closer};\n".encode()


def _identifier(lexer: Lexer, expected: str) -> str:
    if not IDENTIFIER.fullmatch(lexer.peek()):
        raise lexer.unexpected(expected)
    return lexer.next().strip(b"'").decode(errors="replace")[:99]


def _skip_value(lexer: Lexer, name: str, sizes: dict[str, IndexSet]) -> None:
    """Pass over an unknown field, but remember a count or a range: it may index an array."""
    tokens: list[bytes] = []
    while lexer.peek() not in (b";", b""):
        if lexer.peek() == b"=":
            raise lexer.unexpected("';' before the next field")
        tokens = [*tokens[:4], lexer.next()]
    if match := re.fullmatch(rb"(?:1\.\.)?(?:(\d{1,9})|([A-Za-z]\w*))", b"".join(tokens)):
        sizes[name] = int(match[1]) if match[1] else match[2].decode()


def _array(lexer: Lexer, name: str) -> tuple[object, list[IndexSet]]:
    sets: list[IndexSet] = []
    call = lexer.next() if lexer.peek() in (b"array1d", b"array2d") else None
    if call:
        lexer.expect(b"(")
        while lexer.peek() != b"[" and len(sets) < int(call[5:6]):
            sets.append(_index_set(lexer))
            lexer.expect(b",")
    lexer.expect(b"[", "'[' to start an array")
    value = _strings(lexer) if name in NAMES else _numbers(lexer, ARRAYS[name])
    if call:
        lexer.accept(b",")
        lexer.expect(b")")
    return value, sets


def _index_set(lexer: Lexer) -> IndexSet:
    if lexer.accept(b"{"):
        lexer.expect(b"}", "an index set such as 1..10")
        return 0
    if not lexer.at_number():
        return _identifier(lexer, "an index set")
    if lexer.peek() != b"1":
        raise lexer.unexpected("an index set that starts at 1")
    lexer.next()
    lexer.expect(b"..")
    if not lexer.at_number():
        return _identifier(lexer, "a count")
    if not lexer.peek().isdigit():
        raise lexer.unexpected("a count")
    return int(lexer.number())


def _numbers(lexer: Lexer, limit: int) -> Numbers:
    numbers = Numbers(limit)
    if lexer.accept(b"|"):
        _barred_rows(lexer, numbers)
    elif lexer.peek() in CLOSERS:
        _bracketed_rows(lexer, numbers)
    else:
        lexer.listed_numbers(numbers)
        while numbers.count and lexer.accept(b":"):
            _check_index(lexer, numbers.pop(), numbers.count + 1)
            _expect_value(lexer)
            lexer.listed_numbers(numbers)
    lexer.expect(b"]", "a number, ',' or ']'")
    return numbers


def _barred_rows(lexer: Lexer, numbers: Numbers) -> None:
    """Rows that may each start with their index, below an optional row of the columns' indexes."""
    columns = 0
    if header := COLUMN_INDEXES.match(lexer.window()[: 2**20]):
        for columns in range(1, header[0].count(b":") + 1):
            _check_index(lexer, lexer.number(), columns)
            lexer.expect(b":")
        lexer.expect(b"|")
    while lexer.at_number():
        lexer.listed_numbers(numbers, Layout.BARS)
        if numbers.count == numbers.rows * (numbers.width or 0) + 1 and lexer.accept(b":"):
            _check_index(lexer, numbers.pop(), numbers.rows + 1)
            _expect_value(lexer)
        else:
            lexer.expect(b"|", "a number, ',' or '|'")
            numbers.end_row()
    lexer.accept(b"|")
    if columns and numbers.width not in (None, columns):
        raise InputError(f"found {columns} indexes of columns, but rows of {numbers.width}")


def _bracketed_rows(lexer: Lexer, numbers: Numbers) -> None:
    """Rows in brackets, or single values that each follow their (row, column)."""
    indexes: list[list[float]] = []
    while lexer.peek() in CLOSERS:
        closer = CLOSERS[lexer.next()]
        before = numbers.count
        lexer.listed_numbers(numbers)
        lexer.expect(closer, f"a number, ',' or {closer.decode()!r}")
        if before == len(indexes) and numbers.count == before + 2 and lexer.accept(b":"):
            indexes.append([numbers.pop(), numbers.pop()][::-1])
            numbers.extend(np.array([lexer.number()]))
        else:
            numbers.end_row()
        if not lexer.accept(b","):
            break
    if indexes:
        width = sum(row == 1 for row, _ in indexes) or 1
        for position, pair in enumerate(indexes):
            for index, expected in zip(pair, divmod(position, width), strict=True):
                _check_index(lexer, index, expected + 1)
        numbers.end_rows(np.append(np.arange(width, numbers.count, width), numbers.count))


def _check_index(lexer: Lexer, index: float, expected: int) -> None:
    if index != expected:
        raise InputError(
            f"line {lexer.line}: found the index {show_number(index)}, expected {expected}, as "
            "indexes count from 1, in order"
        )


def _expect_value(lexer: Lexer) -> None:
    if not lexer.at_number():
        raise lexer.unexpected("a number after its index")


def _strings(lexer: Lexer) -> list[str]:
    strings: list[str] = []
    while not lexer.accept(b"]"):
        if lexer.at_number() and INDEX.match(lexer.window()[:99]):
            _check_index(lexer, lexer.number(), len(strings) + 1)
            lexer.expect(b":")
        if len(lexer.peek()) < 2 or not lexer.peek().startswith(b'"'):
            raise lexer.unexpected("a name in double quotes")
        with located(f"line {lexer.line}"):
            strings.append(unquoted(lexer.next().decode()))
        if lexer.peek() != b"]":
            lexer.expect(b",", "',' or ']'")
    return strings


def _refuse_transposed(name: str, sets: list[IndexSet]) -> None:
    if name in ("SupplyCost", "LaneDistance") and len(sets) == 2:
        rows, columns = map(str, sets)
        if WAREHOUSE_SET.fullmatch(rows) or STORE_SET.fullmatch(columns):
            raise InputError(
                f"found index sets {shorten(rows)} by {shorten(columns)}, expected stores by "
                "warehouses; it looks transposed"
            )


def _size(index_set: IndexSet, fields: Fields, sizes: dict[str, IndexSet]) -> int | None:
    for _ in range(2):
        if isinstance(index_set, str):
            index_set = sizes.get(index_set, index_set)
    if isinstance(index_set, int):
        return index_set
    name = known_field(index_set)
    return int(fields.given[name].value) if name in COUNTS and name in fields.given else None
