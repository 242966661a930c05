"""The field's benchmark files without conflicts, beside their best known costs."""

import argparse
import csv

from harness import ROOT, row, solve, third_party


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    paths = {f"{path.parent.name}/{path.name}": path for path in third_party("classic")}
    row("file", "cost", "best known", "above it", "gap to our bound", "seconds to best", "seconds")
    for known in csv.DictReader(
        (ROOT / "benchmarks" / "classic-values.csv").read_text().splitlines()
    ):
        if known["problem"] == "single-source":
            continue
        options = ["--set-capacity", "inf"] * (known["problem"] == "uncapacitated")
        run = solve(paths[known["file"]], arguments.seconds, arguments.seed, *options)
        row(
            known["file"],
            round(run["cost"], 3),
            known["best_known"] + "*" * (known["proven_optimal"] == "yes"),
            f"{run['cost'] / float(known['best_known']) - 1:+.4%}",
            "optimal" if run["status"] == "optimal" else f"{run['gap']:.2%}",
            run["seconds_to_best"],
            run["seconds"],
        )


if __name__ == "__main__":
    main()
