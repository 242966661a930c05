"""The names of sites and groups."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

from wlp.errors import InputError, shorten
from wlp.support.arguments import as_list


def plain_name(name: str) -> str:
    """A name as tables tell it from others: spacing and the form of accents do not count."""
    return " ".join(unicodedata.normalize("NFC", name).split())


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
