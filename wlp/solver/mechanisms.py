"""Switches that turn the solver's mechanisms off, so that the ablation can measure each.

They are no part of the interface: `Params` has what users may set.
"""

import contextlib
from collections.abc import Iterable, Iterator
from enum import Enum


class Mechanism(Enum):
    """Each has a row of its name in docs/ablation.md."""

    PROSPECTS = "shares by prospects"
    TRADING = "trading plans between threads"
    SECOND_GREEDY_PASS = "second greedy pass under a limit"
    GUIDED_PLANS = "guided greedy plans"
    MERGED_STORES = "merged stores"
    BORDERS = "stores merged along borders"

    ROUGH_GUIDANCE = "start on rough guidance"
    LISTS_BY_OPENNESS = "candidate lists by openness"
    DOUBLING = "doubling of lists that fail"
    GIVING_UP = "repair that gives up early"
    ROUGH_MOVES = "rough moves"
    ELASTIC_STAGES = "elastic stages"
    MOVING_CENTRES = "boxes that follow the prices"
    FLIPS_BY_REDUCED_COST = "flips by reduced cost"
    HANDOVERS = "handovers"
    OPENING_FOR_UNSERVED = "opening for unserved stores"
    NOISE = "noise in restarts"

    PENALTY_WEIGHT = "adaptive penalty weight"
    WAREHOUSE_WEIGHTS = "weights per warehouse"
    CEILINGS = "ceilings per store"
    PROPOSALS = "starts from the flow's plans"
    MENDING = "mending those plans"
    PERTURBATIONS = "perturbations other than a random swap"

    ROUNDS = "rounds of the ascent"
    ROUND_LIMITS = "limits on the work of rounds"
    TERRITORIES = "territories"
    PACES = "paces"
    SCARCITY = "start at the price of scarcity"
    PLAN_MULTIPLIERS = "multipliers from a plan"
    IDLE_CAPACITY = "idle capacity"
    GLIDING = "gliding"
    PRICED_SETS = "priced independent set"
    ZERO_ONE = "0-1 knapsack"
    LONG_ASCENTS = "longer ascents in dear nodes"
    RESPONSES = "remembered responses"
    SIMPLEX = "simplex method"
    DISTRICTS = "districts"
    EXISTENCE = "branching on existence"

    BRANCHING_ON_REVERSALS = "branching in explanations"
    NETWORK_TREE = "branching on networks"
    MARKUPS = "markups on broken rows"
    FLOW_MENDING = "mending the exact flow"
    BRANCHING_ON_ARCS = "branching on a network's arcs"


_off: set[Mechanism] = set()


def uses(mechanism: Mechanism) -> bool:
    return mechanism not in _off


def switched_off() -> frozenset[Mechanism]:
    return frozenset(_off)


@contextlib.contextmanager
def without(mechanisms: Iterable[Mechanism]) -> Iterator[None]:
    """For all runs in this process, and their helpers."""
    added = set(mechanisms) - _off
    _off.update(added)
    try:
        yield
    finally:
        _off.difference_update(added)
