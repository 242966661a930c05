"""Where conflicts decide how many warehouses open: a short run beside a longer one."""

import argparse
from itertools import product
from pathlib import Path

import wlp
from drawn_shapes import draw
from harness import ROOT, row, solve

RATIOS, DENSITIES = (6, 10, 20), (0.05, 0.15, 0.25)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--other", type=Path, default=ROOT, help="a built checkout for the longer")
    parser.add_argument("--seconds", type=float, nargs=2, default=[10, 60])
    arguments = parser.parse_args()
    instances = {
        f"ratio {ratio}, density {density}": wlp.generate_instance(
            200, 500, 5, conflict_density=density, capacity_ratio=ratio
        )
        for ratio, density in product(RATIOS, DENSITIES)
    }
    path = ROOT / "scratch" / "conflicts.dzn"
    path.parent.mkdir(exist_ok=True)
    row("instance", "cost", "gap", "the longer run's cost", "above it")
    for name, instance in [*instances.items(), ("drawn shape 1077", draw(1077)[1])]:
        reach = instance.rules.max_distance
        wlp.write_instance(instance.restrict(max_distance=None), path)
        flags = ["--max-distance", reach] if reach else []
        short, long = (
            solve(path, seconds, 1, *flags, root=root.resolve())
            for seconds, root in zip(arguments.seconds, (ROOT, arguments.other), strict=True)
        )
        above = f"{short['cost'] / long['cost'] - 1:+.3%}"
        row(name, short["cost"], f"{short['gap']:.2%}", long["cost"], above)


if __name__ == "__main__":
    main()
