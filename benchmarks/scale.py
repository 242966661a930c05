"""Large generated instances: reading, the first solution, the final gap, time and memory."""

import argparse
import time
from pathlib import Path

import wlp
from harness import generate, row, solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the instance and the traces")
    parser.add_argument("seconds", type=float, nargs="+")
    parser.add_argument("--size", type=int, nargs=2, default=[3000, 7800], metavar=("W", "S"))
    parser.add_argument("--instance-seed", type=int, default=1)
    arguments = parser.parse_args()
    path = generate(arguments.folder.resolve(), *arguments.size, arguments.instance_seed)
    started = time.monotonic()
    wlp.read_instance(path)
    print(f"{path.stat().st_size / 1e6:.0f} MB, read in {time.monotonic() - started:.2f} s")
    row("limit", "wall", "CPU", "first solution", "cost", "bound", "above the bound", "MB")
    for seconds in arguments.seconds:
        trace = path.with_name(f"{path.stem}-trace-{seconds:g}.csv")
        run = solve(path, seconds, 7, "--trace", trace)
        first = next(point for point in wlp.Trace.read(trace).points if point.cost is not None)
        row(
            *(f"{each:.2f} s" for each in (seconds, run["wall"], run["cpu"], first.seconds)),
            run["cost"],
            run["lower_bound"],
            f"{run['cost'] / run['lower_bound'] - 1:.4%}",
            run["peak_memory_mb"],
        )


if __name__ == "__main__":
    main()
