"""Where a campaign's runs are made: here, or on a Dask cluster."""

import dataclasses
import tempfile
import zlib
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError, as_completed
from pathlib import Path
from typing import Any

from wlp.bench.task import Outcome, Task, run_task
from wlp.errors import InputError
from wlp.formats.instances import files_of
from wlp.formats.source import reading
from wlp.support.executors import check_version, cluster, local_pool, send

Outcomes = Generator[Outcome, None, None]
Parcel = dict[str, bytes]  # an instance's files, compressed, by their paths from its parent


def run_locally(tasks: Sequence[Task], jobs: int) -> Outcomes:
    with local_pool(jobs) as (pool, cancelled):
        for future in as_completed([pool.submit(run_task, task, cancelled) for task in tasks]):
            yield future.result()


def run_on_cluster(tasks: Sequence[Task], address: str) -> Outcomes:
    """Instances and results travel through the scheduler, so no disk need be shared."""
    with cluster(address, "--scheduler") as client:
        import distributed

        dask: Any = distributed
        parcels, futures = {}, {}
        for task in tasks:
            try:
                if task.path not in parcels:
                    parcels[task.path] = send(client, _pack(task))
            except InputError as error:
                yield task.failure(error)
            else:
                futures[client.submit(run_parcel, task, parcels[task.path], pure=False)] = task
        for future in dask.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
                check_version("a worker", outcome.row["version"])  # it may have joined later
            except CancelledError:
                raise InputError(f"lost the scheduler at {address}; run again to resume") from None
            except InputError as error:
                outcome = futures[future].failure(error)
            except Exception as error:  # anything that a worker can raise or die of
                outcome = futures[future].failure(f"{type(error).__name__}: {error}")
            yield outcome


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
