"""Best cost and bound over time, as CSV."""

from collections.abc import Iterator
from typing import NamedTuple

from wlp.formats.decode.csv_files import open_table
from wlp.formats.decode.numbers import Numbers
from wlp.formats.decode.source import PathLike, as_path
from wlp.formats.extensions import note_other_format
from wlp.formats.locate.header import exact_header
from wlp.formats.write.csv_files import csv_text
from wlp.formats.write.output import Output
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
        header = exact_header(
            open_table(as_path(path)).whole(), {name: [name] for name in Point._fields}
        )
        sheet, rows = header.sheet, header.data_rows()
        columns = header.match({name: [name] for name in Point._fields})
        mark = "." if sheet.delimiter == "," else None
        numbers = Numbers(sheet, header.first, list(columns.values()), mark)
        seconds, iterations, bounds = (
            numbers.sure_column(rows, columns[name], "number").tolist()
            for name in ("seconds", "iterations", "lower_bound")
        )
        solved = [row for row in rows if sheet.cell(row, columns["cost"]) != ""]
        costs = dict(
            zip(
                solved, numbers.sure_column(solved, columns["cost"], "number").tolist(), strict=True
            )
        )
        trace = cls()
        trace._changes = list(
            map(Point, seconds, map(int, iterations), map(costs.get, rows), bounds)
        )
        return trace


def note_trace_name(path: PathLike) -> None:
    note_other_format(path, "CSV", "name it .csv", ".csv")


def trace_text(trace: Trace) -> Iterator[bytes]:
    return csv_text([Point._fields, *trace.points])
