"""HiGHS on one thread, with continuous flows: the seconds until it has a plan near the optimum."""

import math
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import highspy
import numpy as np

import wlp


def seconds_to_mark(highs: highspy.Highs, mark: float, seconds: float) -> dict[str, float]:
    """With its cost and its bound. If it does not reach the mark, all its seconds count."""
    for option, value in {"threads": 1, "objective_target": mark, "time_limit": seconds}.items():
        highs.setOptionValue(option, value)
    started, moments = time.monotonic(), [seconds]

    def on_plan(event: highspy.HighsCallbackEvent) -> None:
        """HiGHS may go on for seconds after it has reached its target."""
        if event.data_out.objective_function_value <= mark:
            moments.append(time.monotonic() - started)

    highs.cbMipImprovingSolution.subscribe(on_plan)
    highs.run()
    info = highs.getInfo()
    cost, bound = info.objective_function_value, info.mip_dual_bound
    return {"seconds": min(moments), "cost": cost, "lower_bound": bound}


def exported_model(instance: wlp.Instance) -> highspy.Highs:
    highs = _quiet()
    with tempfile.TemporaryDirectory() as folder:
        wlp.export_model(instance, path := Path(folder, "model.mps"))
        highs.readModel(str(path))
    flows = np.flatnonzero([name[0] in "fx" for name in highs.getLp().col_names_])
    highs.changeColsIntegrality(len(flows), flows.astype(np.int32), np.zeros(len(flows), np.uint8))
    return highs


def scenario_model(instances: Sequence[wlp.Instance]) -> highspy.Highs:
    """The textbook model for promises and equally likely scenarios, written apart from wlp."""
    highs, first = _quiet(), instances[0]
    stores, count = first.supply_cost.shape
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, opens := np.arange(count), first.fixed_cost.astype(float))
    highs.changeColsIntegrality(count, opens, np.ones(count, np.uint8))

    def add(least: float, most: float, columns: object, values: object) -> None:
        highs.addRow(least, most, len(columns), np.array(columns), np.array(values, float))

    for each in instances:  # the variables are shares of a store's demand
        arcs = highs.getNumCol() + np.arange(stores * count).reshape(stores, count)
        highs.addVars(arcs.size, np.zeros(arcs.size), np.ones(arcs.size))
        cost = each.supply_cost * each.demand[:, None] / len(instances)
        highs.changeColsCost(arcs.size, arcs.ravel(), cost.ravel())
        for own in arcs:
            add(1, 1, own, np.ones(count))
        for warehouse, own in enumerate(arcs.T):
            add(-math.inf, 0, [*own, warehouse], [*each.demand, -each.capacity[warehouse]])
            if each.min_throughput is not None:
                add(0, math.inf, [*own, warehouse], [*each.demand, -each.min_throughput[warehouse]])
            for arc in own:
                add(-math.inf, 0, [arc, warehouse], [1, -1])
        if share := each.rules.min_service:
            offsets = each.store_coordinates[:, None] - each.warehouse_coordinates
            is_near = np.linalg.norm(offsets, axis=2) <= each.rules.service_distance
            promised = math.ceil(share * each.demand.sum())
            add(promised, math.inf, arcs[is_near], each.demand[is_near.nonzero()[0]])
    return highs


def _quiet() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs
