"""The rows of the ablation: what is switched off, and where that is measured."""

from typing import NamedTuple

from wlp.solver.mechanisms import Mechanism as M


class On(NamedTuple):
    """A family of the suite; or those of its instances that have one of these words."""

    label: str
    family: str
    words: str = ""
    seeds: int = 3
    factor: float = 1  # on the suite's work


class Row(NamedTuple):
    name: str
    on: On
    off: tuple[M, ...] = ()
    params: tuple[tuple[str, object], ...] = ()


def switch(mechanism: M, on: On) -> Row:
    return Row(mechanism.value, on, (mechanism,))


def param(name: str, on: On, **values: object) -> Row:
    return Row(name, on, params=tuple(values.items()))


def whole(family: str, seeds: int = 3) -> On:
    return On(family, family, seeds=seeds)


SINGLE, CONFLICTS, TIGHT = whole("single source", 2), whole("conflicts"), whole("tight", 2)
REAL = On("real", "real", "wlp07 ci_19")
LONG = On("real, 20 and 30 units", "real", "wlp07 ci_19", 4, 5)
BRIEF = On("the look-alike, 1.8 units", "large", "1,100", 8, 0.3)
NETWORK = On("the network", "large", "national")
SLOW = On("slow shapes", "slow shapes", seeds=2)
CHAINS = On("slow shapes with groups", "slow shapes", "11075 12075 12084", 2)
GAPS = On("`333GapCS`", "medians", "333Gap", 8)
POINTS = On("`rl5934`", "medians", "rl5934", 2)
MEDIANS = On("medians", "medians", "pmed u724 rl1304")
TINY = whole("tiny", 2)

SECTIONS = {
    "Both searches": [
        param("tenure", CONFLICTS, tenure=0),
        param("aspiration", CONFLICTS, aspiration=False),
        switch(M.PROSPECTS, SLOW),
        switch(M.TRADING, whole("two threads", 4)),
        switch(M.SECOND_GREEDY_PASS, On("packing", "packing", "largest")),
        switch(M.GUIDED_PLANS, whole("shapes", 2)),
        switch(M.MERGED_STORES, On("the network, 3 units", "large", "national", factor=0.4)),
        switch(M.BORDERS, whole("many stores", 2)),
    ],
    "The flow": [
        switch(M.ROUGH_GUIDANCE, On("the look-alike, 0.6 units", "large", "1,100", 6, 0.1)),
        switch(M.LISTS_BY_OPENNESS, NETWORK),
        switch(M.DOUBLING, TIGHT),
        switch(M.GIVING_UP, BRIEF),
        switch(M.ROUGH_MOVES, BRIEF),
        switch(M.ELASTIC_STAGES, REAL),
        switch(M.MOVING_CENTRES, On("slow shape 12023", "slow shapes", "12023", 4)),
        switch(M.FLIPS_BY_REDUCED_COST, BRIEF),
        param("ejections", BRIEF, ejections=False),
        switch(M.HANDOVERS, On("networks with groups", "networks", "chains brands")),
        switch(M.OPENING_FOR_UNSERVED, TIGHT),
        switch(M.NOISE, On("small real ones", "real", "wlp03 ci_11", 6)),
        param("path relinking", REAL, relinking=False),
        param("elite pool", LONG, pool_size=1),
    ],
    "Whole stores": [
        param("shifts", SINGLE, shifts=False),
        param("swaps", MEDIANS, swaps=False),
        switch(M.PENALTY_WEIGHT, GAPS),
        switch(M.WAREHOUSE_WEIGHTS, CONFLICTS),
        switch(M.CEILINGS, GAPS),
        switch(M.PROPOSALS, CHAINS),
        switch(M.MENDING, CHAINS),
        switch(M.PERTURBATIONS, On("medians", "medians", "pmed u724 rl1304 SJC fl1400", 4)),
    ],
    "The bound": [
        switch(M.ROUNDS, CHAINS),
        switch(M.ROUND_LIMITS, On("slow shapes with pairs", "slow shapes", "11097 12023", 2)),
        switch(M.TERRITORIES, TIGHT),
        switch(M.PACES, whole("penalties", 2)),
        switch(M.SCARCITY, whole("penalties", 2)),
        switch(M.PLAN_MULTIPLIERS, POINTS),
        switch(M.IDLE_CAPACITY, whole("classic", 2)),
        switch(M.GLIDING, whole("proofs", 2)),
        switch(M.PRICED_SETS, CONFLICTS),
        switch(M.ZERO_ONE, SINGLE),
        param("branching", whole("classic", 2), bound_share=0),
        switch(M.LONG_ASCENTS, whole("proofs", 2)),
        switch(M.RESPONSES, whole("classic")),
        switch(M.SIMPLEX, TINY),
        switch(M.DISTRICTS, REAL),
        switch(M.EXISTENCE, TINY),
    ],
    "Priced rows and explanations": [
        switch(M.NETWORK_TREE, On("plants with split supply", "plants", "split", 2)),
        switch(M.MARKUPS, On("a share of service, 300 sites", "promises", "service", 2)),
        switch(M.FLOW_MENDING, On("least throughputs, single source", "promises", "throughput", 2)),
        switch(M.BRANCHING_ON_ARCS, On("plants, single source, 10 x 16", "plants", "tiny", 2)),
        switch(M.BRANCHING_ON_REVERSALS, whole("explanations", 2)),
    ],
}
