"""The library's way into the solver."""

import time
from collections.abc import Sequence

from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.model.instance import Instance
from wlp.model.result import Result
from wlp.model.stops import Stops
from wlp.solver.run import Callback, Run
from wlp.solver.search.params import Params
from wlp.support.arguments import one_callback


def solve(
    instance: Instance,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    work_limit: float | None = None,
    iterations: int | None = None,
    initial: PlanLike | None = None,
    threads: int = 1,
    progress: Callback | Sequence[Callback] | None = None,
    params: Params | None = None,
    target_cost: float | None = None,
    target_gap: float | None = None,
    stall_seconds: float | None = None,
) -> Result:
    """Search for the cheapest plan.

    Ctrl-C raises `KeyboardInterrupt`, whose attribute `result` is the result so far.

    Args:
        instance: The problem, with any locks and rules.
        time_limit: In seconds; by default `instance.competition_time`.
        seed: Any whole number of 0 or more.
        work_limit: Plan for this much work and end there, which gives the same run on any machine
            under any load. A unit takes about a second. The clock then counts only if a
            `time_limit` is given too.
        iterations: Ignore the clock, and repeat exactly the run that reported this many iterations
            with the same other arguments.
        initial: A warm start, repaired if need be.
        threads: How many cores to use.
        progress: Called with a `Progress` many times a second, and once at the end. Returning true
            stops the run. It may be a list of such functions.
        params: Other parameters of the search than the defaults.
        target_cost: Stop at a plan that costs no more.
        target_gap: Stop once the proven gap is no wider; 0.01 is 1%.
        stall_seconds: Stop after so many seconds without a better plan.
            A replay ignores it.
    """
    if initial is not None:
        initial = as_solution(instance, initial, "initial", skip_unknown=True)
    stops = Stops(target_cost, target_gap, stall_seconds, work_limit)
    progress = one_callback(progress, "progress")
    run = Run(instance, time_limit, seed, iterations, initial, threads, progress, params, stops)
    return run.execute(time.monotonic())
