"""Keep the campaigns' solutions that match or beat our records, or beat the published costs."""

import argparse
import re
import shutil
import subprocess
from pathlib import Path

import wlp
from harness import DATA, ROOT
from wlp.bench.folder import read_runs

RECORDS = DATA / "records"
PAGE = RECORDS / "README.md"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("campaigns", type=Path, nargs="+", help="folders of one-thread runs")
    runs = [(run, folder) for folder in parser.parse_args().campaigns for run in read_runs(folder)]
    # Only for runs of this very version do we know a commit that replays them.
    runs = [each for each in runs if each[0]["cost"] and each[0]["version"] == wlp.__version__]
    runs.sort(key=lambda each: (each[0]["cost"], int(each[0]["iterations"])))
    commit = subprocess.check_output(["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, text=True)
    preamble, table = re.split(r"(?<=--- \|\n)", PAGE.read_text())
    rows = {line.split()[1]: line.strip("| ").split(" | ") for line in table.splitlines()}
    for name, figures in (published := wlp.published_costs()).items():
        known = figures["best_known"]
        most = int(rows[name][1]) if name in rows else known - 1
        if own := [each for each in runs if each[0]["instance"] == name]:
            run, folder = own[0]
            if run["cost"] <= most:
                solution = folder / "solutions" / f"{name}-seed{run['seed']}.txt"
                shutil.copyfile(solution, RECORDS / f"{name}.txt")
                call = f"{name}.dzn {name}.txt {run['time_limit']} {run['seed']}"
                replay = f"`wlp {call} --iterations {run['iterations']}`"
                rows[name] = [name, run["cost"], known, run["version"], commit.strip(), replay]
    lines = (f"| {' | '.join(map(str, rows[name]))} |\n" for name in published if name in rows)
    PAGE.write_text(preamble + "".join(lines))


if __name__ == "__main__":
    main()
