"""What a run reports, during and after."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from wlp.model.costs import Costs
from wlp.model.inbound import Inbound
from wlp.model.service import Service, service_keys
from wlp.model.solution import Solution
from wlp.support.notebook import html_table
from wlp.support.numerals import show_number
from wlp.support.wording import abridged

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StopCause = Literal[
    "proof",
    "time_limit",
    "work_limit",
    "iterations",
    "target_cost",
    "target_gap",
    "stall_seconds",
    "callback",
    "interrupt",
]


def relative_gap(cost: float | None, lower_bound: float | None) -> float | None:
    """The share of the cost that the bound leaves in doubt."""
    if cost is None or lower_bound is None:
        return None
    return max(0.0, (cost - lower_bound) / cost) if cost else 0.0


@dataclass(frozen=True)
class Progress:
    """A run's state so far.

    Attributes:
        seconds: Since its start.
        iterations: So far.
        cost: Of the best plan; None until there is one.
        lower_bound: No plan costs less.
        solution: The best, or None.
    """

    seconds: float
    iterations: int
    cost: float | None
    lower_bound: float
    solution: Solution | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.lower_bound)


@dataclass(frozen=True)
class Result:
    """The outcome of a run. Without a plan the costs are None.

    Attributes:
        status: `optimal`, `feasible`, `infeasible` (proven) or `unknown` (none found in the time).
        cost: The sum of the supply, opening and penalty costs, and of what rules charge.
        supply_cost: Of all shipments, and of any inbound flow.
        opening_cost: Of the open warehouses.
        lower_bound: No plan costs less; None if there is none at all.
        seed: As given.
        iterations: With the same other arguments, this many replay the run.
        evaluations: How many moves were evaluated.
        seconds: That the run took.
        seconds_to_best: When its plan was found.
        message: The status in words, with the cause of an infeasibility.
        solution: The best, validated.
        open_warehouses: The indexes of those that it pays for; none without a plan.
        penalty_cost: Of the demand that is not met.
        unmet_demand: Its quantity.
        stopped_by: What ended the run: a `proof` of optimality or infeasibility, an `interrupt`,
            the `callback` for progress, or else the argument of `solve` that has this name.
        work: That the run did, in the unit of `work_limit`.
        inbound: What feeds the warehouses, and the parts of the supply cost; None if nothing does.
        service: How much demand comes from nearby; None without a `service_distance`.
        promise_cost: What `min_service` adds: the cost, less that of the best plan found without
            it. None without that rule, or if the run ended too early to tell.
        costs: All the cost's `lines`, each with a `key` and an `amount`.
        notes: Those of the instance's reading and of the run. None puts the result in doubt.
        store_names: The instance's, by which another instance can take this result as a plan.
        warehouse_names: Likewise.
    """

    status: Status
    cost: float | None
    supply_cost: float | None
    opening_cost: float | None
    lower_bound: float | None
    seed: int
    iterations: int
    evaluations: int
    seconds: float
    seconds_to_best: float | None
    message: str
    solution: Solution | None
    open_warehouses: tuple[int, ...] = ()
    penalty_cost: float | None = None
    unmet_demand: float | None = None
    stopped_by: StopCause | None = field(default=None, kw_only=True)
    work: float = field(default=0, kw_only=True)
    inbound: Inbound | None = field(default=None, kw_only=True)
    service: Service | None = field(default=None, kw_only=True)
    promise_cost: float | None = field(default=None, kw_only=True)
    costs: Costs | None = field(default=None, kw_only=True, repr=False)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    store_names: tuple[str, ...] | None = field(default=None, kw_only=True, repr=False)
    warehouse_names: tuple[str, ...] | None = field(default=None, kw_only=True, repr=False)

    def _repr_html_(self) -> str:
        figures = {
            n: v for n, v in self.summary().items() if n.endswith(("cost", "bound", "charge"))
        }
        rows = {
            name.replace("_", " ").capitalize(): v and show_number(v) for name, v in figures.items()
        }
        names = self.warehouse_names
        rows |= {
            "Gap": self.gap is not None and f"{self.gap:.3%}",
            "Unmet demand": self.unmet_demand and show_number(self.unmet_demand),
            "Within the service distance": self.service and f"{self.service.share:.1%}",
            "Open": abridged([names[w] if names else str(w + 1) for w in self.open_warehouses]),
            "Seconds": self.seconds,
        }
        return html_table(f"{self.status.capitalize()}: {self.message}", rows)

    @property
    def gap(self) -> float | None:
        """(cost - lower_bound) / cost."""
        return relative_gap(self.cost, self.lower_bound)

    def summary(self) -> dict[str, Any]:
        """Everything but the plan and its warehouses, ready for JSON."""
        left_out = "solution", "open_warehouses", "inbound", "service"
        names = [f.name for f in fields(self) if f.repr and f.name not in left_out]
        if self.promise_cost is None:
            names.remove("promise_cost")
        names.insert(names.index("lower_bound") + 1, "gap")
        lines = self.costs.amounts() if self.costs else {}
        return (
            {name: getattr(self, name) for name in names}
            | {"notes": list(self.notes)}
            | lines
            | service_keys(self.service, self.costs)
        )
