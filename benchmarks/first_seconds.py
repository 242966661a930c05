"""How soon large look-alikes have a good plan, beside another checkout that runs at the same time.

Both get competition time, and are stopped early. The mark is the other's cost at that point.
"""

import argparse
import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np

import wlp
from harness import LOOK_ALIKES, ROOT, row

MARKS = 1.01, 1.001
SOLVE = """
import json, pickle, sys, wlp
instance, seen = pickle.load(sys.stdin.buffer), []
def watch(state):
    seen.append([state.seconds, state.cost])
    return state.seconds > float(sys.argv[2])
wlp.solve(instance, None, int(sys.argv[1]), progress=watch)
print(json.dumps([each for each in seen if each[1] is not None]))
"""


def look_alike(warehouses: int, stores: int, seed: int, density: float, level: float):
    """As in the published instances, stores differ widely in their numbers of rivals."""
    plain = wlp.generate_instance(
        warehouses, stores, seed, conflict_density=0, fixed_cost_level=level
    )
    rng = np.random.default_rng([26, seed])
    counts = np.rint(rng.uniform(0.25, 1.75, stores) * density * stores / 2).astype(int)
    firsts = np.repeat(np.arange(stores), counts)
    seconds = (firsts + rng.integers(1, stores, len(firsts))) % stores
    pairs = np.unique(np.minimum(firsts, seconds) * stores + np.maximum(firsts, seconds))
    return plain.replace(incompatible_pairs=np.column_stack(np.divmod(pairs, stores)))


def history(root: Path, instance: bytes, seed: int, seconds: float) -> list[list[float]]:
    command = [sys.executable, "-c", SOLVE, str(seed), str(seconds)]
    return json.loads(subprocess.check_output(command, input=instance, cwd=root))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout in which `make compile` has run")
    parser.add_argument("--seconds", type=float, default=25, help="after which runs are stopped")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    arguments = parser.parse_args()
    row("shape", "within 1%", "the other", "within 0.1%", "the other", "cost above the other's")
    for shape in [*(s for s in LOOK_ALIKES if s[0] >= 2000), (2800, 7600, 6, 0.07, 1.9)]:
        instance, figures = pickle.dumps(look_alike(*shape)), []
        for seed in arguments.seeds:
            run = partial(history, instance=instance, seed=seed, seconds=arguments.seconds)
            with ThreadPoolExecutor(2) as pool:
                sides = list(pool.map(run, [ROOT, arguments.other.resolve()]))
            last = sides[1][-1][1]
            times = [
                next((seconds for seconds, cost in side if cost <= mark * last), np.inf)
                for mark in MARKS
                for side in sides
            ]
            figures.append([*times, sides[0][-1][1] / last - 1])
        *times, excess = map(fmean, zip(*figures, strict=True))
        row(shape, *(f"{each:.2f} s" for each in times), f"{excess:+.3%}")


if __name__ == "__main__":
    main()
