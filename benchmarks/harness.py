"""What the benchmark scripts share: the data, and a run of the command line."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "data"
EXTERNAL = Path(os.environ.get("WLP_BENCHMARK_DATA") or DATA / "external").resolve()
WLP = [sys.executable, "-m", "wlp"]
# Warehouses, stores, seed, conflict density and fixed-cost level. The last two are not tuned on.
LOOK_ALIKES = [
    (1100, 2900, 4, 0.06, 0.75),
    (1400, 2800, 3, 0.04, 0.5),
    (2618, 6408, 35, 0.07, 0.62),
    (3000, 7800, 1, 0.054, 1),
    (800, 2400, 2, 0.07, 2),
    (2000, 5600, 5, 0.045, 1.6),
]


def third_party(*folders: str) -> list[Path]:
    """The downloaded instances of these folders."""
    sources = csv.DictReader((ROOT / "benchmarks" / "sources.csv").read_text().splitlines())
    files = [source["file"] for source in sources]
    paths = [EXTERNAL / f for each in folders for f in files if f.startswith(f"instances/{each}/")]
    for path in paths:
        if not path.exists():
            sys.exit(f"{path} is missing: run `make data`")
    return paths


def real_set() -> list[Path]:
    return third_party("mess", "cflp-ci")


def solve(instance: Path, seconds: float, seed: int, *options: object, root: Path = ROOT) -> dict:
    """The run's JSON summary, with the whole process's `wall` and `cpu` seconds."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "solution.txt")
        command = [*WLP, *map(str, (instance, output, seconds, seed, "--json", *options))]
        started = time.monotonic()
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=root) as process:
            printed = process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
        times = {"wall": time.monotonic() - started, "cpu": usage.ru_utime + usage.ru_stime}
        return json.loads(printed) | times


def generate(folder: Path, *shape: float) -> Path:
    """A generated instance, made once. Its shape is as in `LOOK_ALIKES`, or the start of that."""
    path = folder / f"generated-{'-'.join(map(str, shape))}.dzn"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        flags = "warehouses", "stores", "seed", "conflict-density", "fixed-cost-level"
        options = [f"--{flag}={value}" for flag, value in zip(flags, shape, strict=False)]
        subprocess.run([*WLP, "generate", path, *options], check=True, cwd=ROOT)
    return path


def row(*cells: object) -> None:
    """A row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)
