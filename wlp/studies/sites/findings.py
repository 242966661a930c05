"""What is known so far of each warehouse. Every plan that is found serves all that it reverses."""

import math
from typing import Any, NamedTuple

import numpy as np

from wlp.model.inbound import total
from wlp.model.instance import Instance
from wlp.model.shipments import unmet
from wlp.model.solution import Solution
from wlp.model.validation import Validation, shortfalls, validate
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
        self.instance, self._locked = instance, instance.must_open | instance.must_close
        self.given = self._best = Found(verdict.cost, frozenset(verdict.open_warehouses), plan)
        self.is_open = np.isin(range(instance.num_warehouses), verdict.open_warehouses)
        self.seconds: dict[Question, float] = {}  # that the latest run on each has had
        self._bounds, self._lower_bound = np.zeros(instance.num_warehouses), 0.0
        self._found: dict[int, Found] = {}
        self._impossible: dict[int, str] = {}
        self._failures: dict[int, Answer] = {}

    def raise_bounds(self, overall: float, reversed: Array | float = 0) -> None:
        """On all plans, and on those that reverse each warehouse."""
        self._lower_bound = max(self._lower_bound, overall)
        self._bounds = np.maximum(self._bounds, reversed).clip(overall)

    def offer(self, solution: Solution) -> None:
        verdict = validate(self.instance, solution)
        found = Found(verdict.cost, frozenset(verdict.open_warehouses), solution)
        if not self._reaches(found.cost, self._best.cost):
            self._best = found
        for warehouse in found.opened ^ self.given.opened:
            self._keep(warehouse, found)

    def take(self, question: Question, seconds: float, answer: Answer) -> None:
        (warehouse, is_failure), (solution, verdict, bound, *_) = question, answer
        self.seconds[question] = seconds
        if is_failure:
            if solution is not None:
                self._failures[warehouse] = answer
        elif bound is None:
            self._impossible[warehouse] = answer.message
        else:
            self._bounds[warehouse] = max(self._bounds[warehouse], bound)
            if solution is not None and verdict is not None:
                self._keep(
                    warehouse, Found(verdict.cost, frozenset(verdict.open_warehouses), solution)
                )
                self.offer(solution)

    def start_for(self, question: Question) -> Solution:
        known = (self._failures if question.is_failure else self._found).get(question.warehouse)
        return self.given.solution if known is None or known.solution is None else known.solution

    def is_settled(self, question: Question) -> bool:
        if question.is_failure:
            return self._failure_status(question.warehouse) == "proven"
        return self._status(question.warehouse) in ("proven", "infeasible", "locked")

    def open_questions(self) -> list[Question]:
        """Failures come first, since they are quick. Of the reversals, those of open sites and as
        many near misses come before the rest, and within both the closest calls.
        """
        order = np.argsort(self._bounds, kind="stable")
        is_late = np.cumsum(~self.is_open[order]) * ~self.is_open[order] > self.is_open.sum()
        warehouses = order[np.argsort(is_late, kind="stable")].tolist()
        questions = [Question(w, is_failure=True) for w in warehouses if self.is_open[w]]
        questions += [Question(w, is_failure=False) for w in warehouses]
        return [each for each in questions if not self.is_settled(each)]

    def explanation(self) -> Explanation:
        rows = tuple(map(self._reversal, range(self.instance.num_warehouses)))
        best = self._best
        bound = min(best.cost, self._rounded(self._lower_bound))
        better = (None, None) if best is self.given else (best.solution, best.cost)
        return Explanation(self.instance, self.given.cost, bound, rows, *better)

    def _keep(self, warehouse: int, found: Found) -> None:
        if warehouse not in self._found or found.cost < self._found[warehouse].cost:
            self._found[warehouse] = found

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

    def _status(self, warehouse: int) -> Finding:
        if warehouse in self._locked or warehouse in self._impossible:
            return "locked" if warehouse in self._locked else "infeasible"
        if (found := self._found.get(warehouse)) and self._reaches(
            self._bounds[warehouse], found.cost
        ):
            return "proven"
        if Question(warehouse, False) not in self.seconds:
            return "not reached"
        return "unproven" if found else "unknown"

    def _failure_status(self, warehouse: int) -> Finding:
        if warehouse not in self._failures:
            return "not reached"
        return "proven" if self._failures[warehouse].is_proven else "unproven"

    def _failure(self, answer: Answer) -> dict[str, float]:
        """Only the instance's own penalties count."""
        solution, verdict = answer[:2]
        assert solution is not None and verdict is not None
        parts = [quantity * rate for _, quantity, rate in shortfalls(self.instance, solution)]
        parts += [verdict.supply_cost, verdict.opening_cost]
        parts += [verdict.service.surcharge] if verdict.service else []
        priced = unmet(self.instance, solution).sum().item()
        return {
            "failure_cost": total(self.instance, parts),
            "failure_unmet": verdict.unmet_demand,
            "failure_unpriced": round(verdict.unmet_demand - priced, self.instance.decimals),
        }

    def _reversal(self, warehouse: int) -> Reversal:
        status, is_open = self._status(warehouse), bool(self.is_open[warehouse])
        row: dict[str, Any] = {"message": self._impossible.get(warehouse) or MESSAGES[status]}
        if status not in ("locked", "infeasible"):
            row["extra_cost_bound"] = self._extra(self._rounded(self._bounds[warehouse]))
        if found := self._found.get(warehouse):
            row |= {"extra_cost": self._extra(found.cost), "solution": found.solution}
            row["opens"] = tuple(sorted(found.opened - self.given.opened - {warehouse}))
            row["closes"] = tuple(sorted(self.given.opened - found.opened - {warehouse}))
        if status == "proven":
            row["extra_cost_bound"] = row["extra_cost"]
        if failure := self._failures.get(warehouse):
            row |= self._failure(failure)
        row["failure_status"] = self._failure_status(warehouse) if is_open else None
        return Reversal(warehouse, is_open, status, **row)
