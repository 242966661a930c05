"""Where a campaign's runs are made: here, or on a Dask cluster."""

import dataclasses
import tempfile
import zlib
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path

from wlp.bench.task import Outcome, Task, read_task, run_task
from wlp.errors import InputError
from wlp.formats.decode.source import reading
from wlp.formats.reading import files_of
from wlp.support.pool import ClusterPool, Failure, LocalPool, Pool

Outcomes = Generator[Outcome, None, None]
Parcel = dict[str, bytes]  # an instance's files, compressed, by their paths from its parent


def run_locally(tasks: Sequence[Task], jobs: int) -> Outcomes:
    with LocalPool[int](jobs) as pool:
        for number, task in enumerate(tasks):
            pool.submit(number, _run_here, task)
        yield from _outcomes(pool, tasks)


def run_on_cluster(tasks: Sequence[Task], address: str) -> Outcomes:
    """Instances and results travel through the scheduler, so no disk need be shared."""
    with ClusterPool[int](address, "--scheduler") as pool:
        parcels = {}
        for number, task in enumerate(tasks):
            try:
                if task.path not in parcels:
                    parcels[task.path] = pool.share(_pack(task))
            except InputError as error:
                yield task.failure(error)
            else:
                pool.submit(number, _run_parcel, task, parcels[task.path])
        yield from _outcomes(pool, tasks)


def _outcomes(pool: Pool[int], tasks: Sequence[Task]) -> Iterator[Outcome]:
    while pool:
        for number, result in pool.finished():
            yield tasks[number].failure(result.cause) if isinstance(result, Failure) else result


def _run_here(task: Task) -> Outcome:
    return run_task(task, read_task(task))


def _run_parcel(task: Task, parcel: Parcel) -> Outcome:
    """The files are gone before the search begins, so a run that is cancelled leaves none."""
    with tempfile.TemporaryDirectory(prefix="wlp-") as folder:
        for name, content in parcel.items():
            file = Path(folder, name)
            file.parent.mkdir(exist_ok=True)
            file.write_bytes(zlib.decompress(content))
        path = Path(folder, Path(next(iter(parcel))).parts[0])
        instance = read_task(dataclasses.replace(task, path=str(path)))
    return run_task(task, instance)


def _pack(task: Task) -> Parcel:
    path = Path(task.path).absolute()
    files = files_of(path, task.conditions.reading, with_unread=True)
    if not files:
        raise InputError(f"{path}: found no tables")
    with reading(path):
        return {
            (f"tables/{file.name}" if path.is_dir() else file.name): zlib.compress(
                file.read_bytes(), 1
            )
            for file in files
            if file.is_file()
        }
