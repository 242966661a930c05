"""Evaluations per second of whole runs, beside the C++ study of the method."""

import argparse
import os
import random
import re
import subprocess
import time
from pathlib import Path

import wlp
from harness import DATA, INSTANCES, generate, row, solve
from wlp.search.budget import Budget
from wlp.search.driver import Driver
from wlp.search.incumbent import Incumbent
from wlp.search.problem import Problem
from wlp.search.settings import WORK_PER_SECOND, Settings

# The study's own settings for each size.
MEDIUM = "R0=2.5 R1=8 K=14 T0=15 T1=2 XH=.5 DM=70 M2=15 CYC=1"
LARGE = "R0=1.2 R1=3.5 K=14 T0=10 T1=1 XH=.92 FB=5"


def run_study(program: Path, instance: Path, seconds: float, settings: str) -> tuple[float, int]:
    """Its evaluations per second up to its last report of them, and its final cost."""
    environment = os.environ | dict(each.split("=") for each in f"V=1 {settings}".split())
    printed = subprocess.check_output([program, instance, str(seconds)], env=environment, text=True)
    elapsed, evaluations = re.findall(r"^t ([\d.]+) .* ev (\d+)", printed, re.MULTILINE)[-1]
    return int(evaluations) / float(elapsed), int(re.findall(r"best (\d+) LB", printed)[-1])


def rate_without_crossing(path: Path, seconds: float) -> float:
    """Our rate without crossing elites or branching, neither of which the study does."""
    started = time.monotonic()
    instance = wlp.read_instance(path)
    budget = Budget(seconds * WORK_PER_SECOND, started + seconds)
    settings = Settings(graft_patience=0, bound_share=0)
    driver = Driver(Problem(instance), Incumbent(instance), budget, random.Random(1), settings)
    driver.run()
    return driver.evaluations / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the study's program and a large instance")
    folder = parser.parse_args().folder.resolve()
    large, program = generate(folder, 3000, 7800), folder / "study"
    compiler = ["g++", "-O3", "-march=native", "-std=c++17"]
    subprocess.run([*compiler, "-o", program, DATA / "study" / "study.cpp"], check=True)
    row("instance", "seconds", "study", "wlp", "wlp without crossing", "study's cost", "our cost")
    medium = INSTANCES / "mess" / "wlp08.dzn"
    for path, seconds, settings in ((medium, 22.4, MEDIUM), (large, 55, LARGE)):
        ours, (theirs, cost) = solve(path, seconds, 1), run_study(program, path, seconds, settings)
        rates = ours["evaluations"] / ours["seconds"], rate_without_crossing(path, seconds)
        cells = (f"{rate:.0f} ({rate / theirs:.2f}x)" for rate in rates)
        row(path.stem, seconds, round(theirs), *cells, cost, ours["cost"])


if __name__ == "__main__":
    main()
