"""An explanation as a table, as a page, or as a section of a plan's page."""

from collections.abc import Iterator
from typing import NamedTuple

from wlp.formats.decode.source import PathLike
from wlp.formats.write.output import Output
from wlp.report.writer import Writer
from wlp.studies.sites.explanation import Explanation, Reversal
from wlp.support.arguments import check_type
from wlp.support.numerals import show_money
from wlp.support.tables import Row

COLUMNS = (
    "warehouse",
    "decision",
    "extra_cost",
    "extra_cost_bound",
    "status",
    "opens",
    "closes",
    "failure_cost",
    "failure_unmet",
    "failure_status",
    "message",
)
TITLE = "Why these sites"
CLOSE_CALL = 0.1  # of the cost per open warehouse


def write_explanation(
    explanation: Explanation, path: PathLike, *, title: str = TITLE, currency: str = ""
) -> None:
    """Write a row per site: the open ones first, and the closest calls first among each.

    Args:
        explanation: From `explain`.
        path: An .xlsx (extra `xlsx`), an .html (extra `plot`), or else CSV.
        title: Of the page.
        currency: A sign or a code for the page's amounts of money, such as `"€"`.
    """
    check_type(explanation, Explanation, "explanation")
    output = Output(path)
    output.write(ExplanationWriter(explanation.instance, output, title, currency).text(explanation))


class ExplanationWriter(Writer):
    def text(self, explanation: Explanation) -> Iterator[bytes]:
        rows = ranked(explanation)
        if self.renderer:
            yield self.renderer.page(
                "explanation.html", self.instance, why=Calls.of(explanation), rows=rows
            )
            return
        news = better_plan(explanation)
        first: dict[str, list[Row]] = {"better plan": [("finding",), (news,)]} if news else {}
        columns = (*COLUMNS, "size", "resizes") if self.instance.sites else COLUMNS
        cells = (self._row(row, columns) for row in rows)
        yield from self.table("explanation", [columns, *cells], first)

    def _row(self, row: Reversal, columns: tuple[str, ...]) -> Row:
        has_size = row.is_open or row.solution is not None
        cells = vars(row) | {
            "warehouse": self.instance._catalogue.site_label(row.warehouse),
            "size": self.instance.warehouse_label(row.warehouse) if has_size else None,
            "resizes": self.names(row.resizes),
            "decision": "open" if row.is_open else "closed",
            "opens": self.names(row.opens),
            "closes": self.names(row.closes),
        }
        return [cells[column] for column in columns]


class Calls(NamedTuple):
    """The sites, by how firm their decisions are."""

    explanation: Explanation
    margin: float  # the extra cost from which a decision is clear
    clear: list[Reversal]  # the open ones
    close: list[Reversal]  # one for each other plan that comes near
    failures: list[Reversal]
    decisions: int  # that no lock has made
    settled: int  # of those: known to be a close call, or known not to be one
    open_count: int

    @classmethod
    def of(cls, explanation: Explanation) -> "Calls":
        rows = ranked(explanation)
        opened = [row for row in rows if row.is_open]
        margin = CLOSE_CALL * explanation.cost / max(1, len(opened))
        near = [row for row in rows if row.extra_cost is not None and row.extra_cost <= margin]
        plans: dict[frozenset[int], Reversal] = {}
        for row in sorted(near, key=_rank):
            plans.setdefault(frozenset((row.warehouse, *row.opens, *row.closes)), row)
        free = [row for row in rows if row.status != "locked"]
        far = [r for r in free if r.status == "infeasible" or (r.extra_cost_bound or 0) > margin]
        failures = [row for row in opened if row.failure_cost is not None]
        failures.sort(key=lambda row: (row.failure_unpriced, row.failure_cost), reverse=True)
        return cls(
            explanation,
            margin,
            clear=[row for row in reversed(far) if row.is_open],
            close=list(plans.values()),
            failures=failures,
            decisions=len(free),
            settled=len(near) + len(far),
            open_count=len(opened),
        )


def ranked(explanation: Explanation) -> list[Reversal]:
    return sorted(explanation, key=lambda row: (not row.is_open, *_rank(row)))


def better_plan(explanation: Explanation) -> str | None:
    if explanation.better_cost is None:
        return None
    return (
        f"A better plan than the given one was found: it costs "
        f"{show_money(explanation.better_cost)} instead of {show_money(explanation.cost)}"
    )


def _rank(row: Reversal) -> tuple[int, float]:
    if row.extra_cost is not None:
        return 0, row.extra_cost
    return (2, 0) if row.extra_cost_bound is None else (1, row.extra_cost_bound)
