"""A plan's cost as named lines. Whatever shows costs loops over these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

ALWAYS_NAMED = ("supply_cost", "opening_cost")


class CostLine(NamedTuple):
    key: str  # in JSON and in tables
    amount: float
    part_of: str | None = None  # the key of the line that includes it
    is_paid: bool = True  # or else it only steers the plan

    @property
    def title(self) -> str:
        return title_of(self.key)


def title_of(key: str) -> str:
    return key.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Costs:
    """The lines that apply to an instance: supply and its parts, opening, and any others."""

    total: float
    lines: tuple[CostLine, ...]

    @property
    def main(self) -> list[CostLine]:
        """Those that add up to the total."""
        return [line for line in self.lines if line.part_of is None]

    @property
    def finest(self) -> list[CostLine]:
        """Likewise, but with the parts of a line in its place."""
        parted = {line.part_of for line in self.lines}
        return [line for line in self.lines if line.key not in parted]

    @property
    def unpaid(self) -> list[CostLine]:
        return [line for line in self.lines if not line.is_paid]

    @property
    def real(self) -> float:
        """Without what nobody pays."""
        real = self.total - sum(line.amount for line in self.unpaid)
        return real if isinstance(real, int) else float(f"{real:.15g}")

    def amounts(self) -> dict[str, float]:
        return {line.key: line.amount for line in self.lines}

    def sum_text(self, shown: Callable[[float], str]) -> str:
        """As in the validator's last line, which users' scripts parse."""
        named = [line for line in self.main if line.amount or line.key in ALWAYS_NAMED]
        parts = " + ".join(f"{shown(line.amount)} ({line.title.lower()})" for line in named)
        return f"{shown(self.total)} = {parts}"
