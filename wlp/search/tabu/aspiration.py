"""Aspiration: a tabu move is allowed if it beats everything its walk has seen."""

from typing import TypeVar

Money = TypeVar("Money", int, float)


def admission_limit(is_tabu: bool, limit: Money, best_seen: Money) -> Money:
    """The objective that a move must stay below to be chosen."""
    return min(limit, best_seen) if is_tabu else limit
