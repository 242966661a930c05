"""How the three workers share the work."""

from wlp.solver.search.board import Board
from wlp.solver.search.flow.cycle import usual_cycle_work

LARGE, SMALL = 0.6, 0.02  # shares
START_UP = 20  # cycles' work, in which a quick relaxation lets the flow find its first plan
ROOMY = 1.5  # open capacity over demand, from which whole stores are taken to lead until then
WARM_UP = 130  # cycles' work: in a run much shorter, a search without gains is not idling yet
IDLING_SHARE = 0.5  # more for the bound, as the best plan grows old
MOST = 0.9  # for a helper's whole stores; and for the bound, as where restarts repeat themselves


def shares(board: Board) -> tuple[float, float, float]:
    """Of the search on whole stores, the search on the flow, and the bound."""
    problem, incumbent, work = board.problem, board.incumbent, board.budget.work
    cycle = usual_cycle_work(problem)

    has_plan = incumbent.solution is not None
    flow_is_starting = bool(board.guidance or board.first_multipliers) and not board.has_cycled
    flow_may_gain = problem.can_bind and (flow_is_starting or not problem.single_source)
    is_roomy = board.open_capacity > ROOMY * problem.total_demand
    whole_leads = board.whole_cost <= incumbent.cost if work > START_UP * cycle else is_roomy
    whole = SMALL if flow_may_gain and has_plan and not whole_leads else LARGE
    if board.is_helper:
        whole = 1 if board.guidance is None else MOST if whole == LARGE else whole
        return whole, 1 - whole, 0

    claim = 0 if flow_is_starting and problem.can_bind else board.bound_claim
    idling = (work - board.work_at_best) / (work + WARM_UP * cycle)
    bound = board.params.bound_share + IDLING_SHARE * idling * idling * idling
    bound = max(bound, MOST * board.repetition, claim)
    bound = 1 if board.guidance is None else min(bound, MOST)
    return whole, (1 - whole) * (1 - bound), (1 - whole) * bound
