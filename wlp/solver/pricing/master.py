"""The master problem: the cheapest mixture of one network's plans that keeps the priced rows.

Its duals are the next prices, which is the cutting-plane method. They are kept within a box, in
that any row may be exceeded at its upper price, and its slack sold at the lower one. It is a small
linear program, and any prices give a valid bound, so a plain simplex serves.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wlp.solver.pricing.kinds import Usage
from wlp.solver.pricing.rows import Rows
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import Shipments
from wlp.solver.problem.work import COSTS_RANKED, FULL_CALL
from wlp.support.arrays import Array

PIVOTS_PER_ROW = 40
TOLERANCE = 1e-11  # relative to a plan's cost, and to the total demand
AT_EDGE, SLACK = -1, -2  # in the basis, where plans have their numbers


class Column(NamedTuple):
    """A plan that the master may mix. It keeps all rules but the priced rows."""

    plan: Shipments
    cost: float  # without the plants' part
    usage: Usage


def column_of(rows: Rows, plan: Shipments, opened: Array) -> Column:
    return Column(plan, rows.outbound_cost(plan, opened), rows.usage(plan, opened))


class Mixture(NamedTuple):
    prices: Array
    cost: float  # no prices in the box give a higher bound
    shares: Array  # per column
    is_boxed: bool  # whether prices outside the box might


def priced_costs(rows: Rows, columns: Sequence[Column], prices: Array) -> Array:
    """Per column, its cost with the charges at these prices, less their refund."""
    load, opening, late, refund = rows.charges(prices)
    shared = float((opening * columns[0].usage.opened).sum()) - refund
    return np.array([c + (u.loads * load).sum() + late * u.late + shared for _, c, u in columns])


def cheapest_mixture(
    rows: Rows, columns: Sequence[Column], low: Array, high: Array, meter: Meter
) -> Steps[Mixture]:
    """Rows whose `high` price is 0 are left out.

    Sums stand for matrix products, whose last digits would differ between machines.
    """
    live, unit, all_prices = np.flatnonzero(high), rows.problem.total_demand, np.zeros(len(high))
    count, low, high = len(live), low[live], high[live]

    def cheapest_column(prices: Array) -> tuple[int, float, Array]:
        all_prices[live] = prices
        number = int((priced := priced_costs(rows, columns, all_prices)).argmin())
        excess = rows.excess(all_prices, columns[number].usage)[live]
        return number, priced[number] - (prices * excess).sum(), np.append(excess / unit, 1)

    number, cost, column = cheapest_column(low)
    signs = np.where(column[:-1] > 0, -1.0, 1.0)
    basis = np.append(np.where((signs > 0) & (low == 0), SLACK, AT_EDGE), number)
    costs = np.append(np.where(signs > 0, -low, high) * unit, cost)
    inverse = np.diag(np.append(signs, 1))
    inverse[:-1, -1] = -signs * column[:-1]
    for _ in range(PIVOTS_PER_ROW * (count + 1)):
        duals = (costs[:, None] * inverse).sum(axis=0)
        prices, least = -duals[:-1] / unit, TOLERANCE * np.abs(duals).max()
        outside = np.maximum(prices - high, low - prices) * unit
        if outside.max(initial=0) > least:
            sign = -1 if prices[row := outside.argmax()] > high[row] else 1
            cost = (high[row] if sign < 0 else -low[row]) * unit
            number, column = SLACK if cost == 0 else AT_EDGE, sign * (np.arange(count + 1) == row)
        else:
            number, cost, column = cheapest_column(prices)
            if cost - (duals * column).sum() >= -least:
                break
        direction, amounts = (inverse * column).sum(axis=1), inverse[:, -1].clip(0)
        if not len(limiting := np.flatnonzero(direction > TOLERANCE)):
            break
        ratios = amounts[limiting] / direction[limiting]
        row = limiting[np.lexsort([-direction[limiting], ratios])[0]]
        pivot = inverse[row] / direction[row]
        inverse -= direction[:, None] * pivot
        inverse[row], basis[row], costs[row] = pivot, number, cost
        entries = inverse.size + len(columns) * rows.problem.warehouses
        yield meter.tick(FULL_CALL + entries // COSTS_RANKED)
    amounts = inverse[:, -1] * (inverse[:, -1] > TOLERANCE)
    shares = np.bincount(basis[basis >= 0], amounts[basis >= 0], len(columns))
    all_prices[live], is_boxed = prices.clip(low, high), bool(amounts[basis == AT_EDGE].any())
    return Mixture(all_prices, float((costs * amounts).sum()), shares, is_boxed)
