"""What shaped an instance: the options and notes of its reading, its locks and its rules."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from wlp.model.instance import Instance
from wlp.model.set_limits import NewSites
from wlp.support.numerals import show_number
from wlp.support.wording import flag_of

FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")
ADVICE = re.compile(r" \([^()]*--[a-z][^()]*\)|; [^;]*--[a-z][^;]*")


class Assumption(NamedTuple):
    name: str  # in plain words
    value: str
    flag: str


def assumptions(instance: Instance) -> list[Assumption]:
    def named(warehouses: list[int]) -> str:
        return "; ".join(map(instance.warehouse_label, warehouses))

    given: dict[str, Any] = instance._origin.options | instance.restrictions
    for name in "ignore_tables", "accept":  # these name what was not used
        given.pop(name, None)
    given |= {lock: named(given[lock]) for lock in ("open", "closed") if lock in given}
    listed = [
        Assumption(flag_of(name)[2:].replace("-", " "), text, flag_of(name))
        for name, value in given.items()
        for text in (() if name == "limits" else _texts(value))
    ]
    for limit, each in zip(instance.limits, instance._restrictions.limited_sets(), strict=True):
        flag = "--max-new" if isinstance(limit.warehouses, NewSites) else "--limit"
        listed.append(Assumption("limit", each.wording, flag))
    return listed + [Assumption("note", text, "") for text in instance._origin.assumed]


def without_flags(text: str) -> str:
    """A note for readers who never see the command line, and so cannot follow its advice."""
    return FLAG.sub(lambda match: match[1].replace("-", " "), ADVICE.sub("", text))


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        yield from (f"{role}: {text}" for role in value for text in _texts(value[role]))
    elif isinstance(value, list | tuple):
        yield from (text for each in value for text in _texts(each))
    elif isinstance(value, bool):
        yield "yes"
    else:
        yield show_number(value) if isinstance(value, int | float) else str(value)
