"""Every command against every kind of file that may already be where it writes."""

import gzip
import io
import shutil
from unittest import mock

import openpyxl
import pytest

import wlp
from support import DATA, FEASIBLE, OPTIMAL, ROOT, TOY, written
from wlp.cli.main import main

QUICK = "--iterations 300"
# What each writes; its arguments; and the name that it writes to.
COMMANDS = {
    "solve": ("plan", f"toy.dzn OUT {QUICK}", "out.txt"),
    "solve to a table": ("plan", f"toy.dzn OUT {QUICK}", "out.csv"),
    "solve to a workbook": ("plan", f"toy.dzn OUT {QUICK}", "out.xlsx"),
    "trace": ("trace", f"toy.dzn other.txt {QUICK} --trace OUT", "out.csv"),
    "solve's report": ("page", f"toy.dzn other.txt {QUICK} --report OUT", "out.html"),
    "report": ("page", "report toy.dzn plan.txt OUT", "out.html"),
    "sweep": ("sweep", "sweep toy.dzn OUT --open-count 2", "out.csv"),
    "kept plans": ("plan", "sweep toy.dzn s.csv --open-count 2 --keep-plans .", "open_count=2.csv"),
    "explain": ("explanation", "explain toy.dzn plan.txt OUT", "out.xlsx"),
    "better plan": ("plan", "explain toy.dzn plan.txt why.csv --better OUT", "out.csv"),
    "prove": ("plan", "prove toy.dzn plan.txt --output OUT", "out.csv"),
    "export": ("model", "export toy.dzn OUT", "out.lp"),
    "convert": (None, "convert toy.dzn OUT", "out.dzn"),
    "convert to tables": (None, "convert toy.dzn .", "stores.csv"),
    "generate": (None, "generate OUT --warehouses 3 --stores 5", "out.json"),
    "generate tables": (None, "generate . --network --warehouses 3 --stores 9", "warehouses.csv"),
    "bench": ("plan", "bench toy.dzn --out .", "solutions/toy-seed1.txt"),
    "bench's trace": ("trace", "bench toy.dzn --out .", "traces/toy-seed1.csv"),
}
# The first step of each command's work, which the tests replace.
WORK = "load_instance", "generate_instance", "generate_network"
ANY = "any output may replace it"


class WorkBegan(Exception):
    pass


def workbook(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.fixture(scope="module")
def existing(tmp_path_factory):
    """By name: the content, and which of wlp's results it is."""
    folder, toy = tmp_path_factory.mktemp("existing"), wlp.read_instance(TOY)
    run = wlp.solve(toy, progress=(trace := wlp.Trace()))
    sweep, why = wlp.sweep(toy, [2], baseline=run, scale={"cost": [2]}), wlp.explain(toy, run)
    writers = {
        "plan": (lambda path: wlp.write_solution(toy, run, path), "csv", "csv.gz", "xlsx"),
        "trace": (trace.write, "csv"),
        "sweep": (lambda path: wlp.write_sweep(sweep, path), "csv", "xlsx"),
        "explanation": (lambda path: wlp.write_explanation(why, path), "csv", "xlsx"),
        None: (lambda path: wlp.write_instance(toy, path), "dzn", "json", "xlsx"),
        ANY: (lambda path: wlp.export_model(toy, path), "mps", "lp"),
    }
    files = {}
    for kind, (write, *extensions) in writers.items():
        for extension in extensions:
            write(path := folder / f"{kind or 'instance'}.{extension}")
            files[path.name] = path.read_bytes(), kind
    wlp.write_sweep(sweep, page := folder / "page.html")
    extended, saved = (openpyxl.load_workbook(folder / "plan.xlsx") for _ in range(2))
    extended.create_sheet("my sums")
    saved.properties.lastModifiedBy = "a planner"
    places = (DATA / "towns" / "places.csv").read_text()
    stored = ROOT / "tests" / "stored"
    return files | {
        "empty": (b"", ANY),
        "a list": (OPTIMAL.encode(), ANY),
        "a matrix": ((stored / "0.1.0" / "matrix.txt").read_bytes(), ANY),
        "words": (b"earlier\n", ANY),
        "a page": (page.read_bytes(), ANY),
        "GeoJSON": ((stored / "0.14.0" / "plan.geojson").read_bytes(), "plan"),
        "a stored plan": ((stored / "0.7.0" / "plan.xlsx").read_bytes(), "plan"),
        "the toy": (TOY.read_bytes(), None),
        "gzipped": (gzip.compress(TOY.read_bytes()), None),
        "with a comment": (b"% mine\n" + TOY.read_bytes(), None),
        "bare numbers": (b"2 1\n5 5\n1 1\n3\n1 2\n0\n", None),
        "TSPLIB": (b"NAME : three\nTYPE : TSP\n", None),
        "places": (places.encode(), None),
        "UTF-16 below a title": (("Towns\n\n" + places.replace(",", ";")).encode("utf-16"), None),
        "a plan in use": ((DATA / "towns" / "today.csv").read_bytes(), None),
        "a plan with remarks": (b"store,warehouse,quantity,cost,remark\n1,1,12,3,ask\n", None),
        "a budget": (workbook(openpyxl.Workbook()), None),
        "a plan with a further sheet": (workbook(extended), None),
        "a plan that was saved again": (workbook(saved), None),
        "an old workbook": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), None),
    }


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(TOY, tmp_path)
    written(tmp_path / "plan.txt", FEASIBLE)
    for folder in "solutions", "traces":
        (tmp_path / folder).mkdir()
    return tmp_path


