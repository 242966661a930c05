"""Progress bars on standard error."""

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from wlp.formats.decode.source import watching
from wlp.model.result import Progress
from wlp.support.numerals import show_money

READING_DELAY = 1.5  # seconds before reading gets a bar


def on_terminal() -> bool:
    """Whether standard error is one. Windows takes NUL for a terminal, but it has no size."""
    with contextlib.suppress(OSError, ValueError):
        return sys.stderr.isatty() and os.get_terminal_size(sys.stderr.fileno()) is not None
    return False


def progress_bar(total: float, shown: bool, **options: Any) -> Any:
    """A tqdm bar, loaded only when needed and drawn even on a terminal that gives no size."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no second thread
    if shown and not all(os.get_terminal_size(sys.stderr.fileno())):
        options |= {"ncols": 79, "nrows": 24}
    return tqdm(total=total, disable=not shown, **options)


@contextlib.contextmanager
def reading_bar(wanted: bool) -> Iterator[None]:
    """Show how far the reading inside is, once it has taken a while."""
    started, bars = time.monotonic(), list[Any]()
    with contextlib.ExitStack() as stack:

        def show(name: str, share: float) -> None:
            if not bars and time.monotonic() - started >= READING_DELAY:
                layout = "{percentage:3.0f}% |{bar}| {desc}"
                bar = progress_bar(1, True, bar_format=layout, leave=False, desc=f"reading {name}")
                bars.append(stack.enter_context(bar))
            for bar in bars:
                bar.set_description_str(f"reading {name}", refresh=False)
                bar.n = min(1.0, share)
                bar.refresh()

        if wanted and on_terminal():
            stack.enter_context(watching(show))
        yield


@contextlib.contextmanager
def run_bar(seconds: float, quiet: bool) -> Iterator[Callable[[Progress], None]]:
    """Gives a function that shows the time, the cost and the gap."""
    if quiet or not on_terminal():
        yield lambda _: None
        return
    layout = "{n:.0f}/{total:.0f} s |{bar}| {desc}"
    with progress_bar(
        seconds, True, bar_format=layout, leave=False, miniters=0, desc="starting"
    ) as bar:

        def show(progress: Progress) -> None:
            if progress.cost is not None:
                text = f"best {show_money(progress.cost)}, gap {progress.gap:.3%}"
                bar.set_description_str(text, refresh=False)
            bar.update(min(seconds, progress.seconds) - bar.n)

        yield show
