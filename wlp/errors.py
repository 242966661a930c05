"""The errors and warnings that wlp raises on purpose."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# What each extra of pyproject.toml installs. Since wlp is not on PyPI, advice names these instead.
EXTRAS = {
    "cluster": '"dask[distributed]>=2025.1"',
    "exact": '"highspy>=1.16.1"',
    "plot": '"matplotlib>=3.7" "jinja2>=3.1"',
    "xlsx": '"openpyxl>=3.1.2" "xlrd>=2.0.1" "odfdo>=3.16"',
}
_COLLECTORS: ContextVar[tuple[list[str], ...]] = ContextVar("collectors", default=())


class InputError(ValueError):
    """A file or an argument cannot be used; the message names the cause.

    Args:
        message: The cause.
        doubts: Each `Doubt` that the message lists, if the input may mean another problem.
    """

    def __init__(self, message: str, doubts: Sequence[Any] = ()) -> None:
        super().__init__(message)
        self.doubts = tuple(doubts)


class InputWarning(UserWarning):
    """A note: something that the user may like to know, but that puts no result in doubt."""


class MissingExtraError(ImportError):
    """A feature needs an optional extra that is not installed.

    Args:
        feature: What was asked for.
        extra: What it needs.
    """

    def __init__(self, feature: str, extra: str) -> None:
        super().__init__(f"{feature} needs the '{extra}' extra: run pip install {EXTRAS[extra]}")
        self.feature, self.extra = feature, extra

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (self.feature, self.extra)


def shorten(value: object, limit: int = 40) -> str:
    """Quote what was found, briefly and on one line."""
    try:
        text = str(value)
    except (ValueError, RecursionError):
        return "a huge value"
    return repr(text if len(text) <= limit else text[:limit] + "...")


def note(message: str) -> None:
    for notes in _COLLECTORS.get():
        if message not in notes:
            notes.append(message)
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """The notes that are given inside."""
    notes: list[str] = []
    token = _COLLECTORS.set((*_COLLECTORS.get(), notes))
    try:
        yield notes
    finally:
        _COLLECTORS.reset(token)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file, a line or a field in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}", error.doubts) from None


@contextmanager
def needs_extra(feature: str, extra: str) -> Iterator[None]:
    """Turn a failed import inside into advice."""
    try:
        yield
    except MissingExtraError:
        raise
    except ImportError as error:
        raise MissingExtraError(feature, extra) from error
