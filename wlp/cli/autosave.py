"""Keeping a run's files up to date while it goes on."""

import math
import time
from functools import partial

from wlp.formats.extensions import is_compressed
from wlp.formats.plans.files import solution_text
from wlp.formats.trace import Trace, trace_text
from wlp.formats.write.output import Output, write_all_last
from wlp.model.instance import Instance
from wlp.model.result import Progress, Result
from wlp.model.solution import Solution
from wlp.solver.run import checked, validation_seconds

REFRESH_SECONDS = 2.0
WRITING_SHARE = 0.03  # of the run, at most
SECONDS_PER_MATRIX_CELL = 3e-8
SECONDS_PER_SITE = {"geojson": 2e-5, "xlsx": 4e-4}
USUAL_SECONDS_PER_SITE = 4e-6


class Autosave:
    """Writes the first solution at once, improvements every few seconds, and the last for sure."""

    def __init__(
        self,
        instance: Instance,
        output: Output,
        format: str,
        trace_output: Output | None,
        baseline: Solution | None = None,
        reassigned: Solution | None = None,
    ) -> None:
        self._instance, self._output, self._format = instance, output, format
        self.trace, self._trace_output = Trace(), trace_output
        self._text = partial(
            solution_text, instance, format=format, baseline=baseline, reassigned=reassigned
        )
        self._written: Solution | None = None
        self._next_refresh = 0.0
        self.last_refresh = math.inf  # none may begin later, in seconds of the run
        cells = instance.num_stores * instance.num_warehouses if format == "matrix" else 0
        self.seconds_to_write = validation_seconds(instance) + SECONDS_PER_MATRIX_CELL * cells
        per_site = SECONDS_PER_SITE.get(format, USUAL_SECONDS_PER_SITE)
        self.seconds_to_write += per_site * (instance.num_stores + instance.num_warehouses)
        self.seconds_to_write *= 1 + is_compressed(output.path)

    def update(self, progress: Progress) -> None:
        self.trace(progress)
        solution, trace = progress.solution, self._trace_output
        due = self._next_refresh <= progress.seconds < self.last_refresh
        if not due or solution is None or self._is_written(solution):
            return
        started = time.monotonic()
        checked(self._instance, solution)
        if not self._output.is_stream:
            self._output.refresh(self._text(solution))
        if trace and not trace.is_stream:
            trace.refresh(trace_text(self.trace))
        self._written = solution
        pause = max(REFRESH_SECONDS, (time.monotonic() - started) / WRITING_SHARE)
        self._next_refresh = progress.seconds + pause

    def finish(self, result: Result) -> None:
        """Write the run's result, which has been validated. A workbook's summary shows it."""
        output, solution = self._output, result.solution
        is_due = output.is_stream or self._format == "xlsx" or not output.path.exists()
        files = []
        if solution is not None and (is_due or not self._is_written(solution)):
            files.append((output, partial(self._text, solution, result=result)))
        if self._trace_output:
            files.append((self._trace_output, partial(trace_text, self.trace)))
        write_all_last(files)

    def _is_written(self, solution: Solution) -> bool:
        return solution is self._written and not self._output.is_behind
