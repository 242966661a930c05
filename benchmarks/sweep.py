"""Instances of any shape, one per seed: is there a cliff that a user can fall off?

A run passes if it has a plan within 2 s, is within 1% of its own bound or 0.5% of a longer run,
and is at most 0.1% behind a plain annealer that is given the same time.
"""

import argparse
import math

import baseline
import wlp
from drawn_shapes import draw
from harness import row


def above(cost: float | None, other: float | None) -> float:
    return -math.inf if other is None else math.inf if cost is None else cost / other - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="seed")
    parser.add_argument("last", type=int)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--longer", type=float, default=60, help="seconds; 0 for no longer run")
    arguments, failures = parser.parse_args(), []
    row(
        "seed", "status", "first plan", "gap", "above the longer run", "above the annealer", "shape"
    )
    for seed in range(arguments.first, arguments.last + 1):
        (shape, instance), trace = draw(seed), wlp.Trace()
        run = wlp.solve(instance, arguments.seconds, 1, progress=trace)
        first = next((p.seconds for p in trace.points if p.cost is not None), math.inf)
        gap, longer, annealed = math.inf if run.gap is None else run.gap, None, None
        if run.status != "infeasible":
            # Within these gaps, the bound itself shows that the others cannot do enough better.
            if gap > 0.01 and arguments.longer:
                longer = wlp.solve(instance, arguments.longer, 1).cost
            if gap > 0.001 and (plan := baseline.annealed(instance, arguments.seconds)):
                annealed = wlp.validate(instance, plan).cost
            if first > 2 or above(run.cost, longer) > 0.005 or above(run.cost, annealed) > 0.001:
                failures.append(seed)
        others = (
            "" if each is None else f"{above(run.cost, each):+.3%}" for each in (longer, annealed)
        )
        row(seed, run.status, first, f"{gap:.3%}", *others, " ".join(map(str, shape.values())))
    print(f"{len(failures)} of {arguments.last + 1 - arguments.first} fail:", *failures)


if __name__ == "__main__":
    main()
