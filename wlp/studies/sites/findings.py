"""What is known so far of each site. Every plan that is found serves all that it reverses."""

import math
from typing import Any, NamedTuple

import numpy as np

from wlp.model.changes import site_changes
from wlp.model.costing import shortfalls
from wlp.model.inbound import total
from wlp.model.instance import Instance
from wlp.model.shipments import unmet
from wlp.model.solution import Solution
from wlp.model.validation import Validation, validate
from wlp.solver.problem.incumbent import OPTIMALITY_TOLERANCE
from wlp.studies.sites.explanation import Explanation, Finding, Reversal
from wlp.studies.sites.questions import Answer, Question
from wlp.support.arrays import Array

DIGITS = 13  # of a cost, that a difference from it keeps
MESSAGES = {
    "proven": "no plan with this decision reversed costs less",
    "unproven": "the best plan found in the time",
    "unknown": "no plan with this decision reversed was found in the time",
    "not reached": "the time did not reach it; the bound is from reduced costs",
    "locked": "a lock leaves no choice",
}


class Found(NamedTuple):
    cost: float
    opened: frozenset[int]
    solution: Solution


class Findings:
    def __init__(self, instance: Instance, plan: Solution, verdict: Validation) -> None:
        self.instance, self._sites = instance, instance._catalogue.sites
        self.given = self._best = Found(verdict.cost, frozenset(verdict.open_warehouses), plan)
        self.is_open = np.array([not self.given.opened.isdisjoint(s.sizes) for s in self._sites])
        self.is_at_open_site = self.is_open[instance._catalogue.site_numbers]  # per warehouse
        self._locked = {
            number
            for number, (_, sizes) in enumerate(self._sites)
            if instance.must_open.intersection(sizes)
            or instance.must_close.issuperset(sizes)
            or not instance._count_of(sizes)
        }
        self.seconds: dict[Question, float] = {}  # that the latest run on each has had
        self._bounds, self._lower_bound = np.zeros(len(self._sites)), 0.0
        self._found: dict[int, Found] = {}
        self._impossible: dict[int, str] = {}
        self._failures: dict[int, Answer] = {}

    def raise_bounds(self, overall: float, by_warehouse: Array | None = None) -> None:
        """On all plans; and on those that close a size of an open site, or open one of another."""
        self._lower_bound = max(self._lower_bound, overall)
        if by_warehouse is not None:
            bounds = by_warehouse.tolist()
            # To close a site is to close all its sizes, and to open it is to open any.
            by_site = [
                (max if is_open else min)(bounds[size] for size in sizes)
                for (_, sizes), is_open in zip(self._sites, self.is_open, strict=True)
            ]
            self._bounds = np.maximum(self._bounds, by_site)
        self._bounds = self._bounds.clip(overall)

    def offer(self, solution: Solution) -> None:
        verdict = validate(self.instance, solution)
        found = Found(verdict.cost, frozenset(verdict.open_warehouses), solution)
        if not self._reaches(found.cost, self._best.cost):
            self._best = found
        opened, closed, _ = site_changes(self.instance, self.given.opened, found.opened)
        for warehouse in opened + closed:
            self._keep(self.instance._catalogue.site_numbers[warehouse], found)

    def take(self, question: Question, seconds: float, answer: Answer) -> None:
        (site, is_failure), (solution, verdict, bound, *_) = question, answer
        self.seconds[question] = seconds
        if is_failure:
            if solution is not None:
                self._failures[site] = answer
        elif bound is None:
            self._impossible[site] = answer.message
        else:
            self._bounds[site] = max(self._bounds[site], bound)
            if solution is not None and verdict is not None:
                self._keep(site, Found(verdict.cost, frozenset(verdict.open_warehouses), solution))
                self.offer(solution)

    def start_for(self, question: Question) -> Solution:
        known = (self._failures if question.is_failure else self._found).get(question.site)
        return self.given.solution if known is None or known.solution is None else known.solution

    def is_settled(self, question: Question) -> bool:
        if question.is_failure:
            return self._failure_status(question.site) == "proven"
        return self._status(question.site) in ("proven", "infeasible", "locked")

    def open_questions(self) -> list[Question]:
        """Failures come first, since they are quick. Of the reversals, those of open sites and as
        many near misses come before the rest, and within both the closest calls.
        """
        order = np.argsort(self._bounds, kind="stable")
        is_late = np.cumsum(~self.is_open[order]) * ~self.is_open[order] > self.is_open.sum()
        sites = order[np.argsort(is_late, kind="stable")].tolist()
        questions = [Question(w, is_failure=True) for w in sites if self.is_open[w]]
        questions += [Question(w, is_failure=False) for w in sites]
        return [each for each in questions if not self.is_settled(each)]

    def explanation(self) -> Explanation:
        rows = tuple(map(self._reversal, range(len(self._sites))))
        best = self._best
        bound = min(best.cost, self._rounded(self._lower_bound))
        better = (None, None) if best is self.given else (best.solution, best.cost)
        return Explanation(self.instance, self.given.cost, bound, rows, *better)

    def _keep(self, site: int, found: Found) -> None:
        if site not in self._found or found.cost < self._found[site].cost:
            self._found[site] = found

    def _rounded(self, bound: float) -> float:
        return math.ceil(bound) if self.instance.has_whole_costs else float(bound)

    def _reaches(self, bound: float, cost: float) -> bool:
        tolerance = 0 if self.instance.has_whole_costs else OPTIMALITY_TOLERANCE * cost
        return self._rounded(bound) >= cost - tolerance

    def _extra(self, cost: float) -> float:
        given = self.given.cost
        if self.instance.has_whole_costs:
            return cost - given
        return round(cost - given, DIGITS - math.ceil(math.log10(max(cost, given) or 1))) + 0

    def _status(self, site: int) -> Finding:
        if site in self._locked or site in self._impossible:
            return "locked" if site in self._locked else "infeasible"
        if (found := self._found.get(site)) and self._reaches(self._bounds[site], found.cost):
            return "proven"
        if Question(site, False) not in self.seconds:
            return "not reached"
        return "unproven" if found else "unknown"

    def _failure_status(self, site: int) -> Finding:
        if site not in self._failures:
            return "not reached"
        return "proven" if self._failures[site].is_proven else "unproven"

    def _failure(self, answer: Answer) -> dict[str, float]:
        """Only the instance's own penalties count."""
        solution, verdict = answer[:2]
        assert solution is not None and verdict is not None
        parts = [quantity * rate for _, quantity, rate in shortfalls(self.instance, solution)]
        parts += [line.amount for line in verdict.costs.main if line.key != "penalty_cost"]
        priced = unmet(self.instance, solution).sum().item()
        return {
            "failure_cost": total(self.instance, parts),
            "failure_unmet": verdict.unmet_demand,
            "failure_unpriced": round(verdict.unmet_demand - priced, self.instance.decimals),
        }

    def _reversal(self, site: int) -> Reversal:
        status, is_open = self._status(site), bool(self.is_open[site])
        sizes = self._sites[site].sizes
        row: dict[str, Any] = {"message": self._impossible.get(site) or MESSAGES[status]}
        if status not in ("locked", "infeasible"):
            row["extra_cost_bound"] = self._extra(self._rounded(self._bounds[site]))
        if found := self._found.get(site):
            row |= {"extra_cost": self._extra(found.cost), "solution": found.solution}
            opened, closed, resized = site_changes(self.instance, self.given.opened, found.opened)
            row["opens"] = tuple(each for each in opened if each not in sizes)
            row["closes"] = tuple(each for each in closed if each not in sizes)
            row["resizes"] = tuple(new for _, new in resized)
        if status == "proven":
            row["extra_cost_bound"] = row["extra_cost"]
        if failure := self._failures.get(site):
            row |= self._failure(failure)
        row["failure_status"] = self._failure_status(site) if is_open else None
        known = self.given.opened if is_open or not found else found.opened
        return Reversal(min(known.intersection(sizes) or sizes), is_open, status, **row)
