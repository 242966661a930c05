"""The solver's mechanisms: where each is measured, and the edits that take it out."""

from typing import NamedTuple

Edit = tuple[str, str, str]  # a file, its text, and what takes the place of that

FLOW, WHOLE, BOUND = "wlp/solver/search/flow/", "wlp/solver/search/whole/", "wlp/solver/bound/"


class On(NamedTuple):
    """A family of the suite; or those of its instances that have one of these words."""

    family: str
    words: str = ""
    seeds: int = 3
    factor: float = 1  # on the suite's seconds


def param(field: str, usual: object, value: object) -> Edit:
    line = f"    {field}: {type(usual).__name__} = "
    return "wlp/solver/search/params.py", f"{line}{usual}\n", f"{line}{value}\n"


def constant(file: str, line: str, value: object) -> Edit:
    return file, line, f"{line.partition(' = ')[0]} = {value}"


def never(file: str, condition: str) -> Edit:
    return file, condition, "False"


SINGLE, REAL = On("single source"), On("real", "wlp07 wlp08 ci_19")
BRIEF, GROUPS = On("large", "1,100", 12, 0.3), On("networks", "chains brands", 8)
SHARING, DUAL, BOUNDING = (
    "wlp/solver/search/sharing.py",
    BOUND + "dual.py",
    "wlp/solver/search/bounding.py",
)
SHIFTS, SAMPLING = "wlpcore/assignment/shifts.pyx", "wlpcore/moves/sampling.pyx"
KNAPSACK, PLANTS = "wlpcore/knapsack/knapsack.pyx", "wlp/solver/pricing/branch_and_price.py"
EQUAL_WEIGHTS = """\
        if plan.weight[0] != plan.penalty_weight:
            plan.weight[:] = plan.penalty_weight"""

