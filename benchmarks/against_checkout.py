"""This checkout beside another built one, such as a release: the same runs at the same time."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

import wlp
from harness import DATA, LOOK_ALIKES, ROOT, generate, real_set, row, solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout in which `make compile` has run")
    parser.add_argument("part", choices=["real", "large", "regimes"])
    parser.add_argument("--time-factor", type=float, default=0.1, help="of competition time")
    parser.add_argument("--seconds", type=float, help="instead")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--share", type=float, default=1, help="of that time, for this checkout")
    parser.add_argument("--threads", type=int, default=1, help="for this one; then they take turns")
    arguments = parser.parse_args()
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
