"""What a study of scenarios finds."""

from dataclasses import dataclass, field
from typing import Any, Literal

from wlp.model.instance import Instance
from wlp.model.result import Status, StopCause, relative_gap
from wlp.model.solution import Solution
from wlp.support.notebook import html_table
from wlp.support.numerals import show_number, tidy
from wlp.support.wording import abridged

Outcome = Literal["proven", "unproven", "infeasible", "unknown"]


@dataclass(frozen=True)
class ComparedNetwork:
    """One choice of warehouses, and how it fares in every scenario.

    Attributes:
        planned_for: `"all"` scenarios, their `"mean"`, or one `"scenario"`.
        scenario: The name of that one; or else None.
        open_warehouses: Their indexes.
        costs: Per scenario, with its fixed costs; None where it has no plan.
        outcomes: Per scenario: whether no shipments from this network cost less (`proven`), or
            some may (`unproven`); or none keep the rules (`infeasible`), or were found (`unknown`).
        cost: Their weighted mean; None unless it has a plan in every scenario.
    """

    planned_for: Literal["all", "mean", "scenario"]
    scenario: str | None
    open_warehouses: tuple[int, ...]
    costs: tuple[float | None, ...]
    outcomes: tuple[Outcome, ...]
    cost: float | None

    @property
    def title(self) -> str:
        titles = {"all": "For all scenarios", "mean": "For the mean"}
        return titles.get(self.planned_for, f"For {self.scenario}")


@dataclass(frozen=True)
class ScenarioResult:
    """The outcome of `scenarios`. Without a network the costs are None.

    Attributes:
        status: `optimal`, `feasible`, `infeasible` (proven) or `unknown` (none found in the time).
        cost: The expected cost of the best network.
        lower_bound: No network has a lower one; None if there is none at all.
        message: The status in words, with the scenario that cannot be served, and why.
        open_warehouses: The indexes of the network's.
        names: Of the scenarios.
        weights: Theirs, which sum to 1.
        instances: Per scenario, with the network's warehouses locked open, for `write_solution`.
        solutions: Per scenario, the shipments, validated; none without a network.
        networks: Each `ComparedNetwork`: the best one, that for the mean, and each scenario's own,
            as far as the time reached.
        seed: As given.
        seconds: That the study took.
        stopped_by: A `proof`, the `time_limit`, the `callback` for progress, or an `interrupt`.
        notes: Those of the instances' reading and of the study.
        common: The first instance, with only the rules and reading options that all have.
    """

    status: Status
    cost: float | None
    lower_bound: float | None
    message: str
    open_warehouses: tuple[int, ...]
    names: tuple[str, ...]
    weights: tuple[float, ...]
    instances: tuple[Instance, ...] = field(repr=False)
    solutions: tuple[Solution, ...] = field(repr=False)
    networks: tuple[ComparedNetwork, ...] = field(repr=False)
    seed: int
    seconds: float
    stopped_by: StopCause
    notes: tuple[str, ...]
    common: Instance = field(repr=False)

    @property
    def gap(self) -> float | None:
        """(cost - lower_bound) / cost."""
        return relative_gap(self.cost, self.lower_bound)

    @property
    def saving(self) -> float | None:
        """In expected cost, against the network that is best for the mean of the scenarios."""
        mean = self._for_the_mean
        if mean is None or mean.cost is None or self.cost is None:
            return None
        return max(0, tidy(round(mean.cost - self.cost, 6)))

    @property
    def why_no_saving(self) -> str | None:
        """None if there is a `saving`, or no network."""
        if self.cost is None or self.saving is not None:
            return None
        if (mean := self._for_the_mean) is None:
            return "no network for the mean was found"
        outcomes = zip(self.names, mean.outcomes, strict=True)
        if unserved := [name for name, outcome in outcomes if outcome == "infeasible"]:
            return f"the network for the mean cannot serve {abridged(unserved)}"
        return "the time did not suffice to cost the network for the mean"

    @property
    def always_open(self) -> tuple[str, ...] | None:
        """The sites that every scenario's own best network has; None unless all those are known."""
        own = [each for each in self.networks if each.planned_for == "scenario"]
        if len(own) < len(self.names):
            return None
        return tuple(
            site.name
            for site in self.instances[0]._catalogue.sites
            if all(set(site.sizes).intersection(each.open_warehouses) for each in own)
        )

    def summary(self) -> dict[str, Any]:
        """All but the instances and the shipments, with names for indexes, ready for JSON."""
        own = ("status", "cost", "lower_bound", "gap", "saving", "why_no_saving", "message")
        costs = self.networks[0].costs if self.networks else [None] * len(self.names)
        listed = zip(self.names, self.weights, costs, strict=True)
        return {name: getattr(self, name) for name in (*own, "seed", "seconds", "stopped_by")} | {
            "open_warehouses": self._labels(self.open_warehouses) if self.networks else None,
            "always_open": self.always_open and list(self.always_open),
            "scenarios": [{"name": n, "weight": w, "cost": cost} for n, w, cost in listed],
            "networks": [
                vars(each)
                | {"open_warehouses": self._labels(each.open_warehouses)}
                | {"costs": list(each.costs), "outcomes": list(each.outcomes)}
                for each in self.networks
            ],
            "notes": list(self.notes),
        }

    def _repr_html_(self) -> str:
        figures = {
            "Expected cost": self.cost,
            "Lower bound": self.lower_bound,
            "Saving": self.saving,
        }
        rows = {name: value and show_number(value) for name, value in figures.items()}
        opened = abridged(list(map(str, self._labels(self.open_warehouses))))
        return html_table(f"{self.status.capitalize()}: {self.message}", rows | {"Open": opened})

    def _labels(self, warehouses: tuple[int, ...]) -> list[str | int]:
        names = self.instances[0].warehouse_names
        return [names[warehouse] if names else warehouse + 1 for warehouse in warehouses]

    @property
    def _for_the_mean(self) -> ComparedNetwork | None:
        return next((each for each in self.networks if each.planned_for == "mean"), None)
