"""Scenarios, a share of service and least throughputs, on drawn networks beside HiGHS.

Both get one thread. The mark is 0.1% above the optimum, and HiGHS has continuous flows.
"""

import argparse
import math
import statistics
import time
from collections.abc import Sequence

import numpy as np

import wlp
from harness import row

KINDS = ("scenarios", "service", "throughput")
NEAR = 1.001  # of the optimum


def with_service(plain: wlp.Instance) -> wlp.Instance:
    """90% must come from within a distance that 97% could, if all warehouses were open."""
    offsets = plain.store_coordinates[:, None] - plain.warehouse_coordinates
    nearest = np.repeat(np.linalg.norm(offsets, axis=2).min(axis=1), plain.demand)
    return plain.restrict(service_distance=math.ceil(np.quantile(nearest, 0.97)), min_service=0.9)


def with_throughputs(plain: wlp.Instance) -> wlp.Instance:
    """Warehouses are cheap, but must be three quarters full."""
    return plain.replace(fixed_cost=plain.fixed_cost // 4, min_throughput=3 * plain.capacity // 4)


def futures(plain: wlp.Instance, seed: int, count: int = 5) -> list[wlp.Instance]:
    """In each, demand has another level, and grows in another part of the map."""
    rng, points, instances = np.random.default_rng(seed), plain.store_coordinates, []
    for _ in range(count):
        offsets = np.linalg.norm(points - points[rng.integers(len(points))], axis=1)
        factors = rng.uniform(0.7, 1.3) * (1 + rng.random() * (offsets < 0.3 * np.ptp(points)))
        demand = np.ceil(plain.demand * factors * rng.uniform(0.8, 1.2, len(points)))
        instances.append(plain.replace(demand=demand))
    return instances


def draw(kind: str, seed: int, sites: int = 30, stores: int = 150) -> list[wlp.Instance]:
    plain = wlp.generate_network(sites, stores, seed, open_warehouses=sites // 4)
    if kind == "scenarios":
        return futures(plain, seed)
    return [with_service(plain) if kind == "service" else with_throughputs(plain)]


def highs_run(instances: Sequence[wlp.Instance], target: float, seconds: float) -> float:
    """The seconds until it has reached the target; infinite if it has not."""
    import highspy

    highs, first = highspy.Highs(), instances[0]
    options = {"output_flag": False, "threads": 1, "objective_target": target}
    for option, value in (options | {"time_limit": seconds}).items():
        highs.setOptionValue(option, value)
    stores, count = first.supply_cost.shape
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, opens := np.arange(count), first.fixed_cost.astype(float))
    highs.changeColsIntegrality(count, opens, np.ones(count, np.uint8))

    def add(least: float, most: float, columns: object, values: object) -> None:
        highs.addRow(least, most, len(columns), np.array(columns), np.array(values, float))

    for each in instances:  # the variables are shares of a store's demand
        arcs = highs.getNumCol() + np.arange(stores * count).reshape(stores, count)
        highs.addVars(arcs.size, np.zeros(arcs.size), np.ones(arcs.size))
        cost = each.supply_cost * each.demand[:, None] / len(instances)
        highs.changeColsCost(arcs.size, arcs.ravel(), cost.ravel())
        for own in arcs:
            add(1, 1, own, np.ones(count))
        for warehouse, own in enumerate(arcs.T):
            add(-math.inf, 0, [*own, warehouse], [*each.demand, -each.capacity[warehouse]])
            if each.min_throughput is not None:
                add(0, math.inf, [*own, warehouse], [*each.demand, -each.min_throughput[warehouse]])
            for arc in own:
                add(-math.inf, 0, [arc, warehouse], [1, -1])
        if share := each.rules.min_service:
            offsets = each.store_coordinates[:, None] - each.warehouse_coordinates
            is_near = np.linalg.norm(offsets, axis=2) <= each.rules.service_distance
            promised = math.ceil(share * each.demand.sum())
            add(promised, math.inf, arcs[is_near], each.demand[is_near.nonzero()[0]])
    started, moments = time.monotonic(), [math.inf]

    def on_plan(event: highspy.HighsCallbackEvent) -> None:
        if event.data_out.objective_function_value <= target:
            moments.append(time.monotonic() - started)

    highs.cbMipImprovingSolution.subscribe(on_plan)
    highs.run()
    assert highs.getInfo().mip_dual_bound <= target / NEAR * (1 + 1e-6), "HiGHS refutes the plan"
    assert highs.getInfo().objective_function_value >= target / NEAR * (1 - 1e-5), "and the bound"
    return min(moments)


def compare(kind: str, seeds: range, seconds: float) -> list[object]:
    """A row per network. Returns one for all."""
    gaps, proofs, ours, theirs = [], [], [], []
    for seed in seeds:
        instances, seen = draw(kind, seed), []
        if kind == "scenarios":
            run = wlp.scenarios(instances, None, seconds, 1, progress=seen.append)
        else:
            run = wlp.solve(instances[0], seconds, 1, progress=seen.append)
        gaps.append(run.gap)
        proofs.append(next((each.seconds for each in seen if each.gap == 0), math.inf))
        ours.append(next(e.seconds for e in seen if e.cost and e.cost <= NEAR * run.cost))
        theirs.append(min(seconds, highs_run(instances, NEAR * run.cost, seconds)))
        row(kind, seed, f"{run.gap:.4%}", *(f"{e[-1]:.2f}" for e in (proofs, ours, theirs)))
    medians = [f"{statistics.median(each):.2f} s" for each in (proofs, ours, theirs)]
    sooner = statistics.median(np.divide(theirs, ours))
    return [kind, f"{gaps.count(0)} of {len(gaps)}", *medians, f"{sooner:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="+", choices=KINDS)
    parser.add_argument("--first", type=int, default=1, help="seed")
    parser.add_argument("--count", type=int, default=20, help="networks of each kind")
    parser.add_argument("--seconds", type=float, default=30)
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    row("kind", "seed", "gap", "to the proof", "to the mark", "HiGHS to the mark")
    for each in [compare(kind, seeds, arguments.seconds) for kind in arguments.kinds]:
        row(*each)


if __name__ == "__main__":
    main()
