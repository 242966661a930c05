"""What `explain` finds."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from wlp.model.instance import Instance
from wlp.model.solution import Solution

EXPLAIN_SECONDS = 10.0  # that a report takes for it, unless told otherwise
Finding = Literal["proven", "unproven", "infeasible", "unknown", "not reached", "locked"]


@dataclass(frozen=True)
class Reversal:
    """What follows if one site's decision is reversed, and if it fails.

    Where there are no sizes, every warehouse is a site.

    Attributes:
        warehouse: The index of its open size, or else of the one that the reversal opens.
        is_open: In the given plan.
        status: `proven` or `unproven`, of `extra_cost`; `infeasible` if the reversal leaves no
            plan, and `unknown` if none was found; `not reached` in the time; or `locked`.
        extra_cost: Of the best plan found with the decision reversed, over the given plan's cost.
        extra_cost_bound: No such plan has less.
        opens: The warehouses of the other sites that this plan opens.
        closes: Those of the sites that it closes.
        resizes: The new sizes of the sites that stay open in another.
        failure_cost: Of the best plan found without this open warehouse and its fixed cost, if
            nothing else opens or closes. Demand without a penalty is met as far as it can be.
        failure_unmet: The demand that this plan leaves unmet.
        failure_status: `proven`, `unproven` or `not reached`; None for a closed warehouse.
        failure_unpriced: The part of `failure_unmet` that has no penalty. If there is any,
            `failure_cost` leaves it out, and cannot be compared with the plan's cost.
        message: The status in words, with the cause of an infeasibility.
        solution: The plan that `extra_cost` is for.
    """

    warehouse: int
    is_open: bool
    status: Finding
    extra_cost: float | None = None
    extra_cost_bound: float | None = None
    opens: tuple[int, ...] = ()
    closes: tuple[int, ...] = ()
    failure_cost: float | None = None
    failure_unmet: float | None = None
    failure_status: Finding | None = None
    failure_unpriced: float | None = field(default=None, kw_only=True)
    resizes: tuple[int, ...] = field(default=(), kw_only=True)
    message: str = ""
    solution: Solution | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Explanation:
    """A `Reversal` per site, in the instance's order. Iterate over it, or index it by warehouse.

    Attributes:
        instance: The problem, with any locks and rules.
        cost: Of the given plan.
        lower_bound: No plan costs less.
        reversals: The rows.
        better: A cheaper plan than the given one, if any was found.
        better_cost: Its cost.
    """

    instance: Instance
    cost: float
    lower_bound: float
    reversals: tuple[Reversal, ...] = field(repr=False)
    better: Solution | None = None
    better_cost: float | None = None

    def __iter__(self) -> Iterator[Reversal]:
        return iter(self.reversals)

    def __len__(self) -> int:
        return len(self.reversals)

    def __getitem__(self, warehouse: int) -> Reversal:
        return self.reversals[self.instance._catalogue.site_numbers[warehouse]]
