import dataclasses
import doctest
import inspect
import re
import shlex
import shutil

import pytest

import wlp
from support import DATA, ROOT

PAGES = [
    *sorted(ROOT.glob("*.md")),
    *sorted((ROOT / "docs").glob("*.md")),
    *sorted(DATA.rglob("*.md")),
]


def test_the_api_pages_examples(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(DATA)
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(str(ROOT / "docs" / "api.md"), module_relative=False)
    assert outcome.attempted > 20 and not outcome.failed


def test_the_planners_walk_through(cli, tmp_path, monkeypatch):
    for folder in "fableland", "bakery":
        shutil.copytree(DATA / folder, tmp_path / folder)
    shutil.copytree(DATA / "towns", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "planning.md").read_text()
    blocks = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
    commands = [shlex.split(line)[1:] for line in "".join(blocks).replace("\\\n", "").splitlines()]
    for command in commands:
        assert cli(*command)[0] == 0, command
    flags = [word for command in commands for word in command if word.startswith("--")]
    assert {flag for flag in flags if flags.count(flag) > 1} == {"--options"}
    for options in DATA.glob("*/*.toml"):
        assert f"```toml\n{options.read_text()}```" in text
    for page in tmp_path.glob("*.html"):
        prose = re.sub(r"<style>.*</style>|data:[^\"]*", "", page.read_text(), flags=re.DOTALL)
        assert "Inkwell" in prose and "straight lines" in prose and "--" not in prose
    assert "This plan saves <strong>€" in (tmp_path / "report.html").read_text()
    assert "(unmet)" in (tmp_path / "fable.csv").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|href=")([^)#"]+)', page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


def public():
    things = [getattr(module, name) for module in (wlp, wlp.plots) for name in module.__all__]
    for kind in filter(inspect.isclass, things[:]):
        things += [getattr(kind, name) for name in vars(kind) if name[0] != "_"]
    return [each for each in things if inspect.isroutine(each) or inspect.isclass(each)]


@pytest.mark.parametrize("thing", public(), ids=lambda thing: thing.__qualname__)
def test_every_argument_is_described(thing):
    plain_error = inspect.isclass(thing) and "__init__" not in vars(thing)
    arguments = set() if plain_error else set(inspect.signature(thing).parameters) - {"self"}
    bases = [base for base in getattr(thing, "__bases__", ()) if dataclasses.is_dataclass(base)]
    text = "\n".join(map(inspect.getdoc, [thing, *bases]))
    assert set(re.findall(r"^    \**(\w+): ", text, re.MULTILINE)) == arguments


def test_the_recipe_for_a_rule_names_every_file_that_a_rule_on_data_is_in():
    recipe = (ROOT / "CONTRIBUTING.md").read_text()
    sources = [path for path in (ROOT / "wlp").rglob("*") if path.suffix in (".py", ".html")]
    files = [str(p.relative_to(ROOT)) for p in sources if "max_distance" in p.read_text()]
    assert files and [file for file in files if file not in recipe] == []
