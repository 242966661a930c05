"""Where several runs are made at once: in processes here, or on a Dask cluster."""

import contextlib
import os
import pickle
import subprocess
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from wlp.errors import InputError, needs_extra, note
from wlp.support.processes import ONE_THREAD, deaf_to_ctrl_c, python_command
from wlp.version import __version__

CONNECT_SECONDS = 10
POLL_SECONDS = 0.05


@contextlib.contextmanager
def local_pool(jobs: int) -> Iterator[tuple[ThreadPoolExecutor, threading.Event]]:
    """Threads that each wait for a process, and the event at which they must end it."""
    pool, cancelled = ThreadPoolExecutor(jobs), threading.Event()
    try:
        yield pool, cancelled
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def in_process(
    function: Callable[..., Any], *arguments: object, cancelled: threading.Event | None = None
) -> Any:
    """Call it in a process of its own, which needs no guard in the user's main module."""
    with tempfile.TemporaryDirectory(prefix="wlp-") as folder:
        call, outcome = Path(folder, "call"), Path(folder, "outcome")
        with call.open("wb") as file:
            pickle.dump((function, arguments), file, pickle.HIGHEST_PROTOCOL)
        command = python_command(f"from {__name__} import answer; answer({folder!r})")
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, **deaf_to_ctrl_c()}
        with subprocess.Popen(command, env=os.environ | ONE_THREAD, **options) as process:
            while process.poll() is None:
                if (cancelled or threading.Event()).wait(POLL_SECONDS):
                    process.kill()
                    raise CancelledError
        if process.returncode:
            raise InputError(f"its process ended with status {process.returncode}")
        return pickle.loads(outcome.read_bytes())


def answer(folder: str) -> None:
    """The other side of `in_process`."""
    with Path(folder, "call").open("rb") as file:
        function, arguments = pickle.load(file)
    Path(folder, "outcome").write_bytes(pickle.dumps(function(*arguments)))


@contextlib.contextmanager
def cluster(address: str, feature: str) -> Iterator[Any]:
    """A client of that scheduler, all of whose workers have this version."""
    with needs_extra(feature, "cluster"):
        import distributed

    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        if not client.nthreads():
            note(f"the scheduler at {address} has no workers yet; waiting for some")
        # A lambda travels whole, so it also runs where wlp is old or absent.
        versions = client.run(lambda: __import__("wlp").__version__, on_error="return")
        for worker, version in versions.items():
            check_version(f"the worker {worker}", version)
        yield client


def check_version(worker: str, version: object) -> None:
    if version != __version__:
        has = f"wlp {version}" if isinstance(version, str) else "no working wlp"
        raise InputError(
            f"{worker} has {has}, expected {__version__}; install the same version everywhere"
        )


def send(client: Any, data: object) -> Any:
    """As a task rather than scattered data, which would be lost with the worker that held it."""
    return client.submit(pickle.loads, pickle.dumps(data, pickle.HIGHEST_PROTOCOL), pure=False)
