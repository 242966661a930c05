"""Staying close to the plan in use."""

from wlp.errors import located
from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.model.instance import Instance
from wlp.model.set_limits import NewSites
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
    new = NewSites(w for w in range(instance.num_warehouses) if w not in used)
    with located(option("max_new")):
        return instance.restrict(limits=[(new, 0, most)] if new else ())
