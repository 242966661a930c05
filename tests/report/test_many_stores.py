"""Outputs that would grow with the stores summarise, or are refused before the run."""

import pytest

import wlp
from support import solve
from wlp.formats.plans import files
from wlp.report import page, rendering


@pytest.fixture(scope="module")
def plan():
    instance = wlp.generate_network(8, 90, 1, open_warehouses=3, capacity_ratio=1)
    return instance, solve(instance).solution


def test_a_long_list_is_cut_and_says_so(plan, tmp_path, monkeypatch):
    for module in page, rendering:
        monkeypatch.setattr(module, "MAX_ROWS", 20)
    wlp.write_report(*plan, tmp_path / "report.html")
    before, shipments = (tmp_path / "report.html").read_text().split("<h2>Shipments")
    assert f"{len(plan[1])} shipments" in shipments and shipments.count("<tr><td>") == 20
    assert "Only the first 20" in shipments and "Only the first" not in before
    assert len(plan[1]) > 90 and "stores with several suppliers" in before


def test_a_map_draws_a_sample_and_says_so(plan, monkeypatch):
    monkeypatch.setattr("wlp.report.map.MAX_DRAWN", 30)
    drawn = {each.get_label(): each for each in wlp.plots.plot_map(*plan).collections}
    assert len(drawn["Store (one in 3)"].get_offsets()) == 30


def test_a_workbook_that_may_be_too_long_is_refused_before_the_run(
    cli, plan, tmp_path, monkeypatch
):
    monkeypatch.setattr(files, "MAX_ROWS", 95)
    wlp.write_instance(plan[0], tmp_path / "network.dzn")
    status, _, err = cli(tmp_path / "network.dzn", tmp_path / "plan.xlsx", 3600)
    assert status == 2 and "98 shipments" in err and "write a .csv" in err


def test_pairs_are_drawn_only_among_so_many_stores():
    with pytest.raises(wlp.InputError, match="50,000 at most; give 0 for conflict_density"):
        wlp.generate_instance(2, 60_000, conflict_density=1e-6)
    with pytest.raises(wlp.InputError, match="another rivalry"):
        wlp.generate_network(2, 60_000, rivalry="local")
    assert wlp.generate_instance(2, 600_000, conflict_density=0).num_stores == 600_000
