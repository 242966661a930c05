"""A huge penalty that no good plan pays: a run with it beside one without."""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import wlp
from harness import row
from suite import CASES, remote_towns

PENALTY = 10**6


def cost(seed: int, seconds: float, penalty: float | None) -> float:
    if seed:
        instance = remote_towns(seed)
    else:
        warnings.simplefilter("ignore", wlp.InputWarning)
        places = wlp.read_instance(CASES / "penalties" / "remote-towns.csv", cost_per_distance=1)
        instance = places.restrict(max_distance=90)
    return wlp.solve(instance.replace(penalty=penalty), seconds, 1).cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float, nargs="*", default=[1, 3])
    row("seconds", "remote-towns.csv", "mean of twenty more", "worst", "best")
    for seconds in parser.parse_args().seconds:
        changes = []
        with ProcessPoolExecutor(2) as pool:
            for seed in range(21):
                penalised, plain = pool.map(cost, [seed] * 2, [seconds] * 2, [PENALTY, None])
                changes.append(penalised / plain - 1)
        first, *more = changes
        row(seconds, *(f"{each:+.2%}" for each in (first, fmean(more), max(more), min(more))))


if __name__ == "__main__":
    main()
