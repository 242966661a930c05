"""The README and the tutorials run as printed, on whatever wlp is installed.

`python tests/test_tutorials.py` writes the present output into those pages, and draws their plots.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import wlp

ROOT = Path(__file__).resolve().parents[1]
README, PLANNING, RESEARCH = (
    ROOT / "README.md",
    ROOT / "docs/planning.md",
    ROOT / "docs/research.md",
)
BLOCK = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)
# A run's seconds, and a campaign's seconds to the best, which stand before the bound.
TIMES = re.compile(r"\d+\.\d+ s$| +\d+\.\d\d(?= +\d+$)", re.MULTILINE)
SHELL = f'wlp() {{ python -m wlp "$@"; }}; python() {{ "{sys.executable}" "$@"; }}; '
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(wlp.__file__).parents[1])}


def with_real_output(text, folder):
    def run_block(block):
        nonlocal folder
        shown = ""
        for command in re.findall(r"^\$ (.*)", block[0], re.MULTILINE):
            options = {"cwd": folder, "env": ENVIRONMENT, "text": True, "stderr": subprocess.STDOUT}
            output = subprocess.check_output(["sh", "-c", SHELL + command], **options)
            shown += f"$ {command}\n{output}"
            if command.startswith("cd "):
                folder = folder / command.removeprefix("cd ")
        return shown

    return BLOCK.sub(run_block, text)


def follow(page, folder, monkeypatch):
    text = page.read_text()
    assert TIMES.sub("", with_real_output(text, folder)) == TIMES.sub("", text)
    monkeypatch.chdir(folder)
    assert not doctest.testfile(str(page), module_relative=False).failed


def test_the_readme(tmp_path, monkeypatch):
    follow(README, tmp_path, monkeypatch)
    assert (tmp_path / "out.txt").exists()


def test_the_planners_tutorial(tmp_path, monkeypatch):
    follow(PLANNING, tmp_path, monkeypatch)
    pages = {page.name: page.read_text() for page in tmp_path.glob("data/towns/*.html")}
    for page in pages.values():
        prose = re.sub(r"<style>.*</style>|data:[^\"]*", "", page, flags=re.DOTALL)
        assert "Inkwell" in prose and "straight lines" in prose and "--" not in prose
    assert "This plan saves <strong>€" in pages["report.html"]


def test_the_researchers_tutorial(tmp_path, monkeypatch):
    follow(RESEARCH, tmp_path, monkeypatch)
    assert (tmp_path / "convergence.png").stat().st_size > 5000


def rewrite():
    with tempfile.TemporaryDirectory() as name:
        os.chdir(folder := Path(name))
        for page in README, PLANNING, RESEARCH:
            page.write_text(with_real_output(page.read_text(), folder))
        doctest.testfile(str(RESEARCH), module_relative=False)
        shutil.copy("convergence.png", ROOT / "docs")
        towns = wlp.read_instance("data/towns/places.csv", cost_per_distance=1)
        ax = wlp.plots.plot_map(towns, wlp.read_solution(towns, "plan.csv"))
        ax.figure.savefig(ROOT / "docs" / "map.png", bbox_inches="tight")
        os.chdir(ROOT)


if __name__ == "__main__":
    rewrite()
