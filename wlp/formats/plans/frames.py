"""Plans as data frames, and the other forms in which the library takes a plan."""

import importlib
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from wlp.errors import InputError, located, note, shorten
from wlp.formats.locate.frames import listed_frame
from wlp.formats.plans.tables import read_plan
from wlp.formats.request import Request
from wlp.formats.words import SHEET
from wlp.model.evaluation import Evaluation
from wlp.model.instance import Instance
from wlp.model.names import Names
from wlp.model.result import Result
from wlp.model.shipments import check_fits, trimmed, unmet
from wlp.model.solution import Solution
from wlp.support.arguments import check_type, flag, one_of

WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")
LIBRARIES = ("dict", "pandas", "polars")

PlanLike: TypeAlias = Solution | Result | Any
"""Or a frame or a dict of columns, with `store`, `warehouse` and perhaps `quantity`."""


def as_solution(
    instance: Instance, plan: PlanLike, name: str = "solution", skip_unknown: bool = False
) -> Solution:
    """Frames and results are matched by name. `name` is the argument's, for messages."""
    check_type(instance, Instance, "instance")
    if isinstance(plan, Result):
        with located(name):
            plan = _renumbered(instance, plan, skip_unknown)
    elif isinstance(plan, Mapping) or hasattr(plan, "columns"):
        with located(name):
            plan = read_plan(instance, listed_frame(SHEET, plan).whole(), Request({}), skip_unknown)
        plan = trimmed(instance, plan)
    check_type(plan, Solution, name)
    check_fits(instance, plan)
    solution: Solution = plan
    return solution


def _renumbered(instance: Instance, result: Result, skip_unknown: bool) -> Solution:
    if (plan := result.solution) is None:
        raise InputError(f"this result has no plan: {result.message}")
    columns = [plan.stores, plan.warehouses]
    theirs = result.store_names, result.warehouse_names
    for side, names in enumerate([instance.store_names, instance.warehouse_names]):
        if names and (given := theirs[side]) and names != given:
            indexes = map(Names(names).find, given)
            found = np.array([-1 if index is None else index for index in indexes])[columns[side]]
            if len(lacking := columns[side][found < 0]) and not skip_unknown:
                noun = ("store", "warehouse")[side]
                raise InputError(f"the instance has no {noun} named {shorten(given[lacking[0]])}")
            columns[side] = found
    if not (known := np.minimum(*columns) >= 0).all():
        note(f"left out {np.count_nonzero(~known)} shipments with unknown names")
    return Solution(np.column_stack([*columns, plan.quantities])[known])


def solution_table(
    instance: Instance, solution: PlanLike, library: str = "dict", *, typed_ids: bool = False
) -> Any:
    """The shipments by name, with their costs. Rows from `(unmet)` hold the demand that is not met.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        library: `dict` for a dict of columns, or `pandas` or `polars` for a frame.
        typed_ids: Give names as `from_tables` got them, not as text, so that the table merges with
            those. Of other instances, they are whole numbers where all names are such. Unmet
            demand then has no warehouse.
    """
    solution = as_solution(instance, solution)
    table = Evaluation(instance, solution).shipments.columns()
    if flag(typed_ids, "typed_ids"):
        stores, sites = _ids(instance, "store"), _ids(instance, "warehouse")
        short = np.flatnonzero(unmet(instance, solution))
        table["store"] = [stores[store] for store in (*solution.stores, *short)]
        table["warehouse"] = [sites[w] for w in solution.warehouses] + [None] * len(short)
    return _frame(instance, table, library, ("store", "warehouse") if typed_ids else ())


def warehouse_table(
    instance: Instance, solution: PlanLike, library: str = "dict", *, typed_ids: bool = False
) -> Any:
    """A row per warehouse, in the instance's order: its status, load, capacity, stores and costs.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        library: `dict` for a dict of columns, or `pandas` or `polars` for a frame.
        typed_ids: As for `solution_table`.
    """
    table = Evaluation(instance, as_solution(instance, solution)).warehouses.columns()
    if flag(typed_ids, "typed_ids"):
        table["warehouse"] = list(_ids(instance, "warehouse"))
    return _frame(instance, table, library, ("warehouse",) if typed_ids else ())


def _ids(instance: Instance, noun: str) -> Sequence[object]:
    if ids := instance._origin.ids.get(noun):
        return ids.values
    return _typed(getattr(instance, f"{noun}_label"), getattr(instance, f"num_{noun}s"))


def _frame(instance: Instance, table: dict[str, Any], library: str, typed: Sequence[str]) -> Any:
    if one_of(library, LIBRARIES, "library") == "dict":
        return table
    module = importlib.import_module(library)
    for noun in typed:
        ids = instance._origin.ids.get(noun)
        table[noun] = _typed_column(module, table[noun], ids and ids.dtype)
    return module.DataFrame(table)


def _typed_column(library: Any, ids: list[Any], dtype: Any) -> Any:
    """The ids in the type that their frame had; whole numbers stay so beside missing ones."""
    import narwhals.stable.v2 as narwhals

    known = set(ids) - {None}
    is_whole = bool(known) and all(isinstance(each, int) for each in known)
    if library.__name__ == "pandas":
        if is_whole and None in ids:
            return library.array(ids, dtype="Int64")
        return library.Categorical(ids) if dtype in (narwhals.Categorical, narwhals.Enum) else ids
    if is_whole:
        fits = dtype is not None and dtype.is_integer()
    elif dtype == narwhals.Enum:
        fits = known <= set(dtype.categories)
    else:
        fits = dtype == narwhals.Categorical and all(isinstance(each, str) for each in known)
    return narwhals.new_series("", ids, dtype, backend=library).to_native() if fits else ids


def _typed(label: Callable[[int], str], count: int) -> Sequence[object]:
    names = list(map(label, range(count)))
    return list(map(int, names)) if all(map(WHOLE_NUMBER.fullmatch, names)) else names
