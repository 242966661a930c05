"""A version stands for one path through the search.

If this fails, the path has changed: raise the version, then pin it with `make pin-replays`.
"""

import json
import sys
import zlib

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
}
VARIANTS = {
    "": lambda instance: instance,
    "single-source": lambda instance: instance.restrict(single_source=True),
    "max-open": lambda instance: instance.restrict(max_open=30),
    "min-open": lambda instance: instance.restrict(min_open=35),
    "penalty": lambda instance: instance.replace(penalty=10**6).restrict(max_open=15),
    "uncapacitated": lambda instance: instance.replace(capacity=instance.capacity + 10**9),
}


def replays():
    outcomes = {}
    for name, iterations in RUNS.items():
        file, _, variant = name.partition(" ")
        instance = VARIANTS[variant](wlp.read_instance(DATA / file))
        run = wlp.solve(instance, 2, 7, iterations=iterations)
        plan = zlib.crc32(repr(list(run.solution)).encode())
        outcomes[name] = f"{run.cost} {run.lower_bound} {run.evaluations} {plan:08x}"
    return outcomes


def test_the_search_takes_the_path_of_its_version():
    assert json.loads(PINS.read_text()) == {"version": wlp.__version__, "runs": replays()}


if __name__ == "__main__":
    if json.loads(PINS.read_text())["version"] == wlp.__version__:
        sys.exit(f"{wlp.__version__} is pinned already; a new path needs a new version")
    PINS.write_text(json.dumps({"version": wlp.__version__, "runs": replays()}, indent=1) + "\n")
