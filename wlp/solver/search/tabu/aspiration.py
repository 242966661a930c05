"""Aspiration: a tabu move is allowed if it beats everything its walk has seen."""

from typing import TypeVar

from wlp.solver.search.params import Params

Money = TypeVar("Money", int, float)
NEVER = -(2**62)


def aspiration_level(params: Params, best_seen: Money) -> Money:
    """The objective that a tabu move must stay below."""
    return best_seen if params.aspiration else NEVER
