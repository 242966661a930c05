"""This checkout beside another built one, such as a release: the same runs at the same time."""

import argparse
import json
import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean

import wlp
from drawn_shapes import draw
from harness import DATA, LOOK_ALIKES, ROOT, generate, real_set, row, solve

SOLVE = """
import json, pickle, sys, wlp
run = wlp.solve(pickle.load(sys.stdin.buffer), float(sys.argv[1]), 1)
print(json.dumps([run.cost, run.gap]))
"""


def solve_in(root: Path, instance: wlp.Instance, seconds: float) -> list[float | None]:
    """The cost and the gap."""
    command = [sys.executable, "-c", SOLVE, str(seconds)]
    return json.loads(subprocess.check_output(command, input=pickle.dumps(instance), cwd=root))


def compare_shapes(other: Path, first: int, last: int, seconds: float) -> None:
    row("seed", "above the other's", "gap", "the other's", "shape")
    excesses = []
    for seed in range(first, last + 1):
        shape, instance = draw(seed)
        with ThreadPoolExecutor(2) as pool:
            runs = pool.map(partial(solve_in, instance=instance, seconds=seconds), [ROOT, other])
        (ours, theirs), gaps = zip(*runs, strict=True)
        excesses.append(0 if ours == theirs else (ours or math.inf) / (theirs or math.inf) - 1)
        shown = ("" if gap is None else f"{gap:.3%}" for gap in gaps)
        row(seed, f"{excesses[-1]:+.3%}", *shown, " ".join(map(str, shape.values())))
    print(f"mean {fmean(excesses):+.4%}, worst {max(excesses):+.3%}, best {min(excesses):+.3%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout in which `make compile` has run")
    parser.add_argument("part", choices=["real", "large", "regimes", "shapes"])
    parser.add_argument("--shapes", type=int, nargs=2, default=[7000, 7119], help="first and last")
    parser.add_argument("--time-factor", type=float, default=0.1, help="of competition time")
    parser.add_argument("--seconds", type=float, help="instead")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--share", type=float, default=1, help="of that time, for this checkout")
    parser.add_argument("--threads", type=int, default=1, help="for this one; then they take turns")
    arguments = parser.parse_args()
    if arguments.part == "shapes":
        compare_shapes(arguments.other.resolve(), *arguments.shapes, arguments.seconds or 10)
        return
    paths = {
        "real": real_set,
        "large": lambda: [generate(ROOT / "scratch", *shape) for shape in LOOK_ALIKES],
        "regimes": lambda: sorted((DATA / "regimes").glob("*.dzn")),
    }[arguments.part]()
    row("instance", "costs", "the other's", "mean above the other's", "gap", "the other's")
    excesses = []
    for path in paths:
        share = arguments.time_factor * wlp.read_instance(path).competition_time
        seconds, runs = arguments.seconds or round(share, 3), []
        for seed in arguments.seeds:
            own = path, round(seconds * arguments.share, 3), seed, "--threads", arguments.threads
            with ThreadPoolExecutor(2 if arguments.threads == 1 else 1) as pool:
                other = pool.submit(solve, path, seconds, seed, root=arguments.other.resolve())
                pair = [pool.submit(solve, *own), other]
            runs.append([each.result() for each in pair])
        sides = list(zip(*runs, strict=True))
        ours, theirs = ([run["cost"] for run in side] for side in sides)
        excesses.append(fmean(ours) / fmean(theirs) - 1)
        gaps = (f"{fmean(run['gap'] for run in side):.3%}" for side in sides)
        row(path.stem, ours, theirs, f"{excesses[-1]:+.4%}", *gaps)
    print(f"mean {fmean(excesses):+.4%}")


if __name__ == "__main__":
    main()
