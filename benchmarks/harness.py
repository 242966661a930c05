"""What the benchmark scripts share: the data, and a checked run of the command line."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("WLP_BENCHMARK_DATA", ROOT.parent / "shared"))
INSTANCES = DATA / "instances"
REAL_SET = [*sorted(INSTANCES.glob("mess/wlp*.dzn")), *sorted(INSTANCES.glob("cflp-ci/*.dzn"))]
WLP = [sys.executable, "-m", "wlp"]


def table(path: Path) -> dict[str, dict[str, str]]:
    return {row["instance"]: row for row in csv.DictReader(path.read_text().splitlines())}


def independent_cost(instance: Path, solution: Path) -> int:
    """The cost according to a checker that shares no code with wlp."""
    checker = DATA / "tools" / "check_solution.py"
    return int(subprocess.check_output([sys.executable, checker, instance, solution]))


def solve(instance: Path, seconds: float, seed: int, *options: object, check: bool = True) -> dict:
    """The run's JSON summary, with the whole process's `wall` and `cpu` seconds."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "solution.txt")
        command = [*WLP, *map(str, (instance, output, seconds, seed, "--json", *options))]
        started = time.monotonic()
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as process:
            printed = process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
        summary = json.loads(printed)
        summary |= {"wall": time.monotonic() - started, "cpu": usage.ru_utime + usage.ru_stime}
        if check and summary["cost"] is not None:
            assert independent_cost(instance, output) == summary["cost"]
        return summary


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
