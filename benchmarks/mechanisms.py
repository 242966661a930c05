"""The solver's mechanisms: the families that each is for, and the edits that take it out."""

Edit = tuple[str, str, str]  # a file, its text, and what takes the place of that

FLOW, WHOLE, BOUND = "wlp/search/flow/", "wlp/search/whole/", "wlp/bound/"


def param(field: str, usual: object, value: object) -> Edit:
    line = f"    {field}: {type(usual).__name__} = "
    return "wlp/search/params.py", f"{line}{usual}\n", f"{line}{value}\n"


def constant(file: str, line: str, value: object) -> Edit:
    return file, line, f"{line.partition(' = ')[0]} = {value}"


def never(file: str, condition: str) -> Edit:
    return file, condition, "False"


SINGLE = "single source"
SHARING, DUAL, BOUNDING = "wlp/search/sharing.py", BOUND + "dual.py", "wlp/search/bounding.py"
SHIFTS, SAMPLING = "wlpcore/assignment/shifts.pyx", "wlpcore/moves/sampling.pyx"
KNAPSACK = "wlpcore/knapsack/knapsack.pyx"
EQUAL_WEIGHTS = """\
        if plan.weight[0] != plan.penalty_weight:
            plan.weight[:] = plan.penalty_weight"""

MECHANISMS: dict[str, tuple] = {
    # Both searches
    "tenure": (["conflicts", SINGLE, "real"], param("tenure", 4, 0)),
    "aspiration": (["conflicts", SINGLE], param("aspiration", True, False)),
    "shares that follow the run": (
        ["large", "conflicts"],
        (
            SHARING,
            "return whole, (1 - whole) * (1 - bound), (1 - whole) * bound",
            "return 1 / 3, 1 / 3, 1 / 3",
        ),
    ),
    "trading plans between threads": (
        ["two threads"],
        ("wlp/search/exchange.py", "link.send((best, board.sent))", "link.send((None, []))"),
    ),
    "second greedy pass under a limit": (
        ["packing"],
        never("wlp/search/greedy.py", "problem.is_limited and problem.unserved(plan).any()"),
    ),
    "guided greedy plans": (
        ["shapes"],
        (
            BOUNDING,
            "board.guided_plan = yield from guided_plan(self.context, guidance)",
            "continue",
        ),
    ),
    # The flow
    "candidate lists by openness": (
        ["large"],
        constant(FLOW + "candidates.py", "OPEN_CANDIDATES = 4", 1e-9),
    ),
    "doubling of lists that fail": (
        ["tight"],
        (FLOW + "worker.py", "while is_feasible or wider == width:", "while True:"),
    ),
    "repair that gives up early": (
        ["real"],
        constant(FLOW + "neighbourhood.py", "IMBALANCE_RATE = 0.12", 0),
    ),
    "rough moves": (["real"], constant(FLOW + "priced_flow.py", "HORIZON = 8", 2**31 - 1)),
    "bulk transfers": (["large"], constant("wlpcore/flow/repair.pyx", "BULK_RUN = 8", 0)),
    "elastic stages": (
        ["real"],
        (FLOW + "cycle.py", "in range(2 * STAGES)", "in ()"),
        constant(FLOW + "cycle.py", "STRICT_SHARE, MIN_STRICT_WORK = 0.1, 350_000", "1, 0"),
    ),
    "flips by reduced cost": (["real"], constant(FLOW + "geography.py", "APPEAL_DECAY = 0.2", 1e9)),
    "episodes of ejections": (
        ["tight"],
        constant(FLOW + "neighbourhood.py", "FLIP_SHARE = 0.6", 1),
    ),
    "ejections after each move": (
        ["real"],
        (FLOW + "priced_flow.py", "HORIZON, context.params.ejections", "HORIZON, False"),
    ),
    "handovers": (
        ["networks"],
        (SAMPLING, "count if self.state.network.has_twins else 0", "0"),
        never(SAMPLING, "home < state.network.warehouses and random_below(&self.seed, GIFT_ODDS)"),
    ),
    "opening for unserved stores": (
        ["classic"],
        never(FLOW + "feasibility.py", "(yield from _open_for_unserved(space))"),
        never(FLOW + "feasibility.py", "(yield from _open_for_capacity(space, lacking))"),
    ),
    "noise in restarts": (
        ["real"],
        constant(FLOW + "cycle.py", "START_NOISE, ARC_NOISE = 0.16, 0.4", "0, 0"),
    ),
    "path relinking": (["real"], param("relinking", True, False)),
    "elite pool": (
        ["real"],
        ("wlp/search/params.py", "pool_size: int | None = None", "pool_size: int | None = 1"),
    ),
    # Whole stores
    "shifts": ([SINGLE], param("shifts", True, False)),
    "swaps": (["medians"], param("swaps", True, False)),
    "adaptive penalty weight": (
        ["packing"],
        constant(WHOLE + "episode.py", "WEIGHT_RISE, WEIGHT_FALL = 1.02, 0.975", "1, 1"),
    ),
    "weights per warehouse": (
        ["conflicts"],
        (SHIFTS, "self.iteration = iteration", f"self.iteration = iteration\n{EQUAL_WEIGHTS}"),
        constant(SHIFTS, "MAX_WEIGHT = 3", 1),
        constant(SHIFTS, "FALL = 0.85", 1),
    ),
    "ceilings per store": (
        ["medians"],
        constant(WHOLE + "episode.py", "CEILING_RISE, CEILING_FALL = 1.05, 0.75", "1, 1"),
    ),
    "keeping worse plans": (
        ["medians", SINGLE],
        constant(WHOLE + "episode.py", "FIRST_TOLERANCE = 0.01", 0),
    ),
    "starts from the flow's plans": (
        [SINGLE],
        (FLOW + "restarts.py", "board.proposals.append(plan)", "pass"),
    ),
    # The bound
    "rounds of the ascent": (["real"], constant(DUAL, "ROUNDS, ROUND_STEPS = 3, 140", "3, 1")),
    "limits on rounds and proofs": (
        ["medians"],
        constant(DUAL, "ROUND_SHARE = 0.05", 1),
        constant(DUAL, "PROOF_SHARE = 0.15", 1),
    ),
    "territories": (
        ["tight"],
        (DUAL, "move_together(_territories(problem, rent))", "move_together(None)"),
    ),
    "paces": (["penalties"], constant("wlpcore/relaxation/lagrangian.pyx", "MAX_PACE = 1e4", 1)),
    "start at the price of scarcity": (
        ["penalties"],
        (DUAL, "= _scarcity(problem, multipliers)", "= 0.0, 0.0"),
    ),
    "multipliers from a plan": (
        ["medians"],
        (DUAL, "solution is None or problem.can_bind", "True"),
    ),
    "short lists of arcs": (
        ["large"],
        constant("wlpcore/relaxation/arc_lists.pyx", "MIN_EXTRA = 10", 500),
    ),
    "idle capacity": (["classic"], (BOUNDING, "if was_quick:", "if False:")),
    "knapsack by kinds": (["networks"], constant(KNAPSACK, "MANY_KINDS = 24", 0)),
    "priced independent set": (
        ["conflicts"],
        never(KNAPSACK, "self.bound > self.value"),
        (KNAPSACK, "branches, MANY_KINDS)", "branches, count + 1)"),
    ),
    "0-1 knapsack": ([SINGLE], never(KNAPSACK, "self.packing is not None and self.left_out")),
    "branching": (["classic"], param("bound_share", 0.04, 0)),
    "plans from the tree": (
        ["tiny"],
        (BOUND + "tree.py", "            yield from self._try_plan()", "            pass"),
    ),
    "simplex method": (["tiny"], constant(BOUND + "relaxation.py", "TINY = 48", 0)),
    "regions": (["real"], constant(BOUND + "regions.py", "ONE_TREE = 75", 10**9)),
    "branching on existence": (
        ["tiny"],
        constant(BOUND + "existence.py", "MAX_ARCS = 2_000_000", 0),
    ),
    "simple proofs of infeasibility": (
        ["tiny"],
        (
            "wlp/solving.py",
            "cause := prove_infeasible(problem)",
            "cause := problem.is_empty and prove_infeasible(problem)",
        ),
    ),
}
