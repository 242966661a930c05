"""MiniZinc's JSON form of a data file. A missing lane is `null`."""

import json
import math
from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np

from wlp.errors import InputError, located, shorten
from wlp.formats.account import Account
from wlp.formats.minizinc.fields import (
    ARRAYS,
    COUNTS,
    MAY_BE_INFINITE,
    Field,
    Fields,
    known_field,
    optional_fields,
)
from wlp.formats.text.numbers import Numbers
from wlp.formats.text.rows import rows_text
from wlp.model.instance import Instance

ROWS_AT_ONCE = 256


class _Members(tuple[tuple[str, Any], ...]):
    """An object's members in order, so that a repeated key is seen."""


def read_json(text: str, account: Account) -> Instance:
    try:
        members = json.loads(text, object_pairs_hook=_Members, parse_constant=_refuse_constant)
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20].strip()
        found = shorten(rest) if rest else "the end of the file"
        raise InputError(f"line {error.lineno}: found {found}; JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply or holds a huge number") from None
    fields = Fields(account)
    for spelt, value in members:
        name, place = known_field(spelt), shorten(spelt)
        if name is None:
            fields.skip(spelt, place, value if type(value) is int else None)
        else:
            with located(place):
                value = _numbers(value, name) if name in ARRAYS else _checked(value, name)
            fields.add(name, Field(place, value))
    return fields.instance()


def json_text(instance: Instance) -> Iterator[bytes]:
    pairs = instance.all_pairs()
    yield f'{{\n "Warehouses": {instance.num_warehouses},\n'.encode()
    yield f' "Stores": {instance.num_stores}'.encode()
    fields = {
        "Capacity": instance.capacity,
        "FixedCost": instance.fixed_cost,
        "Goods": instance.demand,
        "SupplyCost": instance.supply_cost,
        "Incompatibilities": len(pairs),
        "IncompatiblePairs": pairs + 1,
        **optional_fields(instance),
    }
    for name, value in fields.items():
        yield f',\n "{name}": '.encode()
        if not isinstance(value, np.ndarray):
            yield json.dumps(value, ensure_ascii=False).encode()
        elif not value.size:
            yield b"[]"
        else:
            yield b"[" * value.ndim
            # MiniZinc's reader of JSON takes no exponents.
            yield from rows_text(value, "],\n  [", infinity="null", exponents=False)
            yield b"]" * value.ndim
    yield b"\n}\n"


def _refuse_constant(word: str) -> NoReturn:
    raise InputError(f"found {word}, expected a number")


def _shown(value: object) -> str:
    """A value as the file has it."""
    if isinstance(value, _Members | list):
        return "an object" if isinstance(value, _Members) else "a list"
    return shorten(json.dumps(value, ensure_ascii=False))


def _checked(value: object, name: str) -> object:
    """A count, or a list of names."""
    if name in COUNTS:
        if type(value) not in (int, float):
            raise InputError(f"found {_shown(value)}, expected a count")
    elif value is not None and not isinstance(value, list):
        raise InputError(f"found {_shown(value)}, expected a list of names")
    return value


def _numbers(value: object, name: str) -> Numbers:
    if not isinstance(value, list):
        raise InputError(f"found {_shown(value)}, expected a list")
    numbers = Numbers(ARRAYS[name])
    nested = bool(value) and all(isinstance(row, list) for row in value)
    rows = value if nested else [value]
    allowed = {int, float, type(None)} if name in MAY_BE_INFINITE else {int, float}
    for first in range(0, len(rows), ROWS_AT_ONCE):
        batch = rows[first : first + ROWS_AT_ONCE]
        entries = [entry for row in batch for entry in row]
        if not allowed.issuperset(map(type, entries)):
            wrong = next(entry for entry in entries if type(entry) not in allowed)
            raise InputError(f"found {_shown(wrong)}, expected a number")
        try:
            values = np.array(entries, float)
        except OverflowError:
            values = np.array([math.inf])
        if np.isinf(values).any():
            raise InputError("found a huge number, expected one within the limits")
        if nested:
            numbers.end_rows(numbers.count + np.cumsum([len(row) for row in batch]))
        numbers.extend(np.where(np.isnan(values), math.inf, values))
    return numbers
