import csv
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import wlp
from support import (
    CLASHING,
    FEASIBLE,
    OPTIMAL,
    TOY,
    exact_optimum,
    instances,
    magnified,
    ruled,
    solve,
    supplied,
    written,
)
from wlp.support.pool import Failure

pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")

DEPOTS = wlp.Instance(
    [10, 10, 10, 10],
    [5, 6, 7, 90],
    [6, 8, 1],
    [[1, 9, 9, 1], [9, 1, 2, 1], [1, math.inf, math.inf, math.inf]],
    warehouse_names=["=North", "South, old", "<b>South</b>", "Far"],
)


def rows_of(path):
    return {row["warehouse"]: row for row in csv.DictReader(path.read_text().splitlines())}


def sizes_of(instance, row):
    site = instance.sites and instance.sites[row.warehouse]
    return instance.sizes[site] if site else [row.warehouse]


def reversed_optimum(instance, row):
    sizes = sizes_of(instance, row)
    if row.is_open:
        return exact_optimum(instance.restrict(closed=sizes))
    free = set(sizes) - instance.must_close
    optima = (exact_optimum(instance.restrict(open=[size])) for size in free)
    return min((each for each in optima if each is not None), default=None)


@settings(max_examples=60)
@given(supplied(ruled(instances(5, 7))), st.booleans(), st.sampled_from([1e-3, 0.15, 100, 100]))
def test_extra_costs_and_their_bounds_agree_with_the_optimum(instance, is_poor, seconds):
    free = instance.replace(supply_cost=np.where(np.isinf(instance.supply_cost), np.inf, 0))
    assume((plan := solve(free if is_poor else instance, 10**5).solution) is not None)
    found, optimum = wlp.explain(instance, plan, seconds), exact_optimum(instance)
    assert found.lower_bound <= optimum <= (found.better_cost or found.cost)
    for row in found:
        sizes = set(sizes_of(instance, row))
        if sizes & instance.must_open or sizes <= instance.must_close:
            assert row.status == "locked" and row.extra_cost is None
            continue
        best = reversed_optimum(instance, row)
        assert seconds < 100 or row.status == ("infeasible" if best is None else "proven")
        if best is None:
            assert row.extra_cost is None
            continue
        assert row.extra_cost_bound <= best - found.cost
        assert row.status != "proven" or row.extra_cost == best - found.cost
        assert row.solution is None or wlp.validate(instance, row.solution).feasible


@settings(max_examples=40)
@given(magnified(ruled(instances(5, 7), single_source=True)))
def test_any_magnitudes_are_explained_in_full(instance):
    assume((run := solve(instance, 10**5)).solution is not None)
    for row in wlp.explain(instance, run, 100):
        if row.status != "locked":
            best = reversed_optimum(instance, row)
            assert row.extra_cost == (None if best is None else best - run.cost)


@settings(max_examples=40)
@given(supplied(ruled(instances(5, 7), single_source=False)))
def test_a_failure_leaves_the_least_unmet_and_then_costs_least(instance):
    assume((run := solve(instance, 10**5)).solution is not None)
    penalty = np.full(instance.num_stores, np.inf) if instance.penalty is None else instance.penalty
    for row in filter(lambda row: row.is_open, wlp.explain(instance, run, 100)):
        left = np.isin(range(instance.num_warehouses), [*{*run.open_warehouses} - {row.warehouse}])
        names = "demand", "supply_cost", "incompatible_pairs", "store_groups", "incompatible_groups"
        names += "suppliers", "sites", "plants", "distances", "store_coordinates"
        rest = wlp.Instance(
            instance.capacity * left,
            0 * instance.fixed_cost,
            penalty=np.where(np.isinf(penalty), 10**8, penalty),
            warehouse_coordinates=instance.warehouse_coordinates,
            **{name: getattr(instance, name) for name in names},
        )
        kept = {n: v for n, v in instance.rules.given.items() if "open" not in n}
        forced, cost = divmod(exact_optimum(rest.restrict(**kept)), 10**8)
        assert row.failure_status == "proven" and row.failure_unmet >= forced
        assert row.failure_cost == cost + instance.fixed_cost[left].sum()
        assert instance.penalty is not None or row.failure_unmet == forced


def test_a_row_has_the_alternative_and_the_failure():
    north, old, new, far = wlp.explain(DEPOTS, solve(DEPOTS), 100)
    assert north.status == "infeasible" and "no solution exists" in north.message
    assert (old.extra_cost, old.opens, old.closes, old.status) == (9, (2,), (), "proven")
    assert (new.is_open, new.extra_cost, new.opens, new.closes) == (False, 7, (), ())
    assert (far.extra_cost, far.closes, far.failure_status) == (84, (1,), None)
    assert (old.failure_cost, old.failure_unmet) == (5 + 7 + 27, 5)


