"""Sharing the time between the network for all scenarios and those that it is compared with."""

import contextlib
import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from wlp.errors import collected_notes, note
from wlp.model.instance import Instance
from wlp.model.result import Progress, Result, Status, StopCause
from wlp.solver.causes import worded
from wlp.solver.joint import BestNetwork, JointSearch
from wlp.solver.pricing.effort import Effort
from wlp.solver.pricing.networks import Network
from wlp.solver.pricing.shipping import Shipping
from wlp.solver.problem import work
from wlp.solver.problem.budget import Budget, Stop
from wlp.solver.run import POLL_SECONDS, Callback, Run, checked, validation_seconds
from wlp.solver.search.params import Params
from wlp.solver.search.searcher import Searcher
from wlp.studies.futures.instances import (
    mean_instance,
    named_instances,
    on_one_network,
    shared_part,
    shares,
)
from wlp.studies.futures.result import ComparedNetwork, Outcome, ScenarioResult
from wlp.support.arguments import one_callback, whole_number
from wlp.support.pool import Failure, LocalPool
from wlp.support.wording import option

# The shares of the time by which each stage has ended. The best network has all that is left.
FIRST_SEARCH, OWN_RUNS, COSTING = 0.35, 0.7, 0.85
START_SECONDS = 1  # of a further process
SLICE_SECONDS = 0.5  # of searching, between looks at those processes
MEAN = -1  # in place of a scenario's position


def scenarios(
    instances: Iterable[Instance] | Mapping[str, Instance],
    weights: Iterable[float] | Mapping[str, float] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    jobs: int = 1,
    progress: Callback | Sequence[Callback] | None = None,
) -> ScenarioResult:
    """Find the one network with the least expected cost, where each scenario has its own shipments.

    It must serve every scenario, as far as penalties do not let demand go unmet, and keep the locks
    and limits of all. A warehouse that only some close is out in those, but is still paid.
    Ctrl-C raises `KeyboardInterrupt`, whose attribute `result` is the result so far.

    Args:
        instances: One per scenario, perhaps by name, with the same warehouses in the same order.
        weights: One each, above 0; by default all alike.
        time_limit: In seconds, for the whole study; by default `competition_time`.
        seed: Any whole number of 0 or more.
        jobs: How many processes to use. Further ones find the networks that it is compared with.
        progress: Called many times a second with a `Progress`, which has no plan. Returning
            true ends the study.
    """
    started, study = time.monotonic(), Study(instances, weights, time_limit, seed, jobs)
    return study.execute(started, one_callback(progress, "progress"))


