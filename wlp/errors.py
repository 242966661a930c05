"""The errors and warnings that wlp raises on purpose."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_ASSUMED: ContextVar[list[str] | None] = ContextVar("assumed", default=None)


class InputError(ValueError):
    """A file or an argument cannot be used; the message names the cause."""


class InputWarning(UserWarning):
    """Input was read, but on an assumption that the user should know of."""


class MissingExtraError(ImportError):
    """A feature needs an optional extra that is not installed.

    Args:
        feature: What was asked for.
        extra: What it needs.
    """

    def __init__(self, feature: str, extra: str) -> None:
        super().__init__(
            f"{feature} needs the '{extra}' extra: "
            f'run pip install ".[{extra}]" in a clone of the wlp repository'
        )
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
    """For whoever runs wlp. It goes into no file, so it may quote anything."""
    warnings.warn(message, InputWarning, stacklevel=3)


def assume(message: str) -> None:
    """A note on what shaped the data. Pages and workbooks list it, so it quotes nothing unused."""
    if (assumed := _ASSUMED.get()) is not None and message not in assumed:
        assumed.append(message)
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def collected_assumptions() -> Iterator[list[str]]:
    assumed: list[str] = []
    token = _ASSUMED.set(assumed)
    try:
        yield assumed
    finally:
        _ASSUMED.reset(token)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file, a line or a field in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def needs_extra(feature: str, extra: str) -> Iterator[None]:
    """Turn a failed import inside into advice."""
    try:
        yield
    except MissingExtraError:
        raise
    except ImportError as error:
        raise MissingExtraError(feature, extra) from error
