"""Best cost and bound over time, as CSV."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from wlp.formats.extensions import note_other_format
from wlp.formats.output import Output
from wlp.formats.source import PathLike, as_path
from wlp.formats.tables.cells import heading
from wlp.formats.tables.csv_files import csv_text, read_table
from wlp.model.result import Progress
from wlp.support.arguments import check_type


class Point(NamedTuple):
    seconds: float
    iterations: int
    cost: float | None
    lower_bound: float


class Trace:
    """A run's history. Pass it to `solve` as `progress`, or call it from your own callback."""

    def __init__(self) -> None:
        self._changes: list[Point] = []
        self._latest: Point | None = None

    def __call__(self, progress: Progress) -> None:
        check_type(progress, Progress, "progress")
        seconds = round(progress.seconds, 3)
        self._latest = Point(seconds, progress.iterations, progress.cost, progress.lower_bound)
        if not self._changes or self._changes[-1][2:] != self._latest[2:]:
            self._changes.append(self._latest)
            self._latest = None

    @property
    def points(self) -> list[Point]:
        """(seconds, iterations, cost, lower_bound) at every change, and at the end."""
        return [*self._changes, *filter(None, [self._latest])]

    def write(self, path: PathLike) -> None:
        """Write the points as CSV.

        Args:
            path: The file.
        """
        note_trace_name(path)
        Output(path).write(trace_text(self))

    @classmethod
    def read(cls, path: PathLike) -> "Trace":
        """Read what `write` or `--trace` wrote.

        Args:
            path: The file.
        """
        sheet = read_table(as_path(path))
        rows, columns = sheet.header({name: (heading(name),) for name in Point._fields})
        sheet.decimal = "." if sheet.delimiter == "," else None
        sheet.numeric = [(row, column) for row in rows for column in columns.values()]

        def number(row: int, name: str) -> float:
            value = sheet.number(row, columns[name])
            if not 0 <= value < math.inf:
                raise sheet.error(row, columns[name], "a finite number of 0 or more")
            return value

        trace = cls()
        for row in rows:
            cost = None if sheet.cell(row, columns["cost"]) == "" else number(row, "cost")
            seconds, iterations = number(row, "seconds"), int(number(row, "iterations"))
            trace._changes.append(Point(seconds, iterations, cost, number(row, "lower_bound")))
        return trace


def note_trace_name(path: PathLike) -> None:
    note_other_format(path, "CSV", "name it .csv", ".csv")


def trace_text(trace: Trace) -> Iterator[bytes]:
    return csv_text([Point._fields, *trace.points])