MECHANISMS: dict[str, tuple] = {
    # Both searches
    "tenure": ([On("conflicts"), SINGLE, REAL], param("tenure", 4, 0)),
    "aspiration": ([On("conflicts"), SINGLE], param("aspiration", True, False)),
    "shares that follow the run": (
        [On("large"), On("conflicts")],
        (
            SHARING,
            "return whole, (1 - whole) * (1 - bound), (1 - whole) * bound",
            "return 1 / 3, 1 / 3, 1 / 3",
        ),
    ),
    "trading plans between threads": (
        [On("two threads", seeds=7)],
        ("wlp/solver/search/exchange.py", "send((best, board.sent,", "send((None, [],"),
    ),
    "second greedy pass under a limit": (
        [On("packing", "largest", 1)],
        never(
            "wlp/solver/search/greedy.py",
            "problem.limits.is_capped and problem.unserved(plan).any()",
        ),
    ),
    "guided greedy plans": (
        [On("shapes", seeds=2)],
        (
            BOUNDING,
            "        self.board.guided_plan = ",
            "        return\n        self.board.guided_plan = ",
        ),
        constant(BOUNDING, "FAIR_GUIDE = 0.9", 0),
    ),
    "merged stores": (
        [On("large", "national", factor=0.4)],
        constant(
            "wlp/solver/problem/merged.py", "MIN_STORES, MIN_PER_WAREHOUSE = 10_000, 10", "1e9, 0"
        ),
    ),
    # The flow
    "start on rough guidance": (
        [On("large", "1,100", 4, 0.1)],
        constant(BOUNDING, "FAIR_GUIDE = 0.9", 9),
    ),
    "candidate lists by openness": (
        [On("large", "national")],
        constant(FLOW + "candidates.py", "OPEN_CANDIDATES = 4", 1e-9),
    ),
    "doubling of lists that fail": (
        [On("tight")],
        (FLOW + "worker.py", "while is_feasible or wider == width:", "while True:"),
    ),
    "repair that gives up early": (
        [BRIEF],
        constant(FLOW + "neighbourhood.py", "IMBALANCE_RATE = 0.12", 0),
    ),
    "rough moves": (
        [BRIEF],
        constant(FLOW + "priced_flow.py", "HORIZON = 8", 2**31 - 1),
    ),
    "elastic stages": (
        [REAL],
        (FLOW + "cycle.py", "in range(2 * STAGES)", "in ()"),
        constant(FLOW + "cycle.py", "STRICT_SHARE, MIN_STRICT_WORK = 0.1, 350_000", "1, 0"),
    ),
    "flips by reduced cost": ([BRIEF], constant(FLOW + "geography.py", "APPEAL_DECAY = 0.2", 1e9)),
    "episodes of ejections": (
        [On("tight")],
        constant(FLOW + "neighbourhood.py", "FLIP_SHARE = 0.6", 1),
    ),
    "ejections after each move": (
        [BRIEF],
        (FLOW + "priced_flow.py", "HORIZON, context.params.ejections", "HORIZON, False"),
    ),
    "handovers": (
        [GROUPS],
        (SAMPLING, "count if self.state.network.has_twins else 0", "0"),
        never(SAMPLING, "home < state.network.warehouses and random_below(&self.seed, GIFT_ODDS)"),
    ),
    "opening for unserved stores": (
        [On("classic")],
        never(FLOW + "feasibility.py", "(yield from _open_for_unserved(space))"),
        never(FLOW + "feasibility.py", "(yield from _open_for_capacity(space, lacking))"),
    ),
    "noise in restarts": (
        [On("real", "wlp03 ci_11", 20)],
        constant(FLOW + "cycle.py", "START_NOISE, ARC_NOISE = 0.16, 0.4", "0, 0"),
        constant(FLOW + "cycle.py", "REPETITION_NOISE = 1.5", 0),
    ),
    "reactive diversification": (
        [GROUPS],
        constant(FLOW + "restarts.py", "STRENGTH_GROWTH, MAX_STRENGTH = 1.5, 10", "1, 1"),
    ),
    "path relinking": ([REAL], param("relinking", True, False)),
    "elite pool": (
        [On("real", "wlp08 ci_19", 4, 3)],
        (
            "wlp/solver/search/params.py",
            "pool_size: int | None = None",
            "pool_size: int | None = 1",
        ),
    ),
    # Whole stores
    "shifts": ([SINGLE], param("shifts", True, False)),
    "swaps": ([On("medians", "pmed u724 rl1304")], param("swaps", True, False)),
    "adaptive penalty weight": (
        [On("medians", "333Gap", 16)],
        constant(WHOLE + "episode.py", "WEIGHT_RISE, WEIGHT_FALL = 1.02, 0.975", "1, 1"),
    ),
    "weights per warehouse": (
        [On("conflicts")],
        (SHIFTS, "self.iteration = iteration", f"self.iteration = iteration\n{EQUAL_WEIGHTS}"),
        constant(SHIFTS, "MAX_WEIGHT = 3", 1),
        constant(SHIFTS, "FALL = 0.85", 1),
    ),
    "ceilings per store": (
        [On("medians", "333Gap", 10)],
        constant(WHOLE + "episode.py", "CEILING_RISE, CEILING_FALL = 1.05, 0.75", "1, 1"),
    ),
    "starts from the flow's plans": (
        [SINGLE],
        (FLOW + "restarts.py", "board.proposals.append(plan)", "pass"),
    ),
    # The bound
    "rounds of the ascent": ([REAL], constant(DUAL, "ROUNDS, ROUND_STEPS = 3, 140", "3, 1")),
    "limits on rounds and proofs": (
        [On("medians", "rl5934")],
        constant(DUAL, "ROUND_SHARE = 0.05", 1),
        constant(DUAL, "PROOF_SHARE = 0.15", 1),
    ),
    "territories": (
        [On("tight")],
        (DUAL, "move_together(_territories(problem, rent))", "move_together(None)"),
    ),
    "paces": (
        [On("penalties", seeds=6)],
        constant("wlpcore/relaxation/lagrangian.pyx", "MAX_PACE = 1e4", 1),
    ),
    "start at the price of scarcity": (
        [On("penalties")],
        (DUAL, "= _scarcity(problem, multipliers)", "= 0.0, 0.0"),
    ),
    "multipliers from a plan": (
        [On("medians", "rl5934")],
        never(DUAL, "not problem.can_bind"),
    ),
    "short lists of arcs": (
        [On("large", "1,100")],
        constant("wlpcore/relaxation/arc_lists.pyx", "MIN_EXTRA = 10", 500),
    ),
    "idle capacity": ([On("classic")], (BOUND + "root.py", "if was_quick:", "if False:")),
    "knapsack by kinds": ([On("networks")], constant(KNAPSACK, "MANY_KINDS = 24", 0)),
    "priced independent set": (
        [On("conflicts")],
        never(KNAPSACK, "self.bound > self.value"),
        (KNAPSACK, "branches, MANY_KINDS)", "branches, count + 1)"),
    ),
    "0-1 knapsack": ([SINGLE], never(KNAPSACK, "self.packing is not None and self.left_out")),
    "branching": ([On("classic")], param("bound_share", 0.04, 0)),
    "remembered responses": (
        [On("real", "wlp05 wlp06", factor=4)],
        (BOUND + "tree.py", "self._responses.get(decision, (0.0, 0))", "0.0, 0"),
    ),
    "simplex method": ([On("tiny", seeds=1)], constant(BOUND + "relaxation.py", "TINY = 48", 0)),
    "districts": ([REAL], constant(BOUND + "districts.py", "ONE_TREE = 75", 10**9)),
    "branching on existence": (
        [On("tiny", seeds=1)],
        constant(BOUND + "existence.py", "MAX_ARCS = 2_000_000", 0),
    ),
    "simple proofs of infeasibility": (
        [On("tiny", seeds=1)],
        (
            "wlp/solver/search/searcher.py",
            "= prove_infeasible(problem, board.budget)",
            "= prove_infeasible(problem) if problem.is_empty else None",
        ),
    ),
    # Plants
    "exact flow through both stages": (
        [On("plants", "split single", 2), On("plants", "scarce")],
        (PLANTS, "flow = self._flow_through(node, priced, node.plans[-1].opened)", "flow = None"),
    ),
    "mending that flow": (
        [On("plants", "lanes"), On("plants", "single", 4)],
        never(PLANTS, "self._incumbent.cost_of(solution) <= self._cutoff"),
    ),
    "branching beside prices": (
        [On("plants", "split single", 2)],
        never(PLANTS, "children := node.children(self._problem, mixture.shares)"),
    ),
}
