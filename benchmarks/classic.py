"""The field's benchmark files without conflicts, beside their best known costs."""

import argparse
import csv
from collections import defaultdict
from statistics import fmean

from harness import ROOT, row, solve, third_party

SINGLE_SOURCE_SECONDS = {
    "holmberg": 5,
    "diaz-fernandez": 10,
    "orlib-large": 10,
    "yang": 30,
    "avella-boccia": 60,
}
OPTIONS = {
    "multi-source": [],
    "uncapacitated": ["--set-capacity", "inf"],
    "single-source": ["--single-source"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--seconds", type=float, help="per file (10, or by family if single-source)"
    )
    parser.add_argument("--single-source", action="store_true", help="that problem's files")
    parser.add_argument("--families", nargs="+", metavar="NAME", help="only these")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    paths = {f"{path.parent.name}/{path.name}": path for path in third_party("classic")}
    excess = defaultdict(list)
    row("file", "cost", "best known", "above it", "gap to our bound", "seconds to best", "seconds")
    for known in csv.DictReader(
        (ROOT / "benchmarks" / "classic-values.csv").read_text().splitlines()
    ):
        family, single = known["file"].partition("/")[0], known["problem"] == "single-source"
        if single != arguments.single_source or family not in (arguments.families or [family]):
            continue
        seconds = arguments.seconds or (SINGLE_SOURCE_SECONDS[family] if single else 10)
        run = solve(paths[known["file"]], seconds, arguments.seed, *OPTIONS[known["problem"]])
        excess[family].append(run["cost"] / float(known["best_known"]) - 1)
        row(
            known["file"],
            round(run["cost"], 3),
            known["best_known"] + "*" * (known["proven_optimal"] == "yes"),
            f"{excess[family][-1]:+.4%}",
            "optimal" if run["status"] == "optimal" else f"{run['gap']:.2%}",
            run["seconds_to_best"],
            run["seconds"],
        )
    print(*(f"{family}: mean {fmean(each):+.4%}" for family, each in excess.items()), sep="\n")


if __name__ == "__main__":
    main()
