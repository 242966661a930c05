"""Solving blocks of the model with HiGHS, on one thread."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wlp.errors import MissingExtraError, needs_extra
from wlp.mip.model import Block
from wlp.model.solution import Solution
from wlp.model.transport import cheapest_flow
from wlp.solver.pricing.flow import priced_flow
from wlp.solver.pricing.rows import Rows
from wlp.solver.problem.budget import Budget, Meter, finish
from wlp.solver.problem.problem import Problem, Shipments
from wlp.solver.problem.solutions import loads_of, opened_by
from wlp.support.arrays import Array

with needs_extra("wlp prove", "exact"):
    import highspy

POLL_SECONDS = 0.05
TESTED_FROM = (1, 16, 1)  # 1.14 gives false proofs, 1.15 misses some, and 1.16.0 prints a banner
VERSION = highspy.HIGHS_VERSION_MAJOR, highspy.HIGHS_VERSION_MINOR, highspy.HIGHS_VERSION_PATCH
if VERSION < TESTED_FROM:
    raise MissingExtraError("wlp prove does not trust this old highspy, and", "exact")

LARGEST_QUANTITY = 1024  # that HiGHS sees, whose tolerances are absolute
OBJECTIVE_SIZE = 2**23  # that a good plan has for HiGHS, unless its whole costs are smaller
WIDEST_SPAN = 1e7  # between the largest and the least quantity, for a verdict to count
ABSOLUTE_ERROR, ERROR_PER_UNIT, RELATIVE_ERROR = 1e-6, 2e-7, 1e-10  # of a bound, as HiGHS sees it


@dataclass(frozen=True)
class Answer:
    bound: float  # no solution below the cutoff costs less
    solution: Solution | None
    timed_out: bool
    is_imprecise: bool  # whether the tolerances are too wide to tell the least saving
    failure: str | None  # HiGHS's own words, if it gave no verdict


def _units(quantities: Array) -> Array:
    """Powers of two, which scale without any rounding."""
    units: Array = 2.0 ** np.ceil(np.log2(np.maximum(1, quantities / LARGEST_QUANTITY)))
    return units


def _arc_units(block: Block) -> Array:
    return block.most.astype(float) if block.single_source else _units(block.most)


def _load_unit(block: Block) -> float:
    return float(_units(np.array(block.capacity)))


class HighsModel:
    """Quantities are continuous: with the binaries fixed, the rest is a flow, and so whole.

    A share of service breaks that, so they are then whole numbers, unless they are very large.

    `cost` is that of a good plan, and `resolution` the least saving on it that matters.
    """

    def __init__(
        self, problem: Problem, blocks: Sequence[Block], cost: float, resolution: float
    ) -> None:
        self._problem, self._blocks = problem, blocks
        self._cutoff, self._holds_start = math.inf, False
        self._money = 2.0 ** math.ceil(math.log2(max(cost, 1e-290) / OBJECTIVE_SIZE))
        if problem.has_whole_costs:
            self._money = max(1.0, self._money)
        self._highs: Any = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)  # before any call prints a banner
        # A block's columns are y, then its x, its z and its f.
        sizes = [1 + len(b.stores) + len(b.switch_stores) + len(b.plant_rates) for b in blocks]
        self._first = np.cumsum([0, *sizes])
        self._is_whole = np.ones(self._first[-1], bool)
        self._demand_units = _units(problem.demand)
        is_counted = problem.service is not None and self._demand_units.max() == 1
        self._has_whole_arcs = problem.single_source or is_counted
        demand, nothing = (
            problem.demand / self._demand_units,
            np.zeros(problem.stores, np.int32),
        )
        self._highs.addRows(len(demand), demand, demand, 0, nothing, nothing[:0], demand[:0])
        for block, first in zip(blocks, self._first.tolist(), strict=False):
            self._add_columns(block, first)
        self._add_rows()
        for members, least, most, _ in problem.nesting.every:
            if least or most is not None:
                opens = self._first[list(members)]
                most = len(opens) if most is None else min(most, len(opens))
                self._add_row(least, most, opens, np.ones(len(opens)))
        self._add_promises()
        room = self._add_plants() if problem.plants else np.zeros(0)
        columns = np.flatnonzero(self._is_whole).astype(np.int32)
        kinds = np.full(len(columns), int(highspy.HighsVarType.kInteger), np.uint8)
        self._highs.changeColsIntegrality(len(columns), columns, kinds)

        error = ABSOLUTE_ERROR + ERROR_PER_UNIT * (demand.sum() + len(columns))
        self._error = float(error) * self._money + RELATIVE_ERROR * cost
        quantities = np.concatenate([problem.demand, [block.capacity for block in blocks], room])
        quantities = quantities[quantities > 0]
        if len(quantities) and quantities.max() > WIDEST_SPAN * quantities.min():
            self._error = math.inf
        self._is_imprecise = 2 * self._error > resolution
        gap = 0.98 * max(resolution - self._error, RELATIVE_ERROR * cost) / self._money
        options = {"threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": gap}
        for option, value in options.items():
            self._highs.setOptionValue(option, value)

    def start_from(self, solution: Solution, cost: float) -> None:
        """Look for nothing dearer than this solution, and start from it if the model admits it."""
        self._cutoff = cost
        self._highs.setOptionValue("objective_bound", cost * (1 + 1e-9) / self._money + 1e-6)
        problem, values = self._problem, np.zeros(len(self._is_whole))
        plan, used = problem.shipments(solution), opened_by(problem, solution)
        if problem.plants is not None:
            fed = np.flatnonzero(load := loads_of(problem, solution))
            flow = cheapest_flow(problem.plants.rates[fed], problem.plants.capacity, load[fed])
            for row, plant, quantity in zip(*flow, strict=True):
                block = self._blocks[fed[row]]
                values[self._flows(block)[block.plants == plant]] = quantity / _load_unit(block)
        for block, first in zip(self._blocks, self._first.tolist(), strict=False):
            own, shipped = plan.warehouses == block.warehouse, np.zeros(problem.stores)
            shipped[plan.stores[own]] = plan.quantities[own]
            x = shipped[block.stores]
            z = np.isin(range(len(block.switch_stores)), block.switch[x > 0])
            y = block.must_open or used[block.warehouse]
            column = np.concatenate([[y], x / _arc_units(block), z])
            values[first : first + len(column)] = column
            if x.sum() < shipped.sum() or (x > block.most).any():
                return
        start = highspy.HighsSolution()
        start.col_value = values.tolist()
        self._highs.setSolution(start)
        self._holds_start = all(used[b.warehouse] for b in self._blocks if b.must_open)

    def solve(self, deadline: float) -> Answer:
        """Search until `deadline` on the monotonic clock. The model is spent afterwards."""
        highs = self._highs
        self._run(deadline - time.monotonic())
        failure = None
        status, info = highs.getModelStatus(), highs.getInfo()
        statuses, bound = highspy.HighsModelStatus, -math.inf
        if status in (statuses.kInfeasible, statuses.kObjectiveBound):
            # If the model holds the start, this verdict is a numerical failure.
            bound = bound if self._holds_start else self._cutoff
        elif status in (statuses.kOptimal, statuses.kTimeLimit) and info.mip_dual_bound < math.inf:
            bound = min(self._cutoff, info.mip_dual_bound * self._money)
        elif status == statuses.kOptimal:
            failure = "an optimum without a finite bound"
        elif status != statuses.kTimeLimit:
            failure = highs.modelStatusToString(status)
        feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        solution = self._whole_solution() if feasible else None
        trusted = bound - self._error if self._error < math.inf else -math.inf
        return Answer(trusted, solution, status == statuses.kTimeLimit, self._is_imprecise, failure)

    def _run(self, seconds: float) -> None:
        highs = self._highs
        highs.setOptionValue("time_limit", max(0.01, seconds))
        highs.HandleUserInterrupt = True
        # In a thread of its own, so that Ctrl-C is heard. The lock of highspy's own `startSolve`
        # is shared by all models, and would let only one be solved at a time.
        with ThreadPoolExecutor(1) as thread:
            solving = thread.submit(highs.run)
            try:
                while not wait([solving], POLL_SECONDS).done:
                    pass
            except KeyboardInterrupt:
                highs.cancelSolve()
                raise
        solving.result()

    def _add_columns(self, block: Block, first: int) -> None:
        arcs, switches = len(block.stores), len(block.switch_stores)
        units = _arc_units(block)
        # Cheaper is safe for a bound, and a prohibitive cost would blur all others.
        cost = np.minimum(np.append(block.fixed_cost, block.cost) / self._money, 2 * OBJECTIVE_SIZE)
        cost = np.concatenate([cost[:1], cost[1:] * units, np.zeros(switches)])
        lower = np.concatenate([[block.must_open], np.zeros(arcs + switches)])
        upper = np.concatenate([[block.may_open], block.most / units, np.ones(switches)])
        starts = np.concatenate([[0], np.arange(arcs), np.full(switches, arcs)])
        self._highs.addCols(
            len(cost), cost, lower, upper, arcs, starts.astype(np.int32),
            block.stores.astype(np.int32), units / self._demand_units[block.stores],
        )  # fmt: skip
        self._is_whole[first + 1 : first + 1 + arcs] = self._has_whole_arcs
        if len(flows := self._flows(block)):
            cost = np.minimum(block.plant_rates / self._money, 2 * OBJECTIVE_SIZE) * _load_unit(
                block
            )
            upper, empty = np.full(len(flows), np.inf), np.zeros(len(flows), np.int32)
            self._highs.addCols(len(flows), cost, 0 * cost, upper, 0, empty, empty[:0], cost[:0])
            self._is_whole[flows] = False

    def _flows(self, block: Block) -> Array:
        """The columns of its f."""
        end = self._first[block.warehouse + 1]
        return np.arange(end - len(block.plant_rates), end)

    def _add_row(self, least: float, most: float, columns: ArrayLike, values: ArrayLike) -> None:
        listed = np.array(columns, np.int32)
        self._highs.addRow(least, most, len(listed), listed, np.array(values, float))

    def _add_promises(self) -> None:
        service, near_arcs, near_units = self._problem.service, [], []
        for block, y in zip(self._blocks, self._first.tolist(), strict=False):
            x, units = y + 1 + np.arange(len(block.stores)), _arc_units(block)
            if block.least_load:
                load = np.append(units, -block.least_load) / _units(np.array(block.least_load))
                self._add_row(0, np.inf, np.append(x, y), load)
            if service is not None:
                is_near = ~service.is_late[block.stores, block.warehouse]
                near_arcs.append(x[is_near])
                near_units.append(units[is_near])
        if service is not None:
            promised, unit = (
                self._problem.total_demand - service.most_late,
                self._demand_units.max(),
            )
            self._add_row(
                promised / unit, np.inf, np.hstack(near_arcs), np.hstack(near_units) / unit
            )

    def _add_plants(self) -> Array:
        """Their rows; and return their capacities."""
        assert self._problem.plants is not None
        room = self._problem.plants.capacity
        terms: list[dict[int, float]] = [{} for _ in room]
        for block, y in zip(self._blocks, self._first.tolist(), strict=False):
            assert block.plants is not None
            flows, unit = self._flows(block), _load_unit(block)
            columns = np.append(y + 1 + np.arange(len(block.stores)), flows)
            self._add_row(
                -np.inf, 0, columns, np.append(_arc_units(block) / unit, [-1] * len(flows))
            )
            for plant, column in zip(block.plants.tolist(), flows.tolist(), strict=True):
                terms[plant][column] = unit
        for row, most, unit in zip(terms, room, _units(room), strict=True):
            self._add_row(-np.inf, most / unit, list(row), [each / unit for each in row.values()])
        return room

    def _add_rows(self) -> None:
        parts: list[tuple[Array, Array, Array]] = []  # rows' lengths, columns and coefficients
        for block, y in zip(self._blocks, self._first.tolist(), strict=False):
            arcs, ends, linked = len(block.stores), block.row_ends, block.has_link
            x, first_z = y + 1 + np.arange(arcs), y + 1 + arcs
            z = np.where(block.switch >= 0, first_z + block.switch, y)
            units = _arc_units(block)
            load = np.append(units, -block.capacity) / _load_unit(block)
            parts += [
                (
                    np.array([arcs + 1]),
                    np.append(x, y),
                    load,
                ),
                (
                    np.full(linked.sum(), 2),
                    np.column_stack([x, z])[linked].ravel(),
                    np.column_stack([np.ones(arcs), -block.most / units])[linked].ravel(),
                ),
                (
                    np.diff(ends, prepend=0) + 1,
                    np.insert(first_z + block.row_switches, ends, y),
                    np.insert(np.ones(len(block.row_switches)), ends, -1),
                ),
            ]
        lengths, columns, values = map(np.concatenate, zip(*parts, strict=True))
        self._highs.addRows(
            len(lengths), np.full(len(lengths), -np.inf), np.zeros(len(lengths)), len(columns),
            (np.cumsum(lengths) - lengths).astype(np.int32), columns.astype(np.int32), values,
        )  # fmt: skip

    def _whole_solution(self) -> Solution | None:
        """The exact flow on the arcs that HiGHS used, or else on those that it allowed."""
        problem, values = self._problem, np.array(self._highs.getSolution().col_value)
        shipped, allowed = np.zeros(problem.cost.shape), np.zeros(problem.cost.shape, bool)
        for block, y in zip(self._blocks, self._first.tolist(), strict=False):
            arcs = len(block.stores)
            switches = np.where(block.switch >= 0, y + 1 + arcs + block.switch, y)
            allowed[block.stores, block.warehouse] = values[switches] * values[y] > 0.5
            x = values[y + 1 : y + 1 + arcs]
            x = x.round() if self._has_whole_arcs else x * (x > 1e-9)
            shipped[block.stores, block.warehouse] = x * _arc_units(block)
        if self._has_whole_arcs:
            stores, warehouses = np.nonzero(shipped)
            quantities = shipped[stores, warehouses].astype(np.int64)
            return problem.solution(Shipments(stores, warehouses, quantities))
        opened, rows = np.flatnonzero(values[self._first[:-1]] > 0.5), Rows(problem)
        for usable in ((shipped > 0) & allowed, allowed):
            cost = np.column_stack(
                [np.where(usable, problem.cost, np.inf)[:, opened], problem.penalty]
            )
            if flow := finish(priced_flow(rows, opened, cost, Meter(Budget(0)))):
                return problem.solution(flow.shipments)
        return None
