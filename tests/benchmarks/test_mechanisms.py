"""The ablation edits the source, so it must keep up with it."""

import runpy

import pytest

from support import ROOT

MECHANISMS = runpy.run_path(str(ROOT / "benchmarks" / "mechanisms.py"))["MECHANISMS"]


@pytest.mark.parametrize("name", MECHANISMS)
def test_each_mechanism_can_be_taken_out_and_has_its_row(name):
    for file, old, new in MECHANISMS[name][1:]:
        assert (ROOT / file).read_text().count(old) == 1 and old != new
    assert f"| {name} |" in (ROOT / "docs" / "ablation.md").read_text()
