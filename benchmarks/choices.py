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
HIGHS_SECONDS = 120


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


def highs_run(instance: wlp.Instance) -> tuple[float, list[tuple[float, float]], float]:
    """Its bound, the seconds and cost of each plan, and its seconds in all; on one thread."""
    import highspy

    highs, plans = highspy.Highs(), []
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-6}.items():
        highs.setOptionValue(option, value)
    highs.setOptionValue("time_limit", float(HIGHS_SECONDS))
    with tempfile.TemporaryDirectory() as folder:
        wlp.export_model(instance, path := Path(folder, "model.mps"))
        highs.readModel(str(path))
    started = time.monotonic()
    highs.cbMipImprovingSolution.subscribe(
        lambda event: plans.append(
            (time.monotonic() - started, event.data_out.objective_function_value)
        )
    )
    highs.run()
    return highs.getInfo().mip_dual_bound, plans, time.monotonic() - started


def compare(kind: str, seeds: range, seconds: float, single_source: bool) -> None:
    """A row per network, and one for all. The optimum is the higher of the two bounds."""
    excesses, sooner, proofs = [], [], []
    for seed in seeds:
        instance, trace = draw(kind, seed).restrict(single_source=single_source), wlp.Trace()
        run = wlp.solve(instance, seconds, 1, progress=trace)
        bound, plans, their_end = highs_run(instance)
        optimum = max(bound, run.lower_bound)
        ours, theirs = (
            min((at for at, cost in found if cost and cost <= NEAR * optimum), default=math.inf)
            for found in ([(point.seconds, point.cost) for point in trace.points], plans)
        )
        excesses.append(run.cost / optimum - 1)
        sooner.append(theirs / ours)
        proofs.append(their_end / run.seconds if run.status == "optimal" else 0)
        times = (f"{each:.2f}" for each in (ours, theirs, run.seconds, their_end))
        row(kind, seed, f"{excesses[-1]:.4%}", f"{run.gap:.4%}", *times)
    print(
        f"{kind}: at worst {max(excesses):.4%} above; {np.count_nonzero(proofs)} proven; in the "
        f"median {statistics.median(sooner):.1f} times sooner to 0.1%, and "
        f"{statistics.median(proofs):.1f} times sooner to the proof"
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
            row("kind", "seed", "above", "gap", "to 0.1%", "HiGHS", "in all", "HiGHS")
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
