"""Coarse to fine: where many stores share few warehouses, search on merged stores first."""

from collections.abc import Callable

import numpy as np

from wlp.solver.bound.guidance import Guidance
from wlp.solver.bound.infeasibility import prove_infeasible
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem.budget import Meter, Stop, finish
from wlp.solver.problem.incumbent import incumbent_of
from wlp.solver.problem.merged import Merged, merge_along_borders, merge_stores
from wlp.solver.problem.problem import Problem, Shipments
from wlp.solver.search.board import Board
from wlp.solver.search.driver import search
from wlp.solver.search.exchange import Exchange
from wlp.solver.search.flow.cycle import DECIDED, usual_cycle_work
from wlp.solver.search.greedy import unsplit
from wlp.support.arrays import Array, row_blocks

CYCLES = 8  # of the flow, whose work the merged stores get
MAX_SHARE = 0.25  # of the planned work, for the same
BORDER_SHARE = 0.4  # of that work, for the borders


def search_coarse_to_fine(
    board: Board, seed: str, exchange: Exchange, stop: Callable[[], bool]
) -> None:
    """Work until `stop` says so, or `Stop` is raised."""
    board.budget.check()
    steps = merge_stores(board.problem, Meter(board.budget))
    if uses(Mechanism.MERGED_STORES) and (merged := finish(steps)):
        _start_from(merged, board, seed, stop)
    search(board, seed, exchange, stop)


def _start_from(merged: Merged, board: Board, seed: str, stop: Callable[[], bool]) -> None:
    """Choose the warehouses on merged stores, and then draw their borders on stores merged anew."""
    problem = board.problem
    plan, guidance = _search_merged(merged, board, None, seed, stop)
    if plan is None or guidance is None:
        return
    board.first_multipliers = _refined(merged, guidance), guidance.overhead
    board.has_descended = True
    overhead = np.where(problem.paid_for(plan.warehouses), guidance.prices, np.inf)
    steps = merge_along_borders(problem, overhead, Meter(board.budget))
    if uses(Mechanism.BORDERS) and (strips := finish(steps)):
        _search_merged(strips, board, strips.coarsened(plan), seed, stop)


def _search_merged(
    merged: Merged, board: Board, start: Shipments | None, seed: str, stop: Callable[[], bool]
) -> tuple[Shipments | None, Guidance | None]:
    """Its best plan, on the real stores, goes to the board. With a `start` the search is brief."""
    problem, budget, best = merged.coarse, board.budget, incumbent_of(merged.coarse)
    coarse, plan = Board(problem, board.params, budget, best, start), None
    work = min(CYCLES * usual_cycle_work(problem), MAX_SHARE * budget.planned_work)
    last = budget.work + (work if start is None else BORDER_SHARE * work)

    def is_done() -> bool:
        if stop():
            raise Stop
        return budget.work > last or best.is_optimal or best.impossibility is not None

    try:
        if not prove_infeasible(problem, budget):
            search(coarse, seed, Exchange(), is_done)
    finally:
        board.evaluations += coarse.evaluations
        if best.solution is not None:
            plan = merged.refined(problem.shipments(best.solution))
            whole = unsplit(merged.fine, plan) if merged.fine.single_source else plan
            if board.initial is None or merged.fine.cost_of(whole) < board.incumbent.cost:
                board.initial = whole
            board.offer(whole)
    return plan, coarse.guidance


def _refined(merged: Merged, guidance: Guidance) -> Array:
    """Each multiplier keeps its rank among its store's rates at the warehouses that open."""
    opened = np.flatnonzero(guidance.openness >= DECIDED * guidance.openness.max())

    def ranked_rates(problem: Problem, rows: slice) -> Array:
        rates = problem.cost[rows, opened] + guidance.prices[opened]
        return np.sort(np.column_stack([rates, problem.penalty[rows]]))

    multipliers, coarse = guidance.multipliers[:, None], ranked_rates(merged.coarse, slice(None))
    below = ((coarse < multipliers).sum(axis=1, keepdims=True) - 1).clip(0, len(opened) - 1)
    ranks, changes = below + np.arange(2), []
    coarse = np.take_along_axis(coarse, ranks, 1)
    with np.errstate(invalid="ignore", divide="ignore"):  # arcs may be missing, and rates equal
        upper = np.nan_to_num((multipliers - coarse[:, :1]) / np.diff(coarse)).clip(0, 1)
        shares = np.hstack([1 - upper, upper])
        for rows in row_blocks(merged.fine.stores, merged.fine.warehouses):
            owners = merged.owner[rows]
            fine = np.take_along_axis(ranked_rates(merged.fine, rows), ranks[owners], 1)
            change = np.nan_to_num(fine - coarse[owners], posinf=0, neginf=0)
            changes.append((change * shares[owners]).sum(axis=1))
    return np.asarray(guidance.multipliers[merged.owner] + np.concatenate(changes))
