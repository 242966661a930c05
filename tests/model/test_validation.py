import math
import re

import pytest

import wlp
from support import CLASHING, DATA, FEASIBLE, FORMS, OPTIMAL, TOY, third_party, written


@pytest.mark.parametrize(
    ("text", "cost", "violations"), [(OPTIMAL, 6757, 0), (FEASIBLE, 10842, 0), (CLASHING, 7421, 1)]
)
def test_the_toys_known_answers(cli, tmp_path, text, cost, violations):
    status, out, _ = cli("validate", TOY, written(tmp_path / "s", text))
    assert status == violations
    assert out.splitlines()[-2] == f"Number of violations: {violations}"
    assert out.splitlines()[-1].startswith(f"Cost: {cost} = ")
    assert ("warehouse 4 supplies incompatible stores 2 and 7" in out) == bool(violations)


def test_the_competitions_output_lines(cli, tmp_path):
    lines = cli("validate", TOY, written(tmp_path / "s", FEASIBLE))[1].splitlines()
    assert lines[0] == "Moving 12 goods from warehouse 4 to store 1, cost 12x55 = 660 (660)"
    assert lines[12] == "Opening warehouse 2, cost 350 (9822)"
    assert lines[-1] == "Cost: 10842 = 9472 (supply cost) + 1370 (opening cost)"


def test_one_violation_per_store_warehouse_and_clash():
    cost = [[1, 1, math.inf], [1, 1, 1], [1, 1, 1]]
    instance = wlp.Instance([3, 9, 9], [0] * 3, [4, 4, 1], cost, [(0, 1), (1, 0), (0, 1)])
    solution = wlp.Solution([(0, 0, 2), (0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 1, 2)])
    assert wlp.validate(instance.restrict(closed=[1]), solution).violations == (
        "Violation: store 1 receives 5 goods, but its demand is 4",
        "Violation: store 3 receives 0 goods, but its demand is 1",
        "Violation: warehouse 1 ships 4 goods, but its capacity is 3",
        "Violation: warehouse 2 ships 4 goods, but must stay closed",
        "Violation: warehouse 1 supplies incompatible stores 1 and 2",
        "Violation: warehouse 2 supplies incompatible stores 1 and 2",
        "Violation: warehouse 3 supplies store 1, but there is no such lane",
    )


@pytest.mark.parametrize(("other", "violations"), [(4000, 1), (4000 - 63 * 63, 0), (3999, 0)])
def test_clashes_are_found_among_many_warehouses(other, violations):
    count = 4001
    instance = wlp.Instance([9] * count, [0] * count, [1, 1], [[0] * count] * 2, [(0, 1)])
    verdict = wlp.validate(instance, wlp.Solution([(0, 4000, 1), (1, other, 1)]))
    assert len(verdict.violations) == violations


@pytest.mark.parametrize("path", sorted((FORMS / "solutions").iterdir()), ids=lambda p: p.name)
def test_solution_files_as_people_save_them(toy, path):
    verdict = wlp.validate(toy, wlp.read_solution(toy, path))
    assert (verdict.cost, verdict.feasible) == (6757, True)


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("mess/wlp01", 29002),
        ("mess/wlp05", 105814),
        ("mess/wlp09", 222176),
        ("cflp-ci/cflp-ci_11", 30882),
    ],
)
def test_published_solutions_have_their_published_cost(name, cost):
    instance = wlp.read_instance(third_party(f"instances/{name}.dzn"))
    path = third_party(f"solutions/sol-{name.split('/')[1]}.txt")
    verdict = wlp.validate(instance, wlp.read_solution(instance, path))
    assert (verdict.cost, verdict.feasible) == (cost, True)


def test_the_records_have_the_costs_that_are_claimed_for_them():
    table = (DATA / "records" / "README.md").read_text()
    claims = re.findall(r"^\| (\S+) \| (\d+) \| (\d+) \|", table, re.MULTILINE)
    assert len(claims) == len(list((DATA / "records").glob("*.txt"))) > 0
    for name, cost, known in claims:
        instance = wlp.read_instance(third_party(f"instances/*/{name}.dzn"))
        verdict = wlp.validate(
            instance, wlp.read_solution(instance, DATA / "records" / f"{name}.txt")
        )
        assert verdict.feasible and verdict.cost == int(cost) <= int(known)
        assert int(known) == wlp.published_costs()[name]["best_known"]
