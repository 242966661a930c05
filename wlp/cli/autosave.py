"""Keeping a run's files up to date while it goes on."""

import math
import time

from wlp.errors import InputError, note
from wlp.formats.extensions import is_compressed
from wlp.formats.output import Output
from wlp.formats.solutions import solution_text
from wlp.formats.trace import Trace, trace_text
from wlp.model.instance import Instance
from wlp.model.result import Progress, Result
from wlp.model.solution import Solution
from wlp.solving import checked, validation_seconds

REFRESH_SECONDS = 2.0
WRITING_SHARE = 0.03  # of the run, at most
SECONDS_PER_MATRIX_CELL = 3e-8
SECONDS_PER_SITE = {"geojson": 2e-5, "xlsx": 2e-4}


class Autosave:
    """Writes the first solution at once, improvements every few seconds, and the last for sure."""

    def __init__(
        self, instance: Instance, output: Output, format: str, trace_output: Output | None
    ) -> None:
        self._instance, self._output, self._format = instance, output, format
        self._trace, self._trace_output = Trace(), trace_output
        self._written: Solution | None = None
        self._next_refresh = 0.0
        self.last_refresh = math.inf  # none may begin later, in seconds of the run
        cells = instance.supply_cost.size if format == "matrix" else 0
        self.seconds_to_write = validation_seconds(instance) + SECONDS_PER_MATRIX_CELL * cells
        self.seconds_to_write += SECONDS_PER_SITE.get(format, 0) * sum(instance.supply_cost.shape)
        self.seconds_to_write *= 1 + is_compressed(output.path)

    def update(self, progress: Progress) -> None:
        self._trace(progress)
        due = self._next_refresh <= progress.seconds < self.last_refresh
        if not due or progress.solution is None or progress.solution is self._written:
            return
        started = time.monotonic()
        checked(self._instance, progress.solution)
        try:
            self._write(progress.solution, None)
        except InputError as error:
            if not self._next_refresh:
                raise
            note(f"{error}; the previous file is kept, and the search goes on")
        pause = max(REFRESH_SECONDS, (time.monotonic() - started) / WRITING_SHARE)
        self._next_refresh = progress.seconds + pause

    def finish(self, result: Result) -> None:
        """Write the run's result, which has been validated."""
        self._write(result.solution, result)

    def _write(self, solution: Solution | None, result: Result | None) -> None:
        """Streams wait for the `result`, and a workbook's summary shows it."""
        streams = result is not None
        if self._output.is_stream:
            wanted = streams
        else:
            wanted = solution is not self._written or not self._output.path.exists()
            wanted |= streams and self._format == "xlsx"
        if solution is not None and wanted:
            self._output.write(solution_text(self._instance, solution, self._format, result))
        self._written = solution
        if self._trace_output and (streams or not self._trace_output.is_stream):
            self._trace_output.write(trace_text(self._trace))
