"""The ablation must keep up with the solver's switches."""

import re
import runpy

import pytest

import wlp
from support import ROOT, solve
from wlp.solver.mechanisms import Mechanism, uses, without

SECTIONS = runpy.run_path(str(ROOT / "benchmarks" / "mechanisms.py"))["SECTIONS"]
ROWS = [row for rows in SECTIONS.values() for row in rows]


def test_each_switch_is_read_by_the_solver_and_measured_once():
    source = "".join(path.read_text() for path in (ROOT / "wlp").rglob("*.py"))
    assert set(re.findall(r"uses\(\s*Mechanism\.(\w+)\)", source)) == set(Mechanism.__members__)
    assert sorted(each.name for row in ROWS for each in row.off) == sorted(Mechanism.__members__)


def test_the_page_has_just_these_rows_and_each_has_several_seeds():
    tables = (ROOT / "docs" / "ablation.md").read_text()
    found = re.findall(r"^\| ([^|]+) \| [^|]+ \| \d+ x (\d+) \|", tables, re.MULTILINE)
    assert found == [(row.name, str(row.on.seeds)) for row in ROWS]
    assert min(row.on.seeds for row in ROWS) > 1


@pytest.mark.parametrize("single_source", [False, True])
def test_a_run_without_any_mechanism_is_another_but_still_right(single_source):
    instance = wlp.generate_instance(40, 100, 1).restrict(single_source=single_source)
    usual = solve(instance, 4000)
    with without(Mechanism):
        bare = solve(instance, 4000)
    assert bare.evaluations != usual.evaluations and all(map(uses, Mechanism))
    assert bare.lower_bound <= usual.cost and usual.lower_bound <= bare.cost
