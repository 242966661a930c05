"""Where a campaign's runs are made: here, or on a Dask cluster."""

import dataclasses
import tempfile
import threading
import warnings
import zlib
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from wlp.bench.task import Outcome, Task, run_task
from wlp.errors import InputError, needs_extra, note
from wlp.formats.instances import files_of
from wlp.formats.source import reading
from wlp.version import __version__

CONNECT_SECONDS = 10
Outcomes = Generator[Outcome, None, None]
Parcel = dict[str, bytes]  # an instance's files, compressed, by their paths from its parent


def run_locally(tasks: Sequence[Task], jobs: int) -> Outcomes:
    """Each run is a process; a thread only waits for it."""
    cancelled = threading.Event()
    pool = ThreadPoolExecutor(jobs)
    try:
        for future in as_completed([pool.submit(run_task, task, cancelled) for task in tasks]):
            yield future.result()
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def run_on_cluster(tasks: Sequence[Task], address: str) -> Outcomes:
    """Instances and results travel through the scheduler, so no disk need be shared."""
    with needs_extra("--scheduler", "cluster"):
        import distributed

    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            note(f"the scheduler at {address} has no workers yet; waiting for some")
        _check_versions(client)
        parcels, futures = {}, {}
        for task in tasks:
            try:
                if task.path not in parcels:
                    parcels[task.path] = _send(client, _pack(task))
            except InputError as error:
                yield task.failure(error)
            else:
                futures[client.submit(run_parcel, task, parcels[task.path], pure=False)] = task
        for future in dask.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except CancelledError:
                raise InputError(f"lost the scheduler at {address}; run again to resume") from None
            except Exception as error:  # anything that a worker can raise or die of
                outcome = futures[future].failure(f"{type(error).__name__}: {error}")
            if outcome.row["version"] != __version__:  # a worker that joined later
                outcome = futures[future].failure(_mismatch("a worker", outcome.row["version"]))
            yield outcome


def _check_versions(client: Any) -> None:
    # A lambda travels whole, so it also runs where wlp is old or absent.
    versions = client.run(lambda: __import__("wlp").__version__, on_error="return")
    for worker, version in versions.items():
        if version != __version__:
            raise InputError(_mismatch(f"the worker {worker}", version))


def _mismatch(worker: str, version: object) -> str:
    has = f"wlp {version}" if isinstance(version, str) else "no working wlp"
    return f"{worker} has {has}, expected {__version__}; install the same version everywhere"


def run_parcel(task: Task, parcel: Parcel) -> Outcome:
    """A worker's side of one run."""
    with tempfile.TemporaryDirectory(prefix="wlp-") as folder:
        for name, content in parcel.items():
            file = Path(folder, name)
            file.parent.mkdir(exist_ok=True)
            file.write_bytes(zlib.decompress(content))
        path = Path(folder, Path(next(iter(parcel))).parts[0])
        return run_task(dataclasses.replace(task, path=str(path)))


def _pack(task: Task) -> Parcel:
    path = Path(task.path).absolute()
    files = files_of(path, task.plan.reading)
    if not files:
        raise InputError(f"{path}: found no tables")
    with reading(path):
        return {
            (f"tables/{file.name}" if path.is_dir() else file.name): zlib.compress(
                file.read_bytes(), 1
            )
            for file in files
        }


def _send(client: Any, parcel: Parcel) -> Any:
    """As a task rather than scattered data, which would be lost with the worker that held it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(dict, parcel, pure=False)
