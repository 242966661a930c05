"""A campaign's folder: `campaign.json`, `runs.csv`, `summary.csv`, `solutions/` and `traces/`."""

import contextlib
import dataclasses
import hashlib
import itertools
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import filelock

from wlp.bench.task import Conditions, Outcome, Task, as_flags
from wlp.errors import InputError, shorten
from wlp.formats.decode.csv_files import open_table
from wlp.formats.decode.numbers import Numbers
from wlp.formats.decode.source import CHUNK_BYTES, PathLike, as_path, reading
from wlp.formats.locate.header import Header, exact_header
from wlp.formats.reading import files_of
from wlp.formats.write.csv_files import csv_text
from wlp.formats.write.existing import Content
from wlp.formats.write.output import Output, Outputs, make_folder

FORMAT = 1
COLUMNS = (
    "instance",
    "seed",
    "status",
    "cost",
    "lower_bound",
    "iterations",
    "evaluations",
    "time_limit",
    "seconds",
    "seconds_to_best",
    "peak_memory_mb",
    "version",
    "fingerprint",
    "error",
    "stopped_by",
    "cpu_seconds",
    "machine",
)
SUFFIXES = (".gz", ".zip", ".dzn", ".json", ".txt", ".xlsx")

Row = dict[str, Any]


def read_runs(folder: PathLike, figures: Sequence[str] = ()) -> list[Row]:
    """The rows of `runs.csv`, as text but for `cost` and the `figures`: numbers, or None."""
    sheet = open_table(as_path(folder) / "runs.csv").whole()
    wanted = {name: [name] for name in COLUMNS}
    header = exact_header(sheet, {name: [name] for name in ("instance", "seed", "cost")}, wanted)
    rows, columns = header.data_rows(), header.match(wanted)
    numbers: dict[str, dict[int, float]] = {name: {} for name in figures}
    numbers["cost"] = _numbers(header, rows, columns["cost"])
    for name in columns.keys() & set(figures):
        with contextlib.suppress(InputError):  # another solver's table may hold anything there
            numbers[name] = _numbers(header, rows, columns[name])
    return [
        {name: sheet.cell(row, column) for name, column in columns.items()}
        | {name: by_row.get(row) for name, by_row in numbers.items()}
        for row in rows
    ]


def _numbers(header: Header, rows: list[int], column: int) -> dict[int, float]:
    """By row, of those that have one. Whole ones stay exact."""
    sheet = header.sheet
    texts = {row: text for row in rows if (text := str(sheet.cell(row, column)))}
    parser = Numbers(sheet, header.first, [column], "." if sheet.delimiter == "," else None)
    values = parser.sure_column(list(texts), column, "number").tolist()
    listed = zip(texts.items(), values, strict=True)
    return {row: int(text) if text.isdecimal() else value for (row, text), value in listed}


def stored_options(folder: PathLike) -> dict[str, Any] | None:
    """The reading options and the rules that its runs were given; None for a mere table of runs."""
    try:
        stored = json.loads((as_path(folder) / "campaign.json").read_bytes())
        options = {**stored.get("reading", {}), **stored.get("rules", {})}
    except (OSError, ValueError, AttributeError, TypeError):
        return None
    return {
        name: value for name, value in options.items() if value is not None and name != "accept"
    }


def trace_path(folder: Path, run: Row) -> Path:
    return folder / "traces" / f"{run['instance']}-seed{run['seed']}.csv"


def instance_name(path: PathLike) -> str:
    name = as_path(path).absolute().name.strip()
    for suffix in SUFFIXES:
        name = name[: -len(suffix)] if name.lower().endswith(suffix) and name != suffix else name
    return name


