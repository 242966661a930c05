"""Costs that a rule puts on each unit that is shipped, beside the freight and the handling.

Each is described here once. The problem, the validator and every output follow from that.
"""

from collections.abc import Callable
from typing import NamedTuple

from wlp.model.rules import Rules
from wlp.support.arrays import Array


class Charge(NamedTuple):
    key: str  # of its cost line, in JSON and in tables
    rule: str  # the field of `Rules` that sets its price
    rates: Callable[[Rules, Array], Array]  # per unit, on lanes of these lengths
    on: str  # which goods it is on, in words
    is_paid: bool = True  # or else it only steers the plan, and is no real cost
    is_whole: bool = False  # on every lane, if its price is


def _late_rates(rules: Rules, lengths: Array) -> Array:
    return (rules.late_cost or 0) * (lengths > rules.service_reach)


CHARGES = (
    Charge(
        "surcharge",
        "late_cost",
        _late_rates,
        "from beyond the service distance",
        is_paid=False,
        is_whole=True,
    ),
)


def charges_under(rules: Rules) -> list[Charge]:
    return [charge for charge in CHARGES if getattr(rules, charge.rule)]


def are_whole(rules: Rules) -> bool:
    return all(each.is_whole and not getattr(rules, each.rule) % 1 for each in charges_under(rules))
