"""Solving blocks of the model with HiGHS, on one thread."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wlp.checks import Array
from wlp.errors import needs_extra
from wlp.instance import Instance
from wlp.mip.model import Block
from wlp.solution import Solution

with needs_extra("wlp prove", "exact"):
    import highspy

RELATIVE_GAP = 1e-9
WHOLE_GAP = 0.99  # whole costs differ by at least 1
TOLERANCE = 1e-6  # HiGHS's own
FLOW_SECONDS = 60.0  # for the final linear program


@dataclass(frozen=True)
class Answer:
    bound: float  # no solution below the cutoff costs less
    solution: Solution | None


class HighsModel:
    """Quantities are continuous: with the binaries fixed, the rest is a flow, and so whole."""

    def __init__(self, instance: Instance, blocks: Sequence[Block]) -> None:
        self._instance, self._blocks = instance, blocks
        self._cutoff, self._holds_start = math.inf, False
        self._highs: Any = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": RELATIVE_GAP}
        options["mip_abs_gap"] = WHOLE_GAP if instance.has_whole_costs else 0.0
        for option, value in options.items():
            self._highs.setOptionValue(option, value)
        # A block's columns are y, then its x, then its z.
        sizes = [1 + len(block.stores) + len(block.switch_stores) for block in blocks]
        self._first = np.cumsum([0, *sizes])
        self._binary = np.ones(self._first[-1], bool)
        demand, nothing = instance.demand.astype(float), np.zeros(len(instance.demand), np.int32)
        self._highs.addRows(len(demand), demand, demand, 0, nothing, nothing[:0], demand[:0])
        for block, first in zip(blocks, self._first.tolist(), strict=False):
            self._add_columns(block, first)
        self._add_rows()
        self._set_integrality(highspy.HighsVarType.kInteger)

    def start_from(self, solution: Solution, cost: float) -> None:
        """Look for nothing dearer than this solution, and start from it if the model admits it."""
        self._cutoff = cost
        self._highs.setOptionValue("objective_bound", cost * (1 + RELATIVE_GAP) + TOLERANCE)
        values = np.zeros(len(self._binary))
        for block, first in zip(self._blocks, self._first.tolist(), strict=False):
            own = solution.warehouses == block.warehouse
            shipped = np.zeros(self._instance.num_stores)
            shipped[solution.stores[own]] = solution.quantities[own]
            x = shipped[block.stores]
            z = np.isin(range(len(block.switch_stores)), block.switch[x > 0])
            column = np.concatenate([[block.must_open or own.any()], x, z])
            values[first : first + len(column)] = column
            if x.sum() < shipped.sum() or (x > block.most).any():
                return
        start = highspy.HighsSolution()
        start.col_value = values.tolist()
        self._highs.setSolution(start)
        used = set(solution.warehouses.tolist()) | self._instance.must_open
        self._holds_start = all(b.warehouse in used for b in self._blocks if b.must_open)

    def solve(self, deadline: float) -> Answer:
        """Search until `deadline` on the monotonic clock. The model is spent afterwards."""
        highs = self._highs
        self._run(deadline - time.monotonic())
        status, info = highs.getModelStatus(), highs.getInfo()
        statuses, bound = highspy.HighsModelStatus, -math.inf
        if status in (statuses.kInfeasible, statuses.kObjectiveBound):
            # If the model holds the start, this verdict is a numerical failure.
            bound = bound if self._holds_start else self._cutoff
        elif status in (statuses.kOptimal, statuses.kTimeLimit) and info.mip_dual_bound < math.inf:
            tolerance = TOLERANCE * self._instance.has_whole_costs
            bound = min(self._cutoff, info.mip_dual_bound - tolerance)
        feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return Answer(bound, self._whole_solution() if feasible else None)

    def _run(self, seconds: float) -> None:
        highs = self._highs
        highs.setOptionValue("time_limit", max(0.01, seconds))
        # In a thread of its own, so that Ctrl-C is heard.
        highs.HandleUserInterrupt = True
        highs.startSolve()
        try:
            while not highs.wait(0.05)[0]:
                pass
        except KeyboardInterrupt:
            highs.cancelSolve()
            highs.wait()
            raise

    def _add_columns(self, block: Block, first: int) -> None:
        lanes, switches = len(block.stores), len(block.switch_stores)
        cost = np.concatenate([[block.fixed_cost], block.cost, np.zeros(switches)])
        lower = np.concatenate([[block.must_open], np.zeros(lanes + switches)])
        upper = np.concatenate([[1], block.most, np.ones(switches)])
        starts = np.concatenate([[0], np.arange(lanes), np.full(switches, lanes)])
        self._highs.addCols(
            len(cost), cost, lower, upper, lanes, starts.astype(np.int32),
            block.stores.astype(np.int32), np.ones(lanes),
        )  # fmt: skip
        self._binary[first + 1 : first + 1 + lanes] = False

    def _add_rows(self) -> None:
        parts: list[tuple[Array, Array, Array]] = []  # rows' lengths, columns and coefficients
        for block, y in zip(self._blocks, self._first.tolist(), strict=False):
            lanes, ends, linked = len(block.stores), block.row_ends, block.has_link
            x, first_z = y + 1 + np.arange(lanes), y + 1 + lanes
            z = np.where(block.switch >= 0, first_z + block.switch, y)
            parts += [
                (
                    np.array([lanes + 1]),
                    np.append(x, y),
                    np.append(np.ones(lanes), -block.capacity),
                ),
                (
                    np.full(linked.sum(), 2),
                    np.column_stack([x, z])[linked].ravel(),
                    np.column_stack([np.ones(lanes), -block.most])[linked].ravel(),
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

    def _set_integrality(self, kind: Any) -> None:
        columns = np.flatnonzero(self._binary).astype(np.int32)
        self._highs.changeColsIntegrality(
            len(columns), columns, np.full(len(columns), int(kind), np.uint8)
        )

    def _whole_solution(self) -> Solution:
        highs = self._highs
        values = np.array(highs.getSolution().col_value)
        if np.abs(values - np.rint(values)).max() > 1e-6:
            columns = np.flatnonzero(self._binary).astype(np.int32)
            fixed = np.rint(values[columns])
            highs.changeColsBounds(len(columns), columns, fixed, fixed)
            self._set_integrality(highspy.HighsVarType.kContinuous)
            self._run(highs.getRunTime() + FLOW_SECONDS)
            values = np.array(highs.getSolution().col_value)
        shipments = []
        for block, y in zip(self._blocks, self._first.tolist(), strict=False):
            x = np.rint(values[y + 1 : y + 1 + len(block.stores)])
            shipments += [
                (block.stores[lane], block.warehouse, x[lane]) for lane in np.flatnonzero(x > 0)
            ]
        return Solution(shipments)
