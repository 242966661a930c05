"""Narrow arrays must never meet the limits, which do not fit them."""

import numpy as np
import pytest

import wlp

DATA = {
    "capacity": [120, 127, 90],
    "fixed_cost": [100, 120, 127],
    "demand": [100, 60, 70, 50],
    "supply_cost": [[100, 127, 90], [3, 120, 127], [127, 127, 1], [90, 2, 100]],
    "incompatible_pairs": [[0, 1]],
    "warehouse_coordinates": [[10, 20], [120, 80], [127, 1]],
    "store_coordinates": [[127, 89], [1, 2], [60, 60], [100, 3]],
    "distances": [[1, 127, 3], [4, 5, 127], [127, 8, 9], [1, 2, 3]],
    "penalty": [127, 127, 127, 127],
}
TYPES = ["int8", "uint8", "int16", "uint16", "int32", "uint32", "uint64", "float16", "float32"]


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("single_source", [False, True])
def test_the_type_of_the_numbers_does_not_change_the_result(dtype, single_source):
    narrow = {name: np.array(values, dtype) for name, values in DATA.items()}
    rules = {"single_source": single_source, "max_distance": 10**12}
    wide, given = (wlp.Instance(**d, geographic=True).restrict(**rules) for d in (DATA, narrow))
    unlimited = given.replace(capacity=[np.inf] * 3).replace(capacity=narrow["capacity"])
    best = wlp.solve(wide, 10)
    assert best.status == "optimal"
    assert wlp.solve(given, 10).cost == wlp.solve(unlimited, 10).cost == best.cost
    plan = wlp.Solution(np.array(list(best.solution), dtype))
    assert wlp.validate(given, plan).cost == best.cost
