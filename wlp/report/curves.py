"""The runs of a sweep as curves: one value runs along the axis, and the others part the curves."""

from collections import defaultdict
from collections.abc import Sequence

from wlp.report.figures import figure, goods
from wlp.studies.settings import AXES, axis_named, values
from wlp.studies.sweeping import SweepResult, setting_of


def axis_of(runs: Sequence[SweepResult]) -> str:
    """The name of the value that the curves are over."""
    swept = {name for run in runs for name in values(setting_of(run))}
    # Rules come before data, and one that varies before one that does not.
    first = [name for name in reversed(AXES) if name in swept and name != "scale_demand"]
    varying = [name for name in first if len({getattr(run, name) for run in runs}) > 1]
    return [*varying, *sorted(swept - AXES.keys()), *first, "scale_demand"][0]


def position(run: SweepResult, axis: str) -> float:
    return values(setting_of(run)).get(axis, 1)


def curves(runs: Sequence[SweepResult]) -> dict[str, list[SweepResult]]:
    """The runs that have a plan, by what they share, in words."""
    axis, parted = axis_of(runs), defaultdict(list)
    for run, wording in zip(runs, wordings(runs), strict=True):
        parted[", ".join(text for name, text in wording.items() if name != axis)].append(run)
    solved = {name: [run for run in each if run.cost is not None] for name, each in parted.items()}
    return {name: each for name, each in solved.items() if each}


def wordings(runs: Sequence[SweepResult]) -> list[dict[str, str]]:
    """Per run, each value that any of them varies, in words."""
    varied = [values(setting_of(run)) for run in runs]
    names = dict.fromkeys(name for each in varied for name in each)
    order = sorted(names, key=lambda name: (name != "open_count", name.startswith("scale")))
    return [{name: _worded(name, each.get(name, 1)) for name in order} for each in varied]


def percent(factor: float) -> str:
    return f"{goods(round(100 * factor, 9))}%"


def shown(name: str, value: float) -> str:
    return percent(value) if name.startswith("scale") or name == "min_service" else figure(value)


def _worded(name: str, value: float) -> str:
    axis = axis_named(name)
    if axis.for_zero and not value:
        return axis.for_zero
    return axis.wording.format(shown(name, value)).replace("[|s]", "" if value == 1 else "s")
