"""Lining up labelled inputs, such as pandas objects, that list the same sites in other orders."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wlp.errors import InputError, note, shorten
from wlp.model.names import plain_name
from wlp.support.arrays import Array

PER_WAREHOUSE = ("capacity", "fixed_cost", "warehouse_coordinates", "statuses")
PER_STORE = ("demand", "store_groups", "store_coordinates", "penalty", "suppliers")
PER_LANE = ("supply_cost", "distances")


def aligned(**inputs: Any) -> dict[str, Any]:
    """The inputs, each in the order of the names, or else of the first with the same labels."""
    for noun in ("warehouse", "store"):
        _follow_row_numbers(inputs, noun)
    sites = {noun: list(_labelled(inputs, noun)) for noun in ("warehouse", "store")}
    for name in PER_LANE:
        _refuse_transposed(name, sites)
    for labelled in sites.values():
        for position, (name, axis, labels) in enumerate(labelled):
            for model, _, wanted in labelled[:position]:
                if (order := _order(labels, wanted, name, model)) is not None:
                    inputs[name] = np.asarray(inputs[name]).take(order, axis)
                    note(f"{name} was put in the order of {model}, by their labels")
                if sorted(labels) == sorted(wanted):
                    break
    return inputs


def _labelled(inputs: dict[str, Any], noun: str) -> Iterator[tuple[str, int, list[str]]]:
    """The name, the axis and the labels of each input that has labels for these sites."""
    names = inputs[f"{noun}_names"]
    if isinstance(names, list | tuple | np.ndarray) or hasattr(names, "to_list"):  # noqa: SIM102
        if np.ndim(np.asarray(names, object)) == 1:
            yield f"{noun}_names", 0, [plain_name(str(name)) for name in names]
    for name, axis in _axes(noun):
        labels = _labels(inputs[name], axis)
        if labels is not None and not _is_default(labels):
            yield name, axis, [_text(label) for label in labels]


def _axes(noun: str) -> list[tuple[str, int]]:
    """The inputs that list these sites, and along which axis."""
    lists = PER_STORE if noun == "store" else PER_WAREHOUSE
    return [*((name, 0) for name in lists), *((n, int(noun == "warehouse")) for n in PER_LANE)]


def _labels(values: object, axis: int) -> Any:
    labels = getattr(values, ("index", "columns")[axis], None)
    return None if callable(labels) else labels


def _is_default(labels: Any) -> bool:
    """Whether pandas made this index by itself, so that it only counts the rows."""
    return type(labels).__name__ == "RangeIndex" and labels.name is None and labels.step > 0


def _follow_row_numbers(inputs: dict[str, Any], noun: str) -> None:
    """Undo the sorting of inputs that stand beside one with the default index."""
    axes = dict(a for a in [(f"{noun}_names", 0), *_axes(noun)] if inputs[a[0]] is not None)
    labels = {name: _labels(inputs[name], axis) for name, axis in axes.items()}
    model = next((name for name in axes if _is_default(labels[name])), "")
    plain = [name for name in axes if labels[name] is None]
    for name, axis in axes.items() if model else ():
        own = np.asarray(labels[name])
        if own.dtype.kind not in "iu" or (own[:-1] <= own[1:]).all():
            continue
        if not np.array_equal(np.sort(own), labels[model]):
            note(f"{name} was read by position, as its labels are not those of {model}")
        elif plain:
            raise InputError(
                f"{name} and {model} have their row numbers in different orders, and {plain[0]} "
                "may follow either; call sort_index() to line them up, or to_numpy() to go by "
                "position"
            )
        else:
            inputs[name] = inputs[name].take(np.argsort(own), axis=axis)
            note(f"{name} was put in the order of {model}, by their labels")


def _text(label: object) -> str:
    if isinstance(label, tuple) and label:  # a pivot puts the name of its values on top
        label = label[-1]
    return plain_name(str(int(label) if isinstance(label, float) and label.is_integer() else label))


def _order(labels: list[str], wanted: list[str], name: str, model: str) -> Array | None:
    """The positions that put `labels` as `wanted`; None if they agree, or are unrelated."""
    if labels == wanted or len(labels) != len(wanted):
        return None
    position = {label: index for index, label in enumerate(labels)}
    if len(position) == len(labels) and position.keys() == set(wanted):
        return np.array([position[label] for label in wanted])
    repeats = sorted(labels) == sorted(wanted)
    for index, label in enumerate(wanted):
        if label in position and label != labels[index] and (repeats or not label.isdecimal()):
            raise InputError(
                f"{name} and {model} list {shorten(label)} in different places, but cannot be "
                "lined up by their labels; give them the same labels, each once"
            )
    return None


def _refuse_transposed(name: str, sites: dict[str, list[tuple[str, int, list[str]]]]) -> None:
    costs = {noun: [set(e[2]) for e in each if e[0] == name] for noun, each in sites.items()}
    known = {
        noun: [set(e[2]) for e in each if e[0] not in PER_LANE] for noun, each in sites.items()
    }
    for noun, other in (("store", "warehouse"), ("warehouse", "store")):
        if any(
            labels in known[other] and known[noun] and labels not in known[noun]
            for labels in costs[noun]
        ):
            raise InputError(f"{name}: its labels show it transposed, expected a row per store")
