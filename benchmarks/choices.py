"""Sizes, regions and plants: beside HiGHS on the exported model, and at a large size."""

import argparse
import math
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

import wlp
from harness import row

KINDS = ("sizes", "regions", "plants", "binding plants")
SIZES = np.array([0.5, 1, 2])
NEAR = 1.001  # of the optimum


def network(sites: int, stores: int, seed: int) -> wlp.Instance:
    return wlp.generate_network(sites, stores, seed, open_warehouses=sites // 5)


def with_sizes(plain: wlp.Instance) -> wlp.Instance:
    """Each site in three sizes, with economies of scale."""
    site = np.repeat(np.arange(plain.num_warehouses), len(SIZES))
    size, middle = np.tile(SIZES, plain.num_warehouses), np.median(plain.capacity)
    rent = plain.fixed_cost * (middle / plain.capacity) ** 0.7
    return wlp.Instance(
        np.ceil(middle * size),
        np.rint(rent[site] * size**0.7),
        plain.demand,
        plain.supply_cost[:, site] + 5 / size,
        warehouse_coordinates=plain.warehouse_coordinates[site],
        store_coordinates=plain.store_coordinates,
        geographic=False,
        sites=[f"Site {number + 1}" for number in site],
    )


def with_regions(plain: wlp.Instance, rng: np.random.Generator) -> wlp.Instance:
    """Four strips from west to east: two may open few sites, and two must open many."""
    strip = np.argsort(np.argsort(plain.warehouse_coordinates[:, 0])) * 4 // plain.num_warehouses
    usual = plain.num_warehouses // 20
    ranges = [(0, usual - 1), (0, usual), (usual + 1, None), (usual + 1, usual + 2)]
    limits = {f"Strip {n}": each for n, each in zip(rng.permutation(4), ranges, strict=True)}
    return plain.replace(regions=[f"Strip {n}" for n in strip]).restrict(limits=limits)


def with_plants(
    plain: wlp.Instance, rng: np.random.Generator, count: int, room: float
) -> wlp.Instance:
    """Together they can make `room` times the demand. Inbound transport costs half as much."""
    points = rng.uniform(0, 1000, (count, 2))
    lengths = np.linalg.norm(plain.warehouse_coordinates[:, None] - points, axis=2)
    shares = rng.uniform(0.5, 1.5, count)
    capacity = np.ceil(room * plain.demand.sum() * shares / shares.sum())
    plants = wlp.Plants(lengths / 2, capacity, rng.uniform(20, 120, count), coordinates=points)
    return plain.replace(plants=plants)


def draw(kind: str, seed: int, sites: int = 40, stores: int = 250) -> wlp.Instance:
    plain, rng = network(sites, stores, seed), np.random.default_rng(seed)
    if kind == "sizes":
        return with_sizes(plain)
    if kind == "regions":
        return with_regions(plain, rng)
    return with_plants(plain, rng, 4, math.inf if kind == "plants" else 1.1)


def large(seed: int, plants: int) -> wlp.Instance:
    sized = with_sizes(network(200, 5000, seed))
    return with_plants(sized, np.random.default_rng(seed), plants, 1.1) if plants else sized


def highs_run(instance: wlp.Instance, target: float, seconds: float) -> tuple[float, float, float]:
    """Its bound, cost and seconds, on one thread, when it reaches the target or its time is up.

    Flows are continuous, which is quicker and has the same optimum.
    """
    import highspy

    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "objective_target": target}
    for option, value in (options | {"time_limit": seconds}).items():
        highs.setOptionValue(option, value)
    with tempfile.TemporaryDirectory() as folder:
        wlp.export_model(instance, path := Path(folder, "model.mps"))
        highs.readModel(str(path))
    flows = np.flatnonzero([name[0] in "fx" for name in highs.getLp().col_names_])
    highs.changeColsIntegrality(len(flows), flows.astype(np.int32), np.zeros(len(flows), np.uint8))
    started, moments = time.monotonic(), []

    def on_plan(event: highspy.HighsCallbackEvent) -> None:
        """HiGHS may go on for seconds after it has reached its target."""
        if event.data_out.objective_function_value <= target:
            moments.append(time.monotonic())

    highs.cbMipImprovingSolution.subscribe(on_plan)
    highs.run()
    info, ended = highs.getInfo(), min([*moments, time.monotonic()])
    return info.mip_dual_bound, info.objective_function_value, ended - started


def compare(kind: str, seeds: range, seconds: float, single_source: bool) -> None:
    """A row per network, and one for all. Where wlp has no proof, its bound is the yardstick."""
    gaps, proven, sooner, reached = [], [], [], 0
    for seed in seeds:
        instance, trace = draw(kind, seed).restrict(single_source=single_source), wlp.Trace()
        run = wlp.solve(instance, seconds, 1, progress=trace)
        target = NEAR * run.lower_bound
        ours = next((p.seconds for p in trace.points if p.cost and p.cost <= target), math.inf)
        bound, cost, theirs = highs_run(instance, target, seconds)
        assert bound <= run.cost * (1 + 1e-7) and run.lower_bound <= cost * (1 + 1e-7)
        gaps.append(run.gap)
        sooner.append(theirs / ours)
        proven += [run.seconds] * (run.status == "optimal")
        reached += cost <= target
        times = f"{run.seconds:.2f}", f"{ours:.2f}", f"{'over ' * (cost > target)}{theirs:.2f}"
        row(kind, seed, f"{run.gap:.4%}", *times, f"{cost / run.cost - 1:+.3%}")
    print(
        f"{kind}: widest gap {max(gaps):.4%}; {len(proven)} proven, in a median of "
        f"{statistics.median(proven or [math.nan]):.2f} s; HiGHS reached {reached}, and took at "
        f"least {statistics.median(sooner):.1f} times as long in the median"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="+", choices=[*KINDS, "large"])
    parser.add_argument("--first", type=int, default=1, help="seed")
    parser.add_argument("--count", type=int, default=30, help="networks of each kind")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--single-source", action="store_true")
    arguments = parser.parse_args()
    for kind in arguments.kinds:
        if kind != "large":
            row("kind", "seed", "gap", "seconds", "to 0.1%", "HiGHS to 0.1%", "HiGHS above wlp")
            seeds = range(arguments.first, arguments.first + arguments.count)
            compare(kind, seeds, arguments.seconds, arguments.single_source)
            continue
        row("seed", "plants", "seconds", "gap", "seconds to the best")
        for seed in range(arguments.first, arguments.first + 3):
            for plants, seconds in (0, 30), (10, 60):
                instance = large(seed, plants).restrict(single_source=arguments.single_source)
                run = wlp.solve(instance, seconds, 1)
                row(seed, plants, seconds, f"{run.gap:.3%}", run.seconds_to_best)


if __name__ == "__main__":
    main()
