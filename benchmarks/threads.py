"""Do cores add up? Two threads get 0.6 of the time that one gets. Needs two idle cores."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import fmean

import field
import wlp
from drawn_shapes import draw
from harness import real_set, row

SHARE = 0.6
SLOW_SHAPES = 9010, 11033, 11049, 11075, 11089, 11097


def families() -> dict[str, dict]:
    """Per family and name, a function that gives the instance."""
    medians = [each for each in field.rows() if each["file"].startswith(("rl5934", "ds"))]
    return {
        "real": {path.stem: partial(wlp.read_instance, path) for path in real_set()},
        "medians": {f"{m['file']} {m['parameters']}": partial(field.load, m) for m in medians},
        "shapes": {seed: lambda seed=seed: draw(seed)[1] for seed in SLOW_SHAPES},
    }


def cost(instance: wlp.Instance, seconds: float, threads: int, seed: int) -> float:
    return wlp.solve(instance, seconds, seed, threads=threads).cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help="real, medians or shapes; by default all")
    parser.add_argument("--seconds", type=float, default=10, help="for one thread")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4])
    arguments = parser.parse_args()
    seconds, seeds = arguments.seconds, arguments.seeds
    row("family", "instance", "two threads above one")
    for family in arguments.families or families():
        excesses = []
        for name, load in families()[family].items():
            instance = load()
            with ProcessPoolExecutor(2) as pool:  # so that both cores are busy on either side
                alone = list(pool.map(partial(cost, instance, seconds, 1), seeds))
            paired = [cost(instance, SHARE * seconds, 2, seed) for seed in seeds]
            excesses.append(fmean(paired) / fmean(alone) - 1)
            row(family, name, f"{excesses[-1]:+.4%}")
        row(family, "mean", f"{fmean(excesses):+.4%}")


if __name__ == "__main__":
    main()
