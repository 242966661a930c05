"""Aspiration: a tabu move is allowed if it beats everything its walk has seen."""


def admission_limit(is_tabu: bool, limit: int, best_seen: int) -> int:
    """The objective that a move must stay below to be chosen."""
    return min(limit, best_seen) if is_tabu else limit
