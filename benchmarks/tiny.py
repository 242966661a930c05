"""Whether `solve` settles small, awkward instances, and agrees with HiGHS on them."""

import argparse
from collections import Counter

import numpy as np

import wlp
from against_highs import highs_cost


def tiny_instance(seed: int) -> wlp.Instance:
    """Up to 8 x 15, every other one near that size, with very unequal capacities."""
    rng = np.random.default_rng(seed)
    warehouses, stores = rng.integers((1, 1) if seed % 2 else (5, 11), (9, 16))
    demand = rng.integers(1, rng.choice([5, 100, 3000]), stores)
    sizes = np.exp(rng.uniform(0, rng.choice([0.3, 2, 6]), warehouses))
    total = demand.sum() * rng.choice([1, 1.02, 1.1, 1.3, 2, 4])
    cost = rng.integers(0, rng.choice([3, 100, 100_000]), (stores, warehouses)).astype(float)
    cost[rng.random(cost.shape) < rng.choice([0, 0, 0, 0.25])] = np.inf
    density = rng.choice([0.1, 0.2, 0.3, 0.4, 0.4])
    return wlp.Instance(
        np.ceil(sizes / sizes.sum() * total),
        rng.integers(0, rng.choice([1, 500, 100_000]), warehouses),
        demand,
        cost,
        np.argwhere(np.triu(rng.random((stores, stores)) < density, 1)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=[0, 500], metavar=("FROM", "TO"))
    statuses, longest, disagreements = Counter(), 0.0, 0
    for seed in range(*parser.parse_args().seeds):
        instance = tiny_instance(seed)
        ours, theirs = wlp.solve(instance, 2, 1), highs_cost(instance, 60, instance.num_warehouses)
        statuses[ours.status] += 1
        longest = max(longest, ours.seconds)
        disagreements += ours.cost != theirs
        if ours.cost != theirs or ours.status not in ("optimal", "infeasible"):
            print(f"seed {seed}: {ours.status}, {ours.cost}; HiGHS has {theirs}", flush=True)
    print(f"{dict(statuses)}, {disagreements} disagreements, at most {longest} s")


if __name__ == "__main__":
    main()
