"""The mixed-integer program, a warehouse at a time.

    minimise   sum fixed_cost[w] y[w] + sum supply_cost[s, w] x[s, w]
    demand     sum_w x[s, w] = demand[s]
    capacity   sum_s x[s, w] <= capacity[w] y[w]
    link       x[s, w] <= most[s, w] z[s, w]      (y[w] for z where no conflict row has it)
    conflict   z[a, w] + z[b, w] <= y[w]          for incompatible stores a and b
    count      least <= sum_w y[w] <= most        over each limited set of warehouses
    inbound    sum_s x[s, w] <= sum_p f[p, w]     with plants, whose rates f adds to the costs
    plant      sum_w f[p, w] <= capacity[p]
    throughput sum_s x[s, w] >= least[w] y[w]
    service    sum x[s, w] >= promised            over the arcs within the service distance

Under single sourcing, x[s, w] is demand[s] times a binary.
`y` opens a warehouse and the switch `z` lets arcs be used; both are binary. Twins share a switch,
unless they are rivals too: then all their switches stand together in each row.
"""

from dataclasses import dataclass

import numpy as np

from wlp.solver.problem.problem import CLOSED, OPEN, Problem
from wlp.support.arrays import Array


@dataclass(frozen=True)
class Block:
    """The variables and rows of one warehouse. Arrays run over its arcs."""

    warehouse: int
    fixed_cost: float
    capacity: int
    least_load: int
    must_open: bool
    may_open: bool
    stores: Array
    cost: Array
    most: Array  # the upper bounds of x
    single_source: bool  # whether each x is either 0 or `most`
    switch: Array  # the position of the arc's z, or -1
    has_link: Array  # the capacity row makes a link row optional where there is no z
    switch_stores: Array  # per switch: its first store
    row_switches: Array  # the switches of one conflict row after another
    row_ends: Array
    plants: Array | None  # those that have a lane to it; None if it needs none
    plant_rates: Array


class Rivalry:
    """The kinds of a problem's stores, and the pairs of rival kinds."""

    def __init__(self, problem: Problem) -> None:
        conflicts = problem.conflicts
        self.kind = conflicts.kind_of
        rivals = [np.flatnonzero(conflicts.rival_kinds(k)[k:]) + k for k in range(conflicts.kinds)]
        first, second = np.repeat(range(len(rivals)), list(map(len, rivals))), np.hstack(rivals)
        self.own_rival = np.isin(range(len(rivals)), first[first == second])
        self.pairs = np.column_stack([first, second])[first != second]


def arc_limits(problem: Problem, warehouse: int) -> Array:
    """The most that the warehouse can ship to each store."""
    usable, capacity = np.isfinite(problem.cost[:, warehouse]), problem.capacity[warehouse]
    return np.where(usable, np.minimum(problem.demand, capacity), 0)


def make_block(
    problem: Problem, warehouse: int, most: Array, rivalry: Rivalry, watched: Array | None = None
) -> Block:
    """The block with an arc wherever `most`, per store, is positive.

    Only the `watched` stores, by default all, get link and conflict rows.
    """
    if problem.single_source:
        most = most * (most == problem.demand)
    stores = np.flatnonzero(most)
    has_link = np.ones(len(stores), bool) if watched is None else watched[stores]
    kind = rivalry.kind[stores] * has_link
    arcs = np.bincount(kind, minlength=len(rivalry.own_rival))
    pairs = rivalry.pairs[(arcs[rivalry.pairs] > 0).all(axis=1)]
    alone = np.setdiff1d(np.flatnonzero(rivalry.own_rival & (arcs > 1)), pairs)
    rows = np.concatenate([pairs, np.column_stack([alone, 0 * alone])])  # kind 0 has no switch

    switched = np.flatnonzero(np.isin(kind, rows) & (kind > 0))
    keys = kind * np.int64(len(stores)) + rivalry.own_rival[kind] * np.arange(len(stores))
    _, firsts, positions = np.unique(keys[switched], return_index=True, return_inverse=True)
    switch = np.full(len(stores), -1)
    switch[switched] = positions
    switches = np.bincount(kind[switched[firsts]], minlength=len(arcs))
    lengths = switches[rows].ravel()
    ends = np.cumsum(lengths)
    rates = np.zeros(0) if problem.plants is None else problem.plants.rates[warehouse]
    return Block(
        warehouse,
        problem.fixed_cost[warehouse].item(),
        int(min(problem.capacity[warehouse], most.sum())),
        0 if problem.least_load is None else int(problem.least_load[warehouse]),
        problem.given_lock[warehouse] == OPEN,
        problem.given_lock[warehouse] != CLOSED,
        stores,
        problem.cost[stores, warehouse],
        most[stores],
        problem.single_source,
        switch,
        has_link,
        stores[switched[firsts]],
        np.arange(lengths.sum()) + np.repeat(np.cumsum(switches)[rows].ravel() - ends, lengths),
        ends[1::2],
        None if problem.plants is None else np.flatnonzero(np.isfinite(rates)),
        rates[np.isfinite(rates)],
    )
