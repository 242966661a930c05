"""Runs that end at their planned work, whatever the machine's load. `ablation.py` starts this."""

import json
import os
import pickle
import sys
import time
from pathlib import Path

import wlp
from wlp.solver.problem.budget import Budget, Stop


def main() -> None:
    check, spent = Budget.check, [0.0]

    def check_work(budget: Budget) -> None:
        check(budget)
        spent[0] = min(1.0, budget.work / budget.planned_work)
        if spent[0] == 1:
            raise Stop

    Budget.check = check_work
    for path, seconds, seed, threads, key in json.load(sys.stdin):
        instance, started, spent[0] = pickle.loads(Path(path).read_bytes()), time.process_time(), 0
        run = wlp.solve(instance, seconds, seed, iterations=10**15, threads=threads)
        figures = {"cost": run.cost, "gap": run.gap, "status": run.status, "spent": spent[0]}
        line = json.dumps({"key": key, "cpu": time.process_time() - started} | figures)
        os.write(1, f"{line}\n".encode())  # in one piece, since several processes share the file


if __name__ == "__main__":
    main()
