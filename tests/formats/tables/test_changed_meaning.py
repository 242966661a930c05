"""A change of meaning gives the changed problem's cost or a refusal, and never the old cost."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import wlp
from support import exact_optimum, noted, written


class Study:
    """Clean tables of places that are both stores and warehouses, and what they mean."""

    def __init__(self, seed, count):
        rng = np.random.default_rng(seed)
        self.names = ["Ash", "Bly", "Cray", "Dun", "Eke"][:count]
        self.meant = {
            "capacity": rng.integers(40, 70, count),
            "fixed_cost": rng.integers(20, 200, count),
            "demand": rng.integers(5, 30, count),
            "supply_cost": rng.integers(1, 20, (count, count)),
        }
        self.tables = {
            "warehouses": {key: self.meant[key] for key in ("capacity", "fixed_cost")},
            "stores": {"demand": self.meant["demand"]},
            "costs": dict(zip(self.names, self.meant["supply_cost"].T, strict=True)),
        }
        self.corner, self.extra = "store", rng.integers(1, 9, count)

    def write(self, folder):
        for title, columns in self.tables.items():
            rows = [[self.corner if title == "costs" else "name", *columns]]
            rows += zip(self.names, *columns.values(), strict=True)
            written(folder / f"{title}.csv", "\n".join(";".join(map(str, row)) for row in rows))

    def reheaded(self, table, old, new):
        self.tables[table][new] = self.tables[table].pop(old)


def scale_of_fixed_costs(study, draw):
    unit, factor = draw(
        st.sampled_from([("k€", 1000), ("in thousands", 1000), ("$000", 1000), ("EUR m", 10**6)])
    )
    study.reheaded(
        "warehouses", "fixed_cost", draw(st.sampled_from(BRACKETS)).format("fixed_cost", unit)
    )
    study.meant["fixed_cost"] = study.meant["fixed_cost"] * factor


def unit_of_capacity(study, draw):
    ours, theirs, factor = draw(
        st.sampled_from([("t", "kg", 1000), ("pallets", "boxes", 40), ("per day", "per week", 7)])
    )
    study.reheaded("warehouses", "capacity", f"capacity ({ours})")
    study.reheaded("stores", "demand", f"demand ({theirs})")
    study.meant["capacity"] = study.meant["capacity"] * factor


def period_of_fixed_costs(study, draw):
    study.reheaded("warehouses", "fixed_cost", "fixed_cost (per month)")
    study.reheaded("stores", "demand", f"demand ({draw(st.sampled_from(['per year', 'annual']))})")
    study.meant["fixed_cost"] = study.meant["fixed_cost"] * 12


def added_values(study, draw):
    """As a column of the warehouses, or as a table of their own."""
    role = draw(st.sampled_from(list(WORDS)))
    word = draw(st.sampled_from(WORDS[role]))
    word = draw(st.sampled_from([word, word.upper(), word.replace(" ", "_"), f"{word} 2027"]))
    values = study.extra
    if role == "handling":
        study.meant["supply_cost"] = study.meant["supply_cost"] + values
    elif role == "fixed":
        study.meant["fixed_cost"] = study.meant["fixed_cost"] + values
    else:
        study.meant["capacity"] = values = 30 + values
    table = draw(st.sampled_from(["warehouses", word, "more"]))
    study.tables.setdefault(table, {})["value" if table == word else word] = values


def closed_site(study, draw):
    word, yes, no = draw(st.sampled_from([("status", "", "closed"), ("Available", "yes", "no")]))
    study.tables["warehouses"][word] = [no, *[yes] * (len(study.names) - 1)]
    study.meant["capacity"] = np.array([0, *study.meant["capacity"][1:]])


def transposed_grid(study, draw):
    study.corner = draw(st.sampled_from(["", "cost", "warehouse", "from/to", "depot \\ shop"]))
    study.meant["supply_cost"] = study.meant["supply_cost"].T


BRACKETS = ["{} ({})", "{} [{}]", "{} {}"]
WORDS = {
    "handling": ["variable cost", "handling", "cost per unit", "handling fee", "surcharge"],
    "fixed": ["rent", "lease", "setup cost", "overhead"],
    "capacity": ["max throughput", "limit", "maximum"],
}
CHANGES = [
    *(scale_of_fixed_costs, unit_of_capacity, period_of_fixed_costs),
    *(added_values, closed_site, transposed_grid),
]


@pytest.mark.parametrize("change", CHANGES)
@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(4, 5), st.data())
def test_the_old_cost_is_never_the_answer(tmp_path_factory, change, seed, count, data):
    study, folder = Study(seed, count), tmp_path_factory.mktemp("study")
    study.write(folder)
    old = wlp.solve(wlp.read_instance(folder)).cost
    change(study, data.draw)
    meant = exact_optimum(wlp.Instance(**study.meant))
    assume(meant != old)
    study.write(folder)
    try:
        instance, _ = noted(wlp.read_instance, folder)
    except wlp.InputError as error:
        assert error.doubts and all(doubt.ways or doubt.key for doubt in error.doubts)
    else:
        assert wlp.solve(instance).cost == pytest.approx(meant)