class Folder(contextlib.ExitStack):
    """Opens a folder for runs under the same conditions, creating it or resuming it."""

    def __init__(self, folder: PathLike, conditions: Conditions) -> None:
        super().__init__()
        self._folder, self._conditions = as_path(folder), conditions
        make_folder(self._folder / "solutions")
        make_folder(self._folder / "traces")
        self._table = Output(self._folder / "runs.csv")
        self._lock()
        try:
            self._check_conditions()
            runs = read_runs(self._folder) if self._table.path.exists() else []
        except InputError:
            self.close()
            raise
        self._runs = {(run["instance"], str(run["seed"])): run for run in runs}

    def unfinished(self, paths: Sequence[str], seeds: Sequence[int]) -> list[Task]:
        """The runs still to make. Failed ones are tried again."""
        named: dict[str, str] = {}
        tasks = []
        for path in paths:
            name, fingerprint = instance_name(path), _fingerprint(path, self._conditions)
            if name in named:
                raise InputError(f"{named[name]} and {path} are both named {name!r}; rename one")
            named[name] = path
            done = [
                run for (each, _), run in self._runs.items() if each == name and self._done(run)
            ]
            if fingerprint and any(run.get("fingerprint") != fingerprint for run in done):
                raise InputError(
                    f"{path} differs from the {name!r} that {self._folder} has runs of; "
                    "choose another --out"
                )
            finished = {str(run["seed"]) for run in done}
            tasks += [
                Task(name, path, fingerprint, seed, self._conditions)
                for seed in seeds
                if str(seed) not in finished
            ]
        return tasks

    def claim(self, tasks: Sequence[Task], outputs: Outputs) -> None:
        """Claim the files that these runs will write."""
        for task in tasks:
            outputs.reserve(self._solution_path(task.row()), Content.PLAN)
            outputs.reserve(self._trace_path(task.row()), Content.TRACE)

    def has_solved(self, paths: Sequence[str], seeds: Sequence[int]) -> bool:
        """Whether each of these runs has a solution, be it from now or from before."""
        keys = itertools.product(map(instance_name, paths), map(str, seeds))
        return all(self._runs.get(key, {}).get("cost") is not None for key in keys)

    def record(self, outcome: Outcome) -> None:
        row = outcome.row
        if outcome.solution is not None:
            Output(self._solution_path(row)).write([outcome.solution])
        if outcome.trace is not None:
            Output(self._trace_path(row)).write([outcome.trace])
        self._runs[row["instance"], str(row["seed"])] = row
        self._table.refresh(self._text())

    def finish(self) -> None:
        """Write the rows that could not be written on the way."""
        if self._table.is_behind:
            self._table.write_last(self._text)

    def _text(self) -> Iterator[bytes]:
        rows = ([run.get(column) for column in COLUMNS] for run in self._runs.values())
        return csv_text([COLUMNS, *rows])

    def _solution_path(self, row: Row) -> Path:
        return self._folder / "solutions" / f"{row['instance']}-seed{row['seed']}.txt"

    def _trace_path(self, row: Row) -> Path:
        return trace_path(self._folder, row)

    def _done(self, run: Row) -> bool:
        if run.get("status") == "failed":
            return False
        return run.get("cost") is None or self._solution_path(run).exists()

    def _lock(self) -> None:
        """Two campaigns in one folder would drop each other's rows."""
        try:
            self.enter_context(filelock.FileLock(self._folder / ".lock", timeout=0))
        except filelock.Timeout:
            raise InputError(f"{self._folder}: another campaign is running here") from None

    def _check_conditions(self) -> None:
        path = self._folder / "campaign.json"
        wanted = {"format": FORMAT, **dataclasses.asdict(self._conditions)}
        if not path.exists():
            if self._table.path.exists():
                raise InputError(f"{self._folder} has a runs.csv but no campaign.json")
            Output(path).write([json.dumps(wanted, indent=1).encode(), b"\n"])
        with reading(path):
            try:
                stored = dict(json.loads(path.read_bytes()))
            except (ValueError, TypeError):
                raise InputError("found other content, expected a campaign's JSON") from None
            stored = {"rules": {}, "params": {}, "stops": {}} | stored
            if isinstance(stored.get("reading"), dict):
                # An option that the campaign's version lacked was not given.
                stored["reading"] = dict.fromkeys(self._conditions.reading) | stored["reading"]
                # To accept a doubt changes no reading, so refused runs can be made in this folder.
                stored["reading"]["accept"] = self._conditions.reading["accept"]
            for key, value in wanted.items():
                if stored.get(key) != value:
                    raise InputError(
                        f"the campaign has {_setting(key, stored.get(key))}, not "
                        f"{_setting(key, value)}; choose another --out"
                    )


def _setting(key: str, value: object) -> str:
    if key in ("reading", "rules", "stops") and isinstance(value, dict):
        noun = "reading options" if key == "reading" else key
        return f"the {noun} {shorten(' '.join(as_flags(value)), 120)}"
    return f"{key} {shorten(json.dumps(value), 120)}"


def _fingerprint(path: str, conditions: Conditions) -> str:
    """A digest of the instance's files; empty if they cannot be read, which its runs will say."""
    digest = hashlib.sha256()
    try:
        for file in files_of(path, conditions.reading):
            with file.open("rb") as stream:
                while chunk := stream.read(CHUNK_BYTES):
                    digest.update(chunk)
    except (OSError, InputError):
        return ""
    return f"sha256:{digest.hexdigest()[:16]}"
