"""Making several runs at once, each in a fresh process: here, or on a Dask cluster."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

from wlp.errors import InputError, needs_extra, note
from wlp.support.processes import ONE_THREAD
from wlp.version import __version__

CONNECT_SECONDS = 10
POLL_SECONDS = 0.05

Key = TypeVar("Key")


@dataclass(frozen=True)
class Failure:
    """In place of the result of a call that raised an error, or whose process was lost."""

    cause: str


class Pool(contextlib.ExitStack, Generic[Key]):
    """Leaving the pool ends the calls that are still running. So does the end of this process."""

    def __init__(self) -> None:
        super().__init__()
        self._futures: dict[Key, Any] = {}

    def __len__(self) -> int:
        """The calls whose results have not been taken yet."""
        return len(self._futures)

    def submit(self, key: Key, function: Callable[..., Any], *arguments: object) -> None:
        raise NotImplementedError

    def finished(self) -> Iterator[tuple[Key, Any]]:
        """The results that are there after a short wait."""
        time.sleep(POLL_SECONDS)
        for key in [key for key, future in self._futures.items() if future.done()]:
            yield key, self._result(self._futures.pop(key))

    def _result(self, future: Any) -> Any:
        return future.result()


class LocalPool(Pool[Key]):
    def __init__(self, jobs: int) -> None:
        super().__init__()
        self._threads, self._is_left = ThreadPoolExecutor(jobs), threading.Event()
        self.callback(self._threads.shutdown, cancel_futures=True)
        self.callback(self._is_left.set)

    def submit(self, key: Key, function: Callable[..., Any], *arguments: object) -> None:
        call = function, arguments, self._is_left.is_set
        self._futures[key] = self._threads.submit(_in_process, *call)


class ClusterPool(Pool[Key]):
    """All workers must have this version of wlp. `feature` names the caller's option."""

    def __init__(self, address: str, feature: str) -> None:
        super().__init__()
        with needs_extra(feature, "cluster"):
            import distributed

        dask: Any = distributed
        try:
            client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        with contextlib.ExitStack() as stack:
            self._client, self._address = stack.enter_context(client), address
            stack.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", "Sending large graph")
            self._check_workers()
            self.push(stack.pop_all())

    def share(self, data: object) -> Any:
        """An argument for several calls. Unlike scattered data, it outlives a lost worker."""
        content = pickle.dumps(data, pickle.HIGHEST_PROTOCOL)
        return self._client.submit(pickle.loads, content, pure=False)

    def submit(self, key: Key, function: Callable[..., Any], *arguments: object) -> None:
        call = __version__, function, *arguments
        self._futures[key] = self._client.submit(_on_worker, *call, pure=False)

    def _result(self, future: Any) -> Any:
        if future.cancelled():
            raise InputError(f"lost the scheduler at {self._address}")
        try:
            return future.result()
        except Exception as error:  # anything that a worker can raise or die of
            return _failure(error)

    def _check_workers(self) -> None:
        if not self._client.nthreads():
            note(f"the scheduler at {self._address} has no workers yet; waiting for some")
        # A lambda travels whole, so it also runs where wlp is old or absent.
        versions = self._client.run(lambda: __import__("wlp").__version__, on_error="return")
        for worker, version in versions.items():
            _check_version(f"the worker {worker}", version, __version__)


def _check_version(worker: str, version: object, expected: str) -> None:
    if version != expected:
        has = f"wlp {version}" if isinstance(version, str) else "no working wlp"
        raise InputError(
            f"{worker} has {has}, expected {expected}; install the same version everywhere"
        )


def _on_worker(version: str, function: Callable[..., Any], *arguments: object) -> Any:
    """Dask cannot stop a task that has begun, so the task watches whether it is still wanted."""
    import distributed

    _check_version("a worker", __version__, version)  # it may have joined later
    worker: Any = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Daemons may have no children, lest these be orphaned. Ours end with their parent.
    multiprocessing.current_process().daemon = False

    def is_cancelled() -> bool:
        return task.state == "cancelled" or worker.status.name in ("closing", "closed")

    return _in_process(function, arguments, is_cancelled)


def _in_process(
    function: Callable[..., Any], arguments: tuple[object, ...], is_cancelled: Callable[[], bool]
) -> Any:
    """Unlike multiprocessing, loky needs no guard in the user's main module.

    Each call has an executor of its own, since a lost process breaks its executor for good.
    """
    import loky

    theirs, ours = multiprocessing.Pipe(duplex=False)
    executor = loky.ProcessPoolExecutor(
        1, initializer=_end_with_parent, initargs=(theirs,), env=ONE_THREAD
    )
    try:
        future = executor.submit(function, *arguments)
        while not wait([future], POLL_SECONDS).done:
            if is_cancelled():
                ours.close()
        return future.result()
    except loky.BrokenProcessPool:
        return Failure("its process was lost")
    except Exception as error:
        return _failure(error)
    finally:
        executor.shutdown()
        ours.close()
        theirs.close()


def _end_with_parent(lifeline: Connection) -> None:
    """The parent never writes to this pipe. It closes when the parent cancels the call, or dies."""

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # what Ctrl-C means is for the parent to decide
    threading.Thread(target=watch, daemon=True).start()


def _failure(error: Exception) -> Failure:
    if isinstance(error, MemoryError):
        return Failure("out of memory")
    is_ours = isinstance(error, InputError | ImportError)
    return Failure(str(error) if is_ours else f"{type(error).__name__}: {error}")