class Study:
    def __init__(
        self, instances: object, weights: object, time_limit: float | None, seed: int, jobs: int
    ) -> None:
        named = named_instances(instances)
        self.names, self.instances = tuple(named), on_one_network(named)
        self._best = BestNetwork(self.instances, shares(weights, self.names))
        self.shared = shared_part(self.instances)
        run = Run(self.shared, time_limit, seed)  # which checks those
        self.seconds, self._seed = run.seconds, run.seed
        self._jobs = whole_number(jobs, option("jobs"), 1)
        self._compared: dict[int, Network] = {}  # by the scenario that each was planned for
        self._unserved: tuple[int, str] | None = None  # a scenario, and why it has no plan
        self._stopped_by: StopCause = "time_limit"
        self._progress: Callback | None = None
        self._started = self._span = self._next_poll = 0.0
        self._budget, self._notes = Budget(0), list[str]()

    def execute(
        self, started: float, progress: Callback | None, reserve: float = 0
    ) -> ScenarioResult:
        """Run as if begun at `started` on the monotonic clock, ending `reserve` seconds early."""
        reserve += 3 * sum(map(validation_seconds, self.instances))
        self._started, self._progress = started, progress
        self._span = self.seconds - min(reserve, self.seconds / 2)
        self._budget = Budget(self._span * work.PER_SECOND, started + self._span)
        try:
            with collected_notes() as self._notes, contextlib.suppress(Stop):
                self._work()
        except KeyboardInterrupt as interrupt:
            self._stopped_by = "interrupt"
            interrupt.result = self.result()  # type: ignore[attr-defined]
            raise
        self._poll()
        return self.result()

    def _work(self) -> None:
        effort = Effort(Searcher(Params(), self._seed, 1), self._budget, self._should_stop)
        search = JointSearch(self.instances, self._best, effort)
        for scenario, result in self._own_runs(search):
            self._budget.excuse()
            if result.solution is not None:
                self._compared[scenario] = network = search.network(result.open_warehouses)
                if scenario != MEAN:
                    search.offer(network, scenario, result.solution)
            elif result.status == "infeasible" and scenario != MEAN:
                self._unserved = scenario, result.message.removeprefix("no solution exists: ")
                self._stopped_by = "proof"
                return
        shippings = deque(each for own in self._compared.values() for each in own.shippings)
        while shippings and self._left(COSTING) > 0:
            if (shipping := shippings.popleft()).can_improve:
                shipping.improve(math.inf)
                shippings.append(shipping)
        search.run(lambda: False)
        self._stopped_by = "proof"

    def _own_runs(self, search: JointSearch) -> Iterator[tuple[int, Result]]:
        """The best network for the mean, and for each scenario. The `search` goes first."""
        if self._jobs == 1:
            search.run(self._after(FIRST_SEARCH))
        if (cause := self._best.impossibility) and cause.scenario is not None:
            return
        mean = mean_instance(self.instances, self._best.weights)
        alone = ({} if mean is None else {MEAN: mean}) | dict(enumerate(self.instances))
        if self._jobs > 1:
            yield from self._at_once(alone, search)
            return
        for done, (scenario, instance) in enumerate(alone.items()):
            if (left := self._left(OWN_RUNS)) > 0:
                yield (
                    scenario,
                    _solve(instance, left / (len(alone) - done), self._seed, self._should_stop),
                )
            if self._should_stop():
                raise Stop

    def _at_once(
        self, alone: dict[int, Instance], search: JointSearch
    ) -> Iterator[tuple[int, Result]]:
        turns = math.ceil(len(alone) / (self._jobs - 1))
        seconds = max(self._left(OWN_RUNS) / turns - START_SECONDS, self._span / 100)
        with LocalPool[int](self._jobs - 1) as pool:
            for scenario, instance in alone.items():
                pool.submit(scenario, _solve, instance, seconds, self._seed)
            while pool and self._left(COSTING) > 0:
                search.run(self._after(1 - (self._left(1) - SLICE_SECONDS) / self._span))
                if self._should_stop():
                    raise Stop
                for scenario, result in pool.finished():
                    if isinstance(result, Failure):
                        note(f"a run was lost, and the others go on: {result.cause}")
                    else:
                        yield scenario, result
                self._budget.excuse()

    def _left(self, share: float) -> float:
        return self._started + share * self._span - time.monotonic()

    def _after(self, share: float) -> Callable[[], bool]:
        return lambda: self._left(share) <= 0

    def _should_stop(self, *_: object) -> bool:
        if time.monotonic() >= self._next_poll and self._poll():
            self._stopped_by = "callback"
        return self._stopped_by == "callback"

    def _poll(self) -> bool:
        best, now = self._best, time.monotonic()
        self._next_poll, cost = now + POLL_SECONDS, best.cost if best.plans else None
        state = Progress(
            now - self._started, self._budget.iterations, cost, best.reported_bound, None
        )
        return self._progress is not None and bool(self._progress(state))

    def result(self) -> ScenarioResult:
        """So far."""
        best, (status, message) = self._best, self._status()
        notes = [text for each in self.instances for text in each._origin.notes] + self._notes
        return ScenarioResult(
            status=status,
            cost=best.cost if best.plans else None,
            lower_bound=None if status == "infeasible" else best.reported_bound,
            message=message,
            open_warehouses=best.opened,
            names=self.names,
            weights=tuple(best.weights),
            instances=tuple(best.instances),
            solutions=tuple(best.plans),
            networks=self._networks() if best.plans else (),
            seed=self._seed,
            seconds=round(time.monotonic() - self._started, 3),
            stopped_by=self._stopped_by,
            notes=tuple(dict.fromkeys(notes)),
            common=self.shared,
        )

    def _status(self) -> tuple[Status, str]:
        best, unserved = self._best, self._unserved
        if (cause := best.impossibility) and cause.scenario is not None:
            unserved = cause.scenario, worded(self.instances[cause.scenario], cause)
        if unserved:
            return (
                "infeasible",
                f"no network can serve scenario {self.names[unserved[0]]}: {unserved[1]}",
            )
        if cause:
            return "infeasible", cause.text
        if not best.plans:
            return "unknown", "no network that serves every scenario was found in the time"
        if best.is_optimal:
            return "optimal", "the bound proves this network optimal"
        return "feasible", "the best network found in the time"

    def _networks(self) -> tuple[ComparedNetwork, ...]:
        """A scenario's own network is the cheapest there of all, in case its run was cut short."""
        best = self._best
        costs = tuple(checked(*each).cost for each in zip(best.instances, best.plans, strict=True))
        outcomes: tuple[Outcome, ...] = ("proven" if best.is_optimal else "unproven",) * len(costs)
        chosen = ComparedNetwork("all", None, best.opened, costs, outcomes, best.cost)
        found = {scenario: self._described(each) for scenario, each in self._compared.items()}
        found = {n: chosen if e.open_warehouses == best.opened else e for n, e in found.items()}
        networks = [chosen]
        for scenario, own in sorted(found.items()):
            if scenario == MEAN:
                networks.append(replace(own, planned_for="mean"))
            else:
                cheapest = min(
                    own, chosen, *found.values(), key=lambda e: _or_inf(e.costs[scenario])
                )
                networks.append(
                    replace(cheapest, planned_for="scenario", scenario=self.names[scenario])
                )
        return tuple(networks)

    def _described(self, network: Network) -> ComparedNetwork:
        costs = list(map(_cost, self.instances, network.shippings))
        return ComparedNetwork(
            "all",
            None,
            tuple(network.opened.nonzero()[0].tolist()),
            tuple(cost if cost < math.inf else None for cost in costs),
            tuple(map(_outcome, network.shippings)),
            self._best.mean(costs) if max(costs) < math.inf else None,
        )


def _solve(
    instance: Instance, seconds: float, seed: int, progress: Callback | None = None
) -> Result:
    run = Run(instance, seconds, seed, progress=progress, prices_promise=False)
    return run.execute(time.monotonic())


def _cost(instance: Instance, shipping: Shipping) -> float:
    if shipping.plan is None:
        return math.inf
    return round(shipping.cost) if instance.has_whole_costs else float(f"{shipping.cost:.15g}")


def _outcome(shipping: Shipping) -> Outcome:
    if shipping.plan is None:
        return "infeasible" if shipping.lower_bound == math.inf else "unknown"
    return "proven" if shipping.is_optimal else "unproven"


def _or_inf(cost: float | None) -> float:
    return math.inf if cost is None else cost
