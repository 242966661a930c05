"""Keep the campaigns' solutions that beat the published costs in data/records."""

import argparse
import shutil
from pathlib import Path

from harness import ROOT
from wlp.bench.campaign import read_runs
from wlp.bench.summary import published

RECORDS = ROOT / "data" / "records"
PREAMBLE = """\
# Records

Our best solutions below the [best published costs](../../wlp/bench/published.md). Each command
writes its file again, byte for byte, with the version named. The instances are
[published elsewhere](../../docs/benchmarks.md#data).

| Instance | Cost | Best published | Version | Replay |
| --- | --- | --- | --- | --- |
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("campaigns", type=Path, nargs="+", help="folders of one-thread runs")
    runs = [(run, folder) for folder in parser.parse_args().campaigns for run in read_runs(folder)]
    RECORDS.mkdir(exist_ok=True)
    lines = []
    for name, figures in published().items():
        own = [(run, folder) for run, folder in runs if run["instance"] == name and run["cost"]]
        own.sort(key=lambda each: (each[0]["cost"], int(each[0]["iterations"])))
        for run, folder in own[:1]:
            if run["cost"] < int(figures["best_known"]):
                solution = folder / "solutions" / f"{name}-seed{run['seed']}.txt"
                shutil.copyfile(solution, RECORDS / f"{name}.txt")
                call = f"{name}.dzn {name}.txt {run['time_limit']} {run['seed']}"
                replay = f"`wlp {call} --iterations {run['iterations']}`"
                cells = name, run["cost"], figures["best_known"], run["version"], replay
                lines.append(f"| {' | '.join(map(str, cells))} |\n")
    (RECORDS / "README.md").write_text(PREAMBLE + "".join(lines))


if __name__ == "__main__":
    main()
