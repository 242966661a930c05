"""Staying close to the plan in use."""

import time

from wlp.errors import located
from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.model.instance import Instance
from wlp.model.result import Result
from wlp.model.set_limits import NewSites
from wlp.model.stops import Stops
from wlp.solver.run import Run
from wlp.support.arguments import whole_number
from wlp.support.wording import option


def limit_new_sites(instance: Instance, baseline: PlanLike, max_new: int) -> Instance:
    """A copy in which few sites may open that the plan in use lacks. Another size is no new site.

    Args:
        instance: The problem, with any locks and rules.
        baseline: The plan in use.
        max_new: How many.
    """
    used = set(as_solution(instance, baseline, "baseline").warehouses.tolist())
    most = whole_number(max_new, option("max_new"))
    used = used.union(*(sizes for sizes in instance.sizes.values() if used.intersection(sizes)))
    new = NewSites(w for w in instance._catalogue.counted if w not in used)
    with located(option("max_new")):
        return instance.restrict(limits=[(new, 0, most)] if new else ())


def reassign(
    instance: Instance,
    baseline: PlanLike,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    work_limit: float | None = None,
) -> Result:
    """The best plan that keeps just the warehouses of the plan in use, in their sizes.

    Locks and limits on open warehouses do not count; all other rules do.

    Args:
        instance: The problem, with any locks and rules.
        baseline: The plan in use.
        time_limit: In seconds; by default `instance.competition_time`.
        seed: Any whole number of 0 or more.
        work_limit: As for `solve`.
    """
    started, plan = time.monotonic(), as_solution(instance, baseline, "baseline")
    used, stops = set(plan.warehouses.tolist()), Stops(work_limit=work_limit)
    others = set(instance._catalogue.counted) - used
    loose = instance._loosened("min_open", "max_open", limits=(), unlocked=True)
    today = loose.restrict(open=used, closed=others)
    run = Run(today, time_limit, seed, initial=plan, stops=stops, prices_promise=False)
    return run.execute(started)
