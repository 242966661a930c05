import doctest
import re
import shlex
import shutil

import pytest

from support import DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), *sorted(DATA.rglob("*.md"))]


def test_the_api_pages_examples(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(DATA)
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(str(ROOT / "docs" / "api.md"), module_relative=False)
    assert outcome.attempted > 20 and not outcome.failed


def test_the_planners_walk_through(cli, tmp_path, monkeypatch):
    shutil.copytree(DATA / "fableland", tmp_path / "fableland")
    shutil.copy(DATA / "fableland-today.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "planning.md").read_text(), re.DOTALL)
    commands = [shlex.split(line)[1:] for line in "".join(blocks).replace("\\\n", "").splitlines()]
    for command in commands:
        length = ["--iterations", 5000] if command[0] == "sites.xlsx" else []
        status, _, err = cli(*command, *length)
        assert (status, err) == (0, ""), command
    assert "Giant's Barn" in (tmp_path / "variant.csv").read_text()
    assert "Saving" in (tmp_path / "report.html").read_text() and (tmp_path / "model.mps").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
