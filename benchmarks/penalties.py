"""A huge penalty that no good plan pays: what it changes, beside what another seed changes."""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import wlp
from harness import row
from suite import CASES, remote_towns

RUNS = (None, 1), (10**6, 1), (None, 2)  # a penalty and a seed


def cost(seed: int, seconds: float, penalty: float | None, run_seed: int) -> float:
    if seed:
        instance = remote_towns(seed)
    else:
        warnings.simplefilter("ignore", wlp.InputWarning)
        places = wlp.read_instance(CASES / "penalties" / "remote-towns.csv", cost_per_distance=1)
        instance = places.restrict(max_distance=90)
    return wlp.solve(instance.replace(penalty=penalty), seconds, run_seed).cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float, nargs="*", default=[1, 3])
    row(
        "seconds", "change", "remote-towns.csv", "mean of twenty more", "worst", "best", "over 0.3%"
    )
    for seconds in parser.parse_args().seconds:
        with ProcessPoolExecutor(2) as pool:
            runs = [[pool.submit(cost, s, seconds, *each) for each in RUNS] for s in range(21)]
        for position, name in ((1, "the penalty"), (2, "the seed")):
            first, *more = changes = [
                each[position].result() / each[0].result() - 1 for each in runs
            ]
            figures = (f"{each:+.2%}" for each in (first, fmean(more), max(more), min(more)))
            row(seconds, name, *figures, sum(abs(each) > 0.003 for each in changes))


if __name__ == "__main__":
    main()