def test_a_network_is_settled_by_branching_as_by_runs():
    network = wlp.generate_network(16, 120, 2, open_warehouses=4)
    found = wlp.explain(network, solve(network, 10**6), 600)
    for row in found.reversals[::3]:
        variant = network.restrict(**{"closed" if row.is_open else "open": [row.warehouse]})
        assert row.status == "proven"
        assert found.cost + row.extra_cost == pytest.approx(solve(variant, 10**6).cost, rel=1e-8)


def test_rows_that_the_time_does_not_reach_keep_a_bound():
    network = wlp.generate_network(30, 120, 1, open_warehouses=4, capacity_ratio=100)
    plan = solve(network, 10**6)
    cut = wlp.explain(network, plan, 600, progress=lambda _, runs: runs >= 1)
    unreached = [row for row in cut if row.status == "not reached"]
    whole = wlp.explain(network, plan, 600)
    assert any(row.extra_cost_bound > 0 for row in unreached)
    assert all(row.extra_cost_bound <= whole[row.warehouse].extra_cost for row in unreached)


def test_ctrl_c_keeps_the_rows():
    def interrupt(_, runs):
        if runs > 12:  # past the failures
            raise KeyboardInterrupt

    network = wlp.generate_network(30, 200, 1)
    with pytest.raises(KeyboardInterrupt) as caught:
        wlp.explain(network, solve(network), 600, progress=interrupt)
    statuses = {row.status for row in caught.value.explanation}
    assert {"proven", "not reached"} <= statuses


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_command_writes_a_row_per_warehouse(cli, tmp_path, toy, jobs):
    plan, output = written(tmp_path / "plan.txt", OPTIMAL), tmp_path / "why.csv"
    status, out, _ = cli("explain", TOY, plan, output, 600, 1, "--jobs", jobs)
    assert status == 0 and out.startswith("Reversals: 4 proven")
    for name, row in rows_of(output).items():
        variant = toy.restrict(
            **{"closed" if row["decision"] == "open" else "open": [int(name) - 1]}
        )
        assert float(row["extra_cost"]) == exact_optimum(variant) - 6757


def test_a_lost_process_loses_no_rows(toy, monkeypatch):
    losses = [Failure("its process was lost")]

    def in_process(function, arguments, _):
        return losses.pop() if losses else function(*arguments)

    monkeypatch.setattr("wlp.support.pool._in_process", in_process)
    with pytest.warns(wlp.InputWarning, match="a run was lost"):
        found = wlp.explain(toy, solve(toy), 600, jobs=2)
    assert [row.status for row in found] == ["proven"] * 4


def test_a_better_plan_is_said_first_and_can_be_kept(cli, tmp_path, toy):
    plan, better = written(tmp_path / "plan.txt", FEASIBLE), tmp_path / "better.txt"
    out = cli("explain", TOY, plan, tmp_path / "why.xlsx", 600, "--better", better)[1]
    assert out.startswith("A better plan than the given one was found: it costs 6757")
    assert wlp.validate(toy, wlp.read_solution(toy, better)).cost == 6757
    assert openpyxl.load_workbook(tmp_path / "why.xlsx").sheetnames == [
        "better plan",
        "explanation",
    ]
    cli("explain", TOY, plan, tmp_path / "why.html", 600)
    assert '<p class="lead">A better plan' in (tmp_path / "why.html").read_text()


def test_an_infeasible_plan_is_not_explained(cli, tmp_path, toy):
    plan = written(tmp_path / "plan.txt", CLASHING)
    status, _, err = cli("explain", TOY, plan, tmp_path / "why.csv")
    assert status == 1 and "incompatible stores" in err
    assert cli("explain", TOY, plan, plan)[0] == 2
    with pytest.raises(wlp.InputError, match="not feasible"):
        wlp.explain(toy, wlp.read_solution(toy, plan))


def test_names_stay_text(tmp_path):
    found = wlp.explain(DEPOTS, plan := solve(DEPOTS), 100)
    for name in "why.csv", "why.xlsx", "why.html":
        wlp.write_explanation(found, tmp_path / name)
    wlp.write_report(DEPOTS, plan, tmp_path / "report.html", explanation=found)
    assert rows_of(tmp_path / "why.csv")["South, old"]["opens"] == "<b>South</b>"
    assert "'=North" in rows_of(tmp_path / "why.csv")
    cells = openpyxl.load_workbook(tmp_path / "why.xlsx")["explanation"]["A"]
    assert {(cell.value, cell.data_type) for cell in cells} >= {("=North", "s")}
    for page in (tmp_path / name for name in ("why.html", "report.html")):
        text = page.read_text()
        assert (
            "<b>" not in text and "opens &lt;b&gt;South" in text and "no plan is possible" in text
        )
