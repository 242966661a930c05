"""A version stands for one path through the search.

If this fails, the path has changed: raise the version, then pin it with `make pin-replays`.
"""

import json
import sys
import zlib

import numpy as np

import wlp
from support import DATA, ROOT

PINS = ROOT / "tests" / "replays.json"
RUNS = {  # iterations
    "medium.dzn": 30_000,
    "crowded.dzn": 20_000,
    "regimes/few-big-warehouses.dzn": 5000,
    "regimes/no-conflicts.dzn": 10_000,
    "medium.dzn single-source": 5000,
    "medium.dzn max-open": 10_000,
    "medium.dzn min-open": 10_000,
    "medium.dzn penalty": 10_000,
    "regimes/no-conflicts.dzn uncapacitated": 300,
    "medium.dzn plants": 10_000,
    "medium.dzn plants single-source": 5000,
    "medium.dzn penalty plants": 5000,
    "medium.dzn sizes": 10_000,
    "medium.dzn decimals": 5000,
    "medium.dzn late-cost": 5000,
    "medium.dzn plants late-cost": 5000,
    "medium.dzn threads": 20_000,
    "toy.dzn merged": 600,
}


def spread(rows, columns, size):
    """Numbers that look random, whatever NumPy's generators become."""
    return (np.arange(rows)[:, None] ** 2 * 31 + np.outer(range(rows), range(columns)) * 17) % size


def with_plants(instance):
    inbound = 1 + (spread(instance.num_warehouses, 3, 23) + [0, 5, 10])
    return instance.replace(plants=wlp.Plants(inbound, [instance.demand.sum() // 3 + 9] * 3))


def with_many_stores(instance):
    demand, cost = 1 + np.arange(12_000) % 7, 1 + spread(12_000, instance.num_warehouses, 997)
    return wlp.Instance(instance.capacity * 250, instance.fixed_cost * 900, demand, cost)


VARIANTS = {
    "plants": with_plants,
    "merged": with_many_stores,
    "threads": lambda instance: instance,
    "sizes": lambda instance: instance.replace(
        sites=[f"site {w}" if w > 19 else f"site {w // 2}" for w in range(instance.num_warehouses)]
    ),
    "decimals": lambda instance: instance.replace(demand=instance.demand - 0.25),
    "late-cost": lambda instance: instance.replace(distances=instance.supply_cost).restrict(
        service_distance=15, late_cost=2.5
    ),
    "single-source": lambda instance: instance.restrict(single_source=True),
    "max-open": lambda instance: instance.restrict(max_open=30),
    "min-open": lambda instance: instance.restrict(min_open=35),
    "penalty": lambda instance: instance.replace(penalty=10**6).restrict(max_open=15),
    "uncapacitated": lambda instance: instance.replace(capacity=instance.capacity + 10**9),
}


def replays():
    outcomes = {}
    for name, iterations in RUNS.items():
        file, *variants = name.split()
        instance = wlp.read_instance(DATA / file)
        for variant in variants:
            instance = VARIANTS[variant](instance)
        run = wlp.solve(instance, 2, 7, iterations=iterations, threads=1 + ("threads" in variants))
        plan = zlib.crc32(repr(list(run.solution)).encode())
        outcomes[name] = f"{run.cost} {run.lower_bound} {run.evaluations} {plan:08x}"
    return outcomes


def test_the_search_takes_the_path_of_its_version():
    assert json.loads(PINS.read_text()) == {"version": wlp.__version__, "runs": replays()}


if __name__ == "__main__":
    pinned, runs = json.loads(PINS.read_text()), replays()
    if pinned["version"] == wlp.__version__ and not pinned["runs"].items() <= runs.items():
        sys.exit(f"{wlp.__version__} is pinned already; a new path needs a new version")
    PINS.write_text(json.dumps({"version": wlp.__version__, "runs": runs}, indent=1) + "\n")
