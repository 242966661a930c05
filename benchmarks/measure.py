"""Measure the benchmarks, and write their tables and their picture into the manual.

It takes about two hours of one core. Runs are kept in scratch/, by version, and are not repeated.
"""

import argparse
import platform
import re
from collections.abc import Iterable
from importlib.metadata import version

import competition
import figures
import wlp
from harness import ROOT
from trials import Log
from wlp.support.this_process import machine

PAGE, PICTURE = ROOT / "docs" / "benchmarks.md", ROOT / "docs" / "cost-over-time.png"
TABLES = {each.__name__: each for each in figures.TABLES}


def markdown(rows: Iterable[list[object]]) -> str:
    header, *body = rows
    lines = header, ["---"] * len(header), *body
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def put(name: str, text: str) -> None:
    """Replace what stands between the page's marks of that name."""
    marked = rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)"
    page, count = re.subn(
        marked, lambda found: f"{found[1]}\n{text}\n\n{found[2]}", PAGE.read_text()
    )
    assert count == 1, f"the page has no place for {name}"
    PAGE.write_text(page)
    print(text, end="\n\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ["competition", *TABLES]
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time; no more than cores")
    arguments = parser.parse_args()
    (folder := ROOT / "scratch" / f"figures-{wlp.__version__}").mkdir(parents=True, exist_ok=True)
    log = Log(folder / "trials.jsonl", arguments.jobs)
    for name in arguments.only:
        if name == "competition":
            campaign = competition.run(folder / name, arguments.jobs)
            competition.draw(campaign, PICTURE)
            put(name, markdown(competition.table(campaign)))
        else:
            put(name, markdown(TABLES[name](log)))
    software = f"Python {platform.python_version()} and HiGHS {version('highspy')}"
    put(
        "conditions",
        f"Measured with wlp {wlp.__version__}, {software}, {arguments.jobs} runs at a time, on: "
        f"{machine()}.",
    )


if __name__ == "__main__":
    main()
