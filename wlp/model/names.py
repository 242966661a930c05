"""The names of warehouses, stores, sites and groups, and the one way in which they are matched."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from wlp.errors import InputError, shorten
from wlp.support.arguments import as_list

MIN_LIKENESS = 0.8  # of two names, by difflib's ratio
MAX_COMPARISONS = 200_000  # of names, in search of slips
# The 2 of "Class 2" and the B of "ChainB" tell names apart on purpose.
SERIAL = re.compile(r"\d+|\b\w{1,2}\b|(?<=[a-z])[A-Z]\b|\b[IVX]+\b")
WHOLE_DECIMAL = re.compile(r"^(\d+)\.0$")


def plain_name(name: str) -> str:
    """A name as it is kept: with single spaces, and accents in one form."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def name_key(name: str) -> str:
    """What spellings of one name share: case and spacing do not count, and `7.0` is `7`."""
    return WHOLE_DECIMAL.sub(r"\1", plain_name(name).casefold().replace(" ", ""))


def spelt_alike(names: Iterable[str | None]) -> tuple[str | None, ...]:
    """Each name in the first of its spellings; None for an empty one."""
    listed, first = list(names), dict[str, str]()
    spelling = {
        name: first.setdefault(name_key(name), plain_name(name)) or None
        for name in dict.fromkeys(listed)
        if name is not None
    }
    return tuple(None if name is None else spelling[name] for name in listed)


class Names:
    """Finds the index of a name. Its exact spelling wins; any other must fit one name only."""

    def __init__(self, names: Iterable[str]) -> None:
        self.listed = list(map(plain_name, names))
        self.exact = {name: index for index, name in enumerate(self.listed)}

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def __len__(self) -> int:
        return len(self.exact)

    def find(self, name: str) -> int | None:
        if name in self.exact:
            return self.exact[name]
        return self.exact.get(plain_name(name), self._by_key.get(name_key(name)))

    def spelling(self, name: str) -> str | None:
        """The name as it is listed."""
        return None if (index := self.find(name)) is None else self.listed[index]

    def but_for_zeros(self, name: str) -> str | None:
        """The name that differs in leading zeros alone, which spreadsheets drop from numbers."""
        return self._by_digits.get(name_key(name).lstrip("0")) if name else None

    def resembles(self, name: str) -> bool:
        return name in self or self.but_for_zeros(name) is not None

    @cached_property
    def _by_key(self) -> dict[str, int]:
        uses = Counter(keys := list(map(name_key, self.exact)))
        pairs = zip(keys, self.exact.values(), strict=True)
        return {key: index for key, index in pairs if uses[key] == 1}

    @cached_property
    def _by_digits(self) -> dict[str, str]:
        return {name_key(name).lstrip("0"): name for name in self.exact if name[:1].isdecimal()}


def slips(names: Sequence[str], known: Sequence[str]) -> dict[str, str]:
    """Those of the names that look like a slip of the hand for a known one, each with that one."""
    by_letters = {_letters(name): name for name in known}
    are_few = len(names) * len(known) <= MAX_COMPARISONS
    found = {}
    for name in names:
        alike = (other for other in (known if are_few else ()) if _is_slip(name, other))
        if meant := by_letters.get(_letters(name)) or next(alike, None):
            found[name] = meant
    return found


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold()) or name


def _is_slip(first: str, second: str) -> bool:
    """Whether they differ by a letter more, less, wrong or out of place."""
    serials = [SERIAL.findall(name.replace("_", " ")) for name in (first, second)]
    if all(serials) and _letters("".join(serials[0])) != _letters("".join(serials[1])):
        return False
    first, second = _letters(first), _letters(second)
    if len(first) == len(second) > 2 and (
        sorted(first) == sorted(second) or sum(map(str.__ne__, first, second)) == 1
    ):
        return True
    return difflib.SequenceMatcher(None, first, second).ratio() >= MIN_LIKENESS


def checked_names(names: Sequence[str] | None, count: int, noun: str) -> tuple[str, ...] | None:
    if names is None:
        return None
    listed = as_list(names, f"{noun} names")
    if len(listed) != count or not all(isinstance(name, str) and name.strip() for name in listed):
        raise InputError(f"{noun} names: expected {count} non-empty strings, one per {noun}")
    name, uses = Counter(map(plain_name, listed)).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{noun} names: {shorten(name)} appears {uses} times, expected once")
    if any("\ud800" <= character <= "\udfff" for character in "".join(listed)):
        raise InputError(f"{noun} names: found a lone surrogate, expected Unicode text")
    return tuple(map(str, listed))
