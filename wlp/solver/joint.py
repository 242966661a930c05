"""The search for one network that serves several instances, which share its locks and limits."""

import math
from collections.abc import Callable, Collection, Sequence

import numpy as np

from wlp.model.costing import never_idle, total_cost
from wlp.model.instance import Instance
from wlp.model.making_up import made_up
from wlp.model.solution import Solution
from wlp.solver.compile import compile_problem
from wlp.solver.pricing.branch_and_price import BranchAndPrice
from wlp.solver.pricing.effort import Effort
from wlp.solver.pricing.networks import Network
from wlp.solver.problem.incumbent import Bounds


class BestNetwork(Bounds):
    """Its costs are the validator's, from the original data."""

    def __init__(self, instances: Sequence[Instance], weights: Sequence[float]) -> None:
        super().__init__(has_whole_costs=False)
        self._instances, self.weights = instances, weights
        self.opened: tuple[int, ...] = ()
        self.plans: list[Solution] = []  # per scenario
        self.instances = list(instances)  # with the network locked open
        self._fixed_cost = sum(
            w * each.fixed_cost for w, each in zip(weights, instances, strict=True)
        )
        self._never_idle = frozenset.union(*map(never_idle, instances))

    def offer(self, plans: list[Solution]) -> None:
        """The network is what any of them uses, and what locks and limits add."""
        first = self._instances[0]
        needed = first.must_open.union(*(plan.warehouses.tolist() for plan in plans))
        nesting = first._restrictions.nesting()
        opened = sorted(made_up(nesting, needed, self._never_idle, np.asarray(self._fixed_cost)))
        locked = [instance.restrict(open=opened) for instance in self._instances]
        cost = self.mean(list(map(total_cost, locked, plans)))
        if cost < self.cost:
            self.cost, self.opened, self.plans, self.instances = cost, tuple(opened), plans, locked

    def mean(self, costs: Sequence[float]) -> float:
        return float(f"{math.fsum(np.multiply(costs, self.weights)):.15g}")


class JointSearch:
    """All its methods may raise `Stop`."""

    def __init__(self, instances: Sequence[Instance], best: BestNetwork, effort: Effort) -> None:
        self._problems = [
            compile_problem(each, effort.budget) for each in effort.budget.in_time(instances)
        ]
        self._solver = BranchAndPrice(self._problems, best.weights, effort, best, best.offer)

    def run(self, until: Callable[[], bool]) -> None:
        self._solver.run(until)

    def network(self, warehouses: Collection[int]) -> Network:
        """With its exact flows in all scenarios. It competes for the best."""
        network = self._solver.networks.get(
            np.isin(range(self._problems[0].warehouses), list(warehouses))
        )
        network.begin(is_thorough=True)
        return network

    def offer(self, network: Network, scenario: int, plan: Solution) -> None:
        network.shippings[scenario].offer(self._problems[scenario].shipments(plan))
