"""Reasons to end a run before its time is up."""

from dataclasses import dataclass

from wlp.model.result import StopCause, relative_gap
from wlp.support.arguments import real_number
from wlp.support.wording import either, flag_of

MAX_COST = 1e300


@dataclass(frozen=True)
class Stops:
    """As the arguments of `solve`. Only the work limit applies before there is a solution."""

    target_cost: float | None = None
    target_gap: float | None = None
    stall_seconds: float | None = None
    work_limit: float | None = None

    def __post_init__(self) -> None:
        for name, most in (("target_cost", MAX_COST), ("target_gap", 1), ("stall_seconds", 1e9)):
            if (value := getattr(self, name)) is not None:
                value = real_number(value, either(flag_of(name), name), allow_zero=True, most=most)
                object.__setattr__(self, name, value)
        if self.work_limit is not None:
            limit = real_number(self.work_limit, either("--work-limit", "work_limit"))
            object.__setattr__(self, "work_limit", limit)

    def reached(self, cost: float, lower_bound: float, age: float) -> StopCause | None:
        """For a solution that was found `age` seconds ago."""
        if self.target_cost is not None and cost <= self.target_cost:
            return "target_cost"
        if (
            self.target_gap is not None
            and (relative_gap(cost, lower_bound) or 0) <= self.target_gap
        ):
            return "target_gap"
        if self.stall_seconds is not None and age >= self.stall_seconds:
            return "stall_seconds"
        return None
