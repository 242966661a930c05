"""Campaigns as tables: for the console, and in LaTeX."""

import math
from collections.abc import Callable, Iterator, Sequence
from statistics import fmean

from wlp.bench.campaign import Campaign
from wlp.bench.folder import Row
from wlp.bench.published import METHODS
from wlp.bench.ranking import mean_ranks
from wlp.formats.write.existing import LATEX_MARK
from wlp.support.numerals import show_number
from wlp.support.wording import printable

HEADINGS = {
    "instance": "instance",
    "runs": "runs",
    "failed": "failed",
    "best": "best",
    "mean": "mean",
    "best_known": "best known",
    "best_gap": "best gap",
    "mean_gap": "mean gap",
    "spread": "spread",
    "seconds_to_best": "seconds to best",
    "lower_bound": "bound",
}
FORMATS: dict[str, Callable[[float], str]] = {
    **dict.fromkeys(("mean", "spread"), "{:.1f}".format),
    **dict.fromkeys(("best_gap", "mean_gap"), "{:+.4%}".format),
    "seconds_to_best": "{:.2f}".format,
}
LATEX_ESCAPES = str.maketrans(
    {char: rf"\{char}" for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {char: f"{{{char}}}" for char in "[*"}  # which would be an argument of the line break
)


def summary_table(campaign: Campaign) -> str:
    """Per instance, its costs, how far above the best known cost they lie, and when they came."""
    rows = campaign.summary()
    lines = [list(HEADINGS.values()), *([_cell(row, key) for key in HEADINGS] for row in rows)]
    if known := [row for row in rows if row["best_known"]]:
        # A run without a solution has an infinite gap, so that failing never improves the mean.
        best = fmean(math.inf if row["best"] is None else row["best_gap"] for row in known)
        mean = fmean(math.inf if row["failed"] else row["mean_gap"] for row in known)
        means = {"instance": "mean", "best_gap": best, "mean_gap": mean}
        lines.append([_cell(means, key) for key in HEADINGS])
    return _aligned(lines)


def comparison_table(campaigns: Sequence[Campaign]) -> str:
    """Their best and mean costs, side by side."""
    keys = "best", "mean"
    header = ["instance", *(f"{each.folder} {key}" for each in campaigns for key in keys)]
    lines = [
        [name, *(_cell(row, key) for row in rows for key in keys)]
        for name, rows in _side_by_side(campaigns).items()
    ]
    return _aligned([header, *lines])


def rank_table(campaigns: Sequence[Campaign]) -> str:
    ranks, instances = mean_ranks(campaigns)
    ranked = sorted(zip(ranks, campaigns, strict=True), key=lambda pair: pair[0])
    lines = [[str(each.folder), f"{rank:.2f}"] for rank, each in ranked]
    return _aligned([["campaign", f"mean rank on {instances} instances"], *lines])


def latex_table(campaigns: Sequence[Campaign]) -> Iterator[bytes]:
    """A `tabular` for the package booktabs: the campaigns side by side, then published costs."""
    instances, own = _side_by_side(campaigns), ["best", "mean", "spread", "lower_bound"]
    if any(row.get("failed") for rows in instances.values() for row in rows):
        own.append("failed")
    # Published costs apply only if every campaign solved the instance as it is.
    published = {
        name: next(filter(None, rows)) if all(r["best_known"] for r in rows if r) else {}
        for name, rows in instances.items()
    }
    methods = {
        key: heading
        for key, heading in {"best_known": "best known", **METHODS}.items()
        if any(row.get(key) for row in published.values())
    }
    groups = [(each.folder.resolve().name, len(own)) for each in campaigns]
    if methods:
        groups.append(("published", len(methods)))
    headings = [*(HEADINGS[key] for _ in campaigns for key in own), *methods.values()]
    spans = [rf"\multicolumn{{{width}}}{{c}}{{{_escaped(name)}}}" for name, width in groups]
    lines = [
        rf"\begin{{tabular}}{{l{'r' * len(headings)}}} {LATEX_MARK}",
        r"\toprule",
        _latex_row(["", *spans]),
        _latex_row(["instance", *headings]),
        r"\midrule",
    ]
    for name, rows in instances.items():
        cells = [_cell(row, key) for row in rows for key in own]
        cells += [_cell(published[name], key) for key in methods]
        lines.append(_latex_row([_escaped(name), *cells]))
    yield "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""]).encode(errors="replace")


def _side_by_side(campaigns: Sequence[Campaign]) -> dict[str, list[Row]]:
    """Per instance, each campaign's summary of it; empty if it has none."""
    summaries = [{row["instance"]: row for row in each.summary()} for each in campaigns]
    names = sorted({name for each in summaries for name in each})
    return {name: [each.get(name, {}) for each in summaries] for name in names}


def _cell(row: Row, key: str) -> str:
    if (value := row.get(key)) is None:
        return ""
    if isinstance(value, str) or value == math.inf:
        return str(value)
    return FORMATS.get(key, show_number)(value)


def _escaped(text: str) -> str:
    return printable(text).translate(LATEX_ESCAPES)


def _latex_row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _aligned(lines: list[list[str]]) -> str:
    lines = [list(map(printable, line)) for line in lines]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip()
        for line in lines
    )
