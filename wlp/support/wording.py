"""Messages in the caller's own terms: flags on the command line, and arguments in Python."""

import difflib
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from wlp.errors import shorten

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
# The command line gives these one at a time, and so in the singular.
REPEATED_FLAGS = {
    "columns": "--column",
    "tables": "--table",
    "ignore_tables": "--ignore-table",
    "limits": "--limit",
}
# What steers a terminal, breaks a line or reverses the direction of text.
CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
FORMS = re.compile(r"\[(\w*)\|(\w*)]")


@contextmanager
def on_command_line() -> Iterator[None]:
    """Have the messages inside name flags."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def either(for_command_line: str, for_python: str) -> str:
    return for_command_line if _ON_COMMAND_LINE.get() else for_python


def flag_of(argument: str) -> str:
    return REPEATED_FLAGS.get(argument, f"--{argument.replace('_', '-')}")


def option(argument: str, value: str | Mapping[str, object] | None = None) -> str:
    """How the caller gives one of the library's arguments, perhaps with a value."""
    flag = flag_of(argument)
    if value is None:
        return either(flag, argument)
    words = [value] if isinstance(value, str) else [f"{role}={value[role]}" for role in value]
    return either(" ".join(f"{flag} {shlex.quote(w)}" for w in words), f"{argument}={value!r}")


def switch(argument: str) -> str:
    """How the caller turns one of the library's arguments on."""
    return either(flag_of(argument), f"{argument}=True")


def setting(argument: str, value: object) -> str:
    """How the caller gives it a number, or a placeholder for one."""
    return either(f"{flag_of(argument)} {value}", f"{argument}={value}")


def suggestion(name: str, known: Iterable[str]) -> str:
    """What to add to the refusal of a name that may be misspelt."""
    spellings = {each.casefold(): each for each in known}
    close = difflib.get_close_matches(name[:200].casefold(), spellings, 1)
    return f" (did you mean {shorten(spellings[close[0]])}?)" if close else ""


def counted(number: int, noun: str) -> str:
    """Unless its plural ends in an s, it marks both forms, as in `store[|s] that move[s|]`."""
    marked = noun if "|" in noun else f"{noun}[|s]"
    return f"{number:,} {FORMS.sub(lambda forms: forms[1 if number == 1 else 2], marked)}"


def abridged(texts: list[str], most: int = 12) -> str:
    listed = "; ".join(texts[:most])
    return f"{listed}; and {len(texts) - most:,} more" if len(texts) > most else listed


def printable(text: object) -> str:
    """One line for a terminal, with control characters spelt out."""
    return CONTROL.sub(lambda match: repr(match[0])[1:-1], str(text))


def plural(noun: str) -> str:
    """Of a noun that `counted` takes."""
    return counted(2, noun).removeprefix("2 ")
