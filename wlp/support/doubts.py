"""Doubts about what the input means, and the one refusal that lists them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from wlp.errors import InputError
from wlp.support.arguments import as_list
from wlp.support.wording import either, option, printable

MAX_LISTED = 30


@dataclass(frozen=True)
class Doubt:
    """Something in the input that may mean another problem than the one that would be solved.

    Attributes:
        found: What was found, and where.
        ways: Each way to settle it by saying what is meant.
        key: What `accept` takes, to have it read as written; None if it cannot be.
        as_written: When it is right to accept it.
        table: The table that it is in, if any. Where keys repeat, they start with this and a colon.
    """

    found: str
    ways: tuple[str, ...] = ()
    key: str | None = None
    as_written: str = "if it does not matter"
    table: str = ""

    def __str__(self) -> str:
        ways = list(self.ways)
        if self.key is not None:
            ways.append(f"{self.as_written}: {option('accept', self.key)}")
        return "\n    ".join(map(printable, [self.found, *ways]))


class Accepted:
    """The keys that the user has given to `accept`."""

    def __init__(self, keys: object = None) -> None:
        listed = (
            [keys] if isinstance(keys, str) else as_list(() if keys is None else keys, "accept")
        )
        self._keys = {_plain(str(key)) for key in listed}

    def __contains__(self, key: str) -> bool:
        return bool(key) and _plain(key) in self._keys

    def unsettled(self, doubts: Iterable[Doubt]) -> list[Doubt]:
        listed = list(dict.fromkeys(doubts))
        uses = Counter(_plain(doubt.key) for doubt in listed if doubt.key is not None)
        left = []
        for doubt in listed:
            if doubt.key is None:
                left.append(doubt)
                continue
            full = f"{doubt.table}:{doubt.key}" if doubt.table else doubt.key
            key = full if uses[_plain(doubt.key)] > 1 else doubt.key
            if not self._keys & {_plain(key), _plain(full)}:
                left.append(replace(doubt, key=key.lstrip("-")))  # or it would pass for a flag
        return left


class Unreviewed(Accepted):
    """For the readers, which collect all doubts before they refuse any."""

    def unsettled(self, doubts: Iterable[Doubt]) -> list[Doubt]:
        return []


def _plain(key: str) -> str:
    return " ".join(key.casefold().lstrip("-").split())


def refuse(doubts: Sequence[Doubt]) -> None:
    """Raise one error with all of them, if there are any."""
    if not doubts:
        return
    if len(doubts) == 1 and not doubts[0].ways and doubts[0].key is None:
        raise InputError(printable(doubts[0].found), doubts)
    count = "one thing is" if len(doubts) == 1 else f"{len(doubts)} things are"
    pointer = either(" (wlp check shows how the data were read)", "")
    lines = [f"{count} in doubt{pointer}", *(f"- {doubt}" for doubt in doubts[:MAX_LISTED])]
    if len(doubts) > MAX_LISTED:
        lines.append(f"- and {len(doubts) - MAX_LISTED:,} more")
    raise InputError("\n".join(lines), doubts)