@pytest.mark.parametrize("command", COMMANDS)
def test_what_is_not_its_own_is_refused_before_any_work(here, existing, monkeypatch, command):
    kind, call, name = COMMANDS[command]
    words = call.replace("OUT", name).split()
    module = __import__(f"wlp.cli.{'solve' if words[0] == 'toy.dzn' else words[0]}", fromlist="_")
    monkeypatch.setattr("wlp.bench.running.run_locally", mock.Mock(side_effect=WorkBegan))
    for step in WORK:
        monkeypatch.setattr(module, step, mock.Mock(side_effect=WorkBegan), raising=False)

    def is_refused(*flags):
        try:
            return main([*words, *flags]) == 2
        except WorkBegan:
            return False

    refused = {}
    for title, (content, _) in existing.items():
        written(here / name, content)
        refused[title] = is_refused(), is_refused("--overwrite")
        assert (here / name).read_bytes() == content
    assert refused == {
        title: (own is None or own not in (ANY, kind), False)
        for title, (_, own) in existing.items()
    }


@pytest.mark.parametrize("command", COMMANDS)
def test_overwrite_replaces_and_a_result_can_be_written_again(cli, here, command):
    kind, call, name = COMMANDS[command]
    words = call.replace("OUT", name).split() + ["--explain-seconds=0"] * (kind == "page")
    written(here / name, TOY.read_bytes())
    status, _, err = cli(*words)
    assert status == 2 and "holds an instance" in err and "--overwrite" in err
    assert cli(*words, "--overwrite")[0] == 0
    assert (here / name).read_bytes() != TOY.read_bytes()
    assert cli(*words)[0] == (2 if kind is None else 0)


@pytest.mark.parametrize(
    ("call", "victim"),
    [
        ("convert stores.csv . --cost-per-distance 1", "stores.csv"),
        ("toy.dzn plan.txt --initial plan.txt", "plan.txt"),
        ("toy.dzn plan.txt --baseline plan.txt", "plan.txt"),
        ("toy.dzn out.txt --params o.toml --trace o.toml", "o.toml"),
        ("prove toy.dzn plan.txt --output plan.txt", "plan.txt"),
        ("explain toy.dzn plan.txt why.csv --better plan.txt", "plan.txt"),
        ("report toy.dzn plan.txt o.toml --trace o.toml", "o.toml"),
        ("generate o.toml --warehouses 2 --stores 2 --options o.toml", "o.toml"),
        ("sweep toy.dzn s.csv --open-count 2 --keep-plans . --initial open_count=2.csv", "open*"),
        ("bench solutions/toy-seed1.txt toy.dzn --out .", "solutions/*"),
    ],
)
def test_an_input_is_never_replaced(cli, here, call, victim):
    shutil.copy(DATA / "towns" / "places.csv", here / "stores.csv")
    shutil.copy(here / "plan.txt", here / "open_count=2.csv")
    shutil.copy(TOY, here / "solutions" / "toy-seed1.txt")
    written(here / "o.toml", "# nothing yet")
    before = (path := next(here.glob(victim))).read_bytes()
    status, _, err = cli(*call.split(), "--overwrite")
    assert status == 2 and "would overwrite" in err and path.read_bytes() == before


def test_the_library_replaces_what_it_is_told_to(toy, tmp_path):
    path = written(tmp_path / "toy.dzn", TOY.read_bytes())
    with pytest.warns(wlp.InputWarning, match="not as DZN"):
        wlp.write_solution(toy, wlp.solve(toy), path)
    assert path.read_text() == OPTIMAL
