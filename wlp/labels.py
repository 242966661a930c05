"""Lining up labelled inputs, such as pandas objects, that list the same sites in other orders."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wlp.checks import Array, plain_name
from wlp.errors import InputError, note, shorten

PER_WAREHOUSE = ("capacity", "fixed_cost", "warehouse_coordinates")
PER_STORE = ("demand", "store_groups", "store_coordinates")


def aligned(**inputs: Any) -> dict[str, Any]:
    """The inputs, each in the order of the names, or else of the first with the same labels."""
    sites = {noun: list(_labelled(inputs, noun)) for noun in ("warehouse", "store")}
    _refuse_transposed(sites)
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
    axes = [(name, 0) for name in (PER_STORE if noun == "store" else PER_WAREHOUSE)]
    for name, axis in (*axes, ("supply_cost", int(noun == "warehouse"))):
        labels = getattr(inputs[name], ("index", "columns")[axis], None)
        if labels is None or callable(labels):
            continue
        # An index that pandas made by itself only counts the rows.
        if type(labels).__name__ != "RangeIndex" or labels.name is not None:
            yield name, axis, [_text(label) for label in labels]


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


def _refuse_transposed(sites: dict[str, list[tuple[str, int, list[str]]]]) -> None:
    costs = {
        noun: [set(e[2]) for e in each if e[0] == "supply_cost"] for noun, each in sites.items()
    }
    known = {
        noun: [set(e[2]) for e in each if e[0] != "supply_cost"] for noun, each in sites.items()
    }
    for noun, other in (("store", "warehouse"), ("warehouse", "store")):
        if any(
            labels in known[other] and known[noun] and labels not in known[noun]
            for labels in costs[noun]
        ):
            raise InputError("supply_cost: its labels show it transposed, expected a row per store")
