"""The published costs of the benchmark instances. `published.md` credits them."""

import csv
from importlib.resources import files

# The columns that hold a method's cost, with their headings in tables.
METHODS = {
    "par_gurobi": "PAR",
    "lns_best": "LNS",
    "sa_best": "SA best",
    "sa_mean": "SA mean",
    "par_earlier": "PAR earlier",
    "gurobi_2h": "Gurobi 2 h",
}


def published_costs() -> dict[str, dict[str, float | None]]:
    """The published costs of the 80 benchmark instances, by the name of their file.

    Each has `best_known`, `proven_optimal`, and a cost or None per method: `par_gurobi`,
    `lns_best`, `sa_best`, `sa_mean`, `par_earlier` and `gurobi_2h`. The solver never reads them.
    """
    lines = files("wlp.bench").joinpath("published.csv").read_text().splitlines()
    return {
        row["instance"]: {
            "proven_optimal": row["proven_optimal"] == "yes",
            **{key: _cost(row[key]) for key in ("best_known", *METHODS)},
        }
        for row in csv.DictReader(lines)
    }


def _cost(text: str) -> float | None:
    if not text:
        return None
    return int(text) if text.isdecimal() else float(text)
