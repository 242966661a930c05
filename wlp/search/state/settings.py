"""The tuned constants of the tabu search. Those of a single module stand at its top.

None is in the user's money: they count regrets and lots (`bound/scales.py`), or work
(`problem/work.py`).
"""

from dataclasses import dataclass, field

from wlp.bound.schedule import Shares


@dataclass(frozen=True)
class Mode:
    """What differs between elastic and strict search."""

    flip_share: float  # of episodes; the rest make ejection moves
    worsening: float  # lots: the most that one flip may cost
    descent_slack: float  # lots that a descent may win back after a flip


@dataclass(frozen=True)
class Settings:
    elastic: Mode = Mode(flip_share=0.5, worsening=1.2, descent_slack=0.9)
    strict: Mode = Mode(flip_share=0.68, worsening=0.68, descent_slack=0.47)

    bound: Shares = field(default_factory=Shares)

    # Episodes
    patience: int = 4  # iterations without gain that end an episode
    tenure: int = 4  # iterations, at most
    ejection_scale: float = 0.27  # an ejection episode's thresholds, relative to a flip episode's
    ejection_reach: float = (
        3.0  # lots: the most that the first link of an ejection may seem to cost
    )
    horizon: int = 8  # warehouses that a path search may scan before it is put off
    imbalance_rate: float = 0.12  # regrets that each misplaced unit is expected to add to a repair

    # Choosing warehouses to flip
    appeal_decay: float = 0.2  # lots of reduced cost that make a flip e times rarer
    neighbours: int = 12  # warehouses that a flip takes its partners from
    neighbour_bias: float = 0.28  # exponent on the appeal of a neighbour
    usual_spare: float = 1.8  # lots' worth of capacity that a strict flip may leave idle
    gap_lots: float = 4.0  # a lot is at least this many times the gap per open warehouse

    # Cycles
    cycle_work: float = 7_000  # per warehouse
    stages: int = 10  # elastic ones; up to as many again follow, while capacity is far from kept
    far_from_kept: float = 0.002  # overload and idle room, as a share of demand
    elastic_share: float = 0.9  # of a cycle's work
    first_radius: float = 0.56  # regrets: half the width of the price boxes
    last_radius: float = 1.25  # regrets
    shortage_radii: float = 3.0  # what unserved demand costs beyond a store's multiplier
    threshold: float = 0.12  # lots: the mean worsening that an episode may keep
    arc_noise: float = 0.4  # on the relaxation's use of an arc
    sober_cycles: int = 12  # before any is bold
    bold_share: float = 0.35  # of the later cycles
    boldness: float = 5.0  # the most that a bold cycle multiplies appeal decay and thresholds by
    start_noise: float = 0.16  # on the openness of undecided warehouses

    # Restarts and recombination
    era_cycles: float = 150  # an era's planned work, in cycle lengths, at most
    pool_growth: float = 1.2  # elites per square root of that number
    spacing: float = 0.5  # of the distance between fresh solutions; shrinks to 0 over an era
    stale_eras: int = 3  # in a row without a better solution, after which the arcs widen
    mates: int = 2  # elites that a new solution takes relinking moves from
    reheat_share: float = 0.5  # of cycles, which start from an elite
    reheat_stage: int = 7  # the first of such a cycle
    wide_map: float = 100  # open warehouses, from which fresh cycles take relinking moves too
    relink_size: int = 200  # warehouses, at most
    relink_patience: float = 10.0  # trials per difference
    relink_doubt: float = 0.45  # lots: the most that a relinking move may seem to cost
    loose_ends: float = 0.15  # lots that it seems to cost per warehouse's load left loose
    relink_caution: float = 0.4  # on the imbalance rate
    stagnation: int = 12  # cycles without a better elite that end an era past its plan

    # Feasibility
    rescue_patience: int = 30  # iterations without gain before another warehouse opens
    opening_trials: int = 16  # closed warehouses evaluated when one must open
