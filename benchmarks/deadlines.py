"""Whether runs end within their limit, where two rival groups and a limit leave stores unserved."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

import wlp
from harness import ROOT, row, solve

CASE = ROOT / "tests" / "cases" / "deadline" / "two-groups-and-a-limit"
# Stores, warehouses, the limit on those, pairs per store, seconds, and further flags.
VARIATIONS = [
    (1000, 60, 16, 4, 8),
    (1000, 60, 20, 2, 3),
    (1000, 120, 18, 8, 5),
    (1500, 90, 27, 4, 8, "--single-source"),
    (2000, 60, 18, 4, 12),
    (2000, 120, 36, 4, 5),
    (3000, 180, 18, 3, 8),
    (4000, 60, 18, 4, 12),
    (4000, 240, 72, 4, 8),
    (4000, 240, 24, 4, 3, "--single-source"),
]


def variation(seed: int, stores: int, warehouses: int, limit: int, pairs: int) -> wlp.Instance:
    rng = np.random.default_rng(seed)
    sites, shops = rng.uniform(0, 100, (warehouses, 2)), rng.uniform(0, 100, (stores, 2))
    demand = rng.integers(5, 21, stores)
    rivals = rng.integers(0, stores, (pairs * stores, 2))
    return wlp.Instance(
        (rng.uniform(0.6, 1.3, warehouses) * demand.sum() / limit).round(),
        rng.integers(100, 300, warehouses),
        demand,
        np.linalg.norm(shops[:, None] - sites, axis=2).round(),
        rivals[rivals[:, 0] != rivals[:, 1]],
        store_groups=rng.choice(["A", "B"], stores).tolist(),
        incompatible_groups=[("A", "B")],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--checkout", type=Path, default=ROOT, help="a built one (this)")
    root = parser.parse_args().checkout
    row("Stores", "Warehouses", "Flags", "Limit", "Wall time", "Status")
    with tempfile.TemporaryDirectory() as folder:
        for seed, shape in enumerate([(1000, 60, 18, 4, 8), *VARIATIONS]):
            stores, warehouses, limit, pairs, seconds, *flags = shape
            path = Path(folder, str(seed)) if seed else CASE
            if seed:
                wlp.write_instance(variation(seed, stores, warehouses, limit, pairs), path)
            flags = ["--max-open", str(limit), *flags]
            run = solve(path, seconds, 1, *flags, root=root)
            row(stores, warehouses, " ".join(flags), seconds, f"{run['wall']:.2f}", run["status"])


if __name__ == "__main__":
    main()
