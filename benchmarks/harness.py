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


def table(path: Path) -> dict[str, dict[str, str]]:
    return {row["instance"]: row for row in csv.DictReader(path.read_text().splitlines())}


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


def generate(folder: Path, warehouses: int, stores: int, seed: int = 1) -> Path:
    """A generated instance, made once."""
    path = folder / f"generated-{warehouses}x{stores}-{seed}.dzn"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        sizes = ["--warehouses", warehouses, "--stores", stores, "--seed", seed]
        subprocess.run([*WLP, "generate", path, *map(str, sizes)], check=True, cwd=ROOT)
    return path


def row(*cells: object) -> None:
    """A row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)
