"""What this process knows of itself, and how it takes signals."""

import contextlib
import os
import platform
import signal
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FrameType

MAX_WAITING = 2.0  # seconds; a process that `exec` replaced may be far older than this program


def start_time() -> float:
    """When the process began, on the monotonic clock."""
    age = time.process_time()
    with contextlib.suppress(OSError, AttributeError):
        ticks = int(Path("/proc/self/stat").read_text().rpartition(")")[2].split()[19])
        waited = time.clock_gettime(time.CLOCK_BOOTTIME) - ticks / os.sysconf("SC_CLK_TCK") - age
        age += waited if 0 < waited < MAX_WAITING else 0
    return time.monotonic() - age


def cpu_seconds() -> float:
    """With those of its children that have ended."""
    return round(sum(os.times()[:4]), 2)


def machine() -> str:
    """The processor, its cores and the system; not the host's name, since results are handed on."""
    processor = platform.machine()
    with contextlib.suppress(OSError, IndexError):
        line = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0]
        processor = line.partition(":")[2].strip()
    return f"{processor}; {os.cpu_count()} cores; {platform.system()}"


def peak_memory_mb() -> float | None:
    # On Linux, getrusage would count the memory of the parent that forked us.
    with contextlib.suppress(OSError, IndexError):
        kilobytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
        return round(int(kilobytes) * 1024 / 1e6, 1)
    with contextlib.suppress(ImportError):
        import resource

        unit = 1 if sys.platform == "darwin" else 1024
        return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6, 1)
    return None


@contextlib.contextmanager
def deferred_signals() -> Iterator[list[int]]:
    """Collect Ctrl-C, SIGTERM and SIGHUP in a list."""
    received: list[int] = []
    with _handling(lambda number, _: received.append(number)):
        yield received


def immediate_signals() -> contextlib.AbstractContextManager[None]:
    """Let Ctrl-C, SIGTERM and SIGHUP raise KeyboardInterrupt."""
    return _handling(signal.default_int_handler)


@contextlib.contextmanager
def _handling(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    numbers = [signal.SIGINT, signal.SIGTERM]
    # A closed terminal ends a run as Ctrl-C does, unless `nohup` has said otherwise.
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    previous = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, former in previous.items():
            signal.signal(number, former)
