"""A first stage with milder penalties, where they would drown all other costs.

Tolerances and prices follow the size of the objective. With a penalty of a million, any plan that
leaves least demand unmet would look as good as the best.
"""

import math
import random

import numpy as np

from wlp.bound.relaxation import ROUNDING
from wlp.bound.scarcity import least_unmet, shortage
from wlp.model.goods import from_grains
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.problem.budget import Budget
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem
from wlp.search.driver import Driver
from wlp.search.state.context import Context
from wlp.search.state.settings import Settings
from wlp.support.readonly import unchecked_copy

MILD = 3  # times the usual cost of a unit from a warehouse of its own; beyond it, by the logarithm
HARSH = 10  # times that: a penalty that calls for this stage
SHARE = 0.6  # of the planned work
SAMPLE = 50  # stores


def search_tempered(
    instance: Instance,
    incumbent: Incumbent,
    budget: Budget,
    seed: int,
    initial: Solution | None,
    threads: int,
) -> Driver | None:
    """Its plans and its bounds hold for the instance, and go to `incumbent`. None if not needed."""
    if (milder := _tempered(instance)) is None:
        return None
    context = Context(problem := Problem(milder), Settings(), budget, random.Random(seed))
    relay = _Relay(milder, incumbent, _least_surplus(instance, problem))
    driver = Driver(context, relay)
    # While the best plan pays no such penalty, a second stage would only bring in the helpers.
    with budget.stage(SHARE, lambda: threads > 1 or relay.cost < incumbent.cost):
        driver.run(initial)
    return driver


def _tempered(instance: Instance) -> Instance | None:
    if (penalty := instance.penalty) is None:
        return None
    costs = instance.supply_cost[:: 1 + instance.num_stores // SAMPLE]
    usual = np.median(np.append(costs[np.isfinite(costs)], 0))
    mild = math.ceil(MILD * (usual + instance.fixed_cost.mean() / instance.demand.mean()))
    if not 0 < HARSH * mild < penalty[np.isfinite(penalty)].max():
        return None
    softened = np.floor(mild * (1 + np.log(penalty.clip(mild) / mild)))
    return unchecked_copy(instance, penalty=np.minimum(penalty, softened))


def _least_surplus(instance: Instance, milder: Problem) -> float:
    """What any plan costs more at the true penalties, since capacity falls short."""
    true, mild = instance.penalty, milder.instance.penalty
    assert true is not None and mild is not None
    extra = (true - np.where(np.isinf(mild), 0, mild))[milder.store_ids]
    unmet = from_grains(least_unmet(milder, extra, shortage(milder)), instance.decimals)
    return math.fsum(extra[unmet > 0] * unmet[unmet > 0])


class _Relay(Incumbent):
    def __init__(self, milder: Instance, target: Incumbent, surplus: float) -> None:
        super().__init__(milder)
        self._target, self._surplus = target, surplus

    def offer(self, solution: Solution) -> None:
        super().offer(solution)
        self._target.offer(solution)

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        self._target.raise_bound((bound + self._surplus) * (1 - ROUNDING))
