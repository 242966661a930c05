import pandas as pd
import pytest

import wlp
from support import solve

SHOPS = wlp.Instance(
    [9, 9, 9],
    [1, 2, 50],
    [4, 6, 3],
    [[1, 5, 5], [5, 1, 5], [9, 9, 9]],
    warehouse_names=["<b>$A$", "B", "C"],
    store_names=["p", "q", "r"],
    penalty=[None, None, 2],
)
MIRRORED = SHOPS.replace(
    fixed_cost=SHOPS.fixed_cost[::-1],
    supply_cost=SHOPS.supply_cost[:, ::-1],
    warehouse_names=SHOPS.warehouse_names[::-1],
)


@pytest.mark.parametrize("typed_ids", [False, True])
@pytest.mark.parametrize("library", ["dict", "pandas", "polars"])
def test_a_frame_is_a_plan_matched_by_name(library, typed_ids):
    frame = wlp.solution_table(SHOPS, solve(SHOPS), library, typed_ids=typed_ids)
    verdict = wlp.validate(MIRRORED, frame)
    assert (verdict.feasible, verdict.cost, verdict.open_warehouses) == (True, 19, (1, 2))


def test_a_result_is_a_plan_wherever_one_is_taken(tmp_path):
    result = solve(SHOPS)
    assert wlp.validate(MIRRORED, result).open_warehouses == (1, 2)
    assert solve(MIRRORED, 0, initial=result).cost == wlp.prove(MIRRORED, result).cost == 19
    assert wlp.sweep(MIRRORED, 2, 60, initial=result, baseline=result)[0].saving == 0
    wlp.write_solution(MIRRORED, result, tmp_path / "plan.xlsx", baseline=result)
    assert list(wlp.read_solution(MIRRORED, tmp_path / "plan.xlsx")) == [(0, 2, 4), (1, 1, 6)]
    assert wlp.write_report(MIRRORED, result, tmp_path / "r.html", baseline=result).cost == 19
    assert wlp.plots.plot_costs(MIRRORED, result).patches[-1].get_width() == 10


def test_unknown_names_are_refused_but_in_a_warm_start():
    result, renamed = solve(SHOPS), SHOPS.replace(warehouse_names=["A", "B", "C"])
    with pytest.raises(wlp.InputError, match="solution: the instance has no warehouse named"):
        wlp.validate(renamed, result)
    with pytest.raises(wlp.InputError, match="found 'D', expected the name of a warehouse"):
        wlp.validate(renamed, pd.DataFrame({"store": ["p"], "warehouse": ["D"], "quantity": [4]}))
    with pytest.warns(wlp.InputWarning, match="left out 1 shipments"):
        assert solve(renamed, initial=result).cost == 19
    with pytest.raises(wlp.InputError, match="this result has no plan"):
        wlp.validate(SHOPS, solve(SHOPS.restrict(closed=[0, 1, 2])))


def test_a_frame_per_warehouse():
    frame = wlp.warehouse_table(MIRRORED, solve(SHOPS), "pandas").set_index("warehouse")
    assert frame["load"].to_dict() == {"C": 0, "B": 6, "<b>$A$": 4}
    assert frame["status"].tolist() == ["closed", "open", "open"]


def test_notebooks_show_names_as_text():
    instance = SHOPS.restrict(open=[0], max_open=2)
    for shown, figure in (instance, "at most 2 warehouses open"), (solve(instance), ">19<"):
        text = shown._repr_html_()
        assert "&lt;b&gt;$A$" in text and "<b>" not in text and figure in text
