import dataclasses
import doctest
import inspect
import json
import re
import shlex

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


def test_the_options_files_of_the_examples_are_shown_as_they_are():
    text, files = "".join(page.read_text() for page in PAGES), list(DATA.glob("*/*.toml"))
    assert files and all(f"```toml\n{file.read_text()}```" in text for file in files)


def test_the_recipes(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("example", "data")
    text, plans = (ROOT / "docs" / "recipes.md").read_text(), []
    for command in re.findall(r"```sh\nwlp (.*)\n```", text):
        plans.append(json.loads(cli(*shlex.split(command), "--json")[1]))
    median, single_source, bakery = plans
    assert (median["opening_cost"], len(median["open_warehouses"])) == (0, 3)
    assert single_source["unmet_demand"] > 0 and bakery["production_cost"] > 0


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
