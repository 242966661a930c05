"""Lining up labelled inputs, such as pandas objects and dicts, that have other orders."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from wlp.errors import InputError, located, note, shorten
from wlp.model.columns import COLUMNS, arguments_of
from wlp.model.names import Names, plain_name
from wlp.support.arguments import as_list, numeric_array
from wlp.support.arrays import Array
from wlp.support.wording import suggestion

PER_WAREHOUSE = (*arguments_of("warehouse"), "warehouse_coordinates")
PER_STORE = (*arguments_of("store"), "store_coordinates")
PER_LANE = arguments_of("lane")
OPTIONAL = [column.argument for column in COLUMNS.values() if column.may_lack]

Labelled = tuple[str, int, list[str]]  # an input's name, an axis, and the labels along it


def aligned(**inputs: Any) -> dict[str, Any]:
    """The inputs, each in the order of the names, or else of the first with the same labels."""
    for noun in ("warehouse", "store"):
        _follow_row_numbers(inputs, noun)
    listings = {noun: list(_labelled(inputs, noun)) for noun in ("warehouse", "store")}
    for name in PER_LANE:
        _refuse_transposed(name, listings)
    for labelled in listings.values():
        _line_up(inputs, labelled)
    inputs["plants"] = _with_rows_in_order(inputs["plants"], listings["warehouse"])
    for noun, names in ("warehouse", PER_WAREHOUSE), ("store", PER_STORE):
        for name in [name for name in names if isinstance(inputs[name], Mapping)]:
            with located(name):
                inputs[name] = _in_order(inputs[name], _keys(inputs, noun), noun, name in OPTIONAL)
    return inputs


def aligned_plants(**inputs: Any) -> tuple[dict[str, Any], list[str] | None]:
    """The arguments of `Plants` likewise; and the labels of the warehouses, if they have any."""
    labelled: list[Labelled] = []
    if (names := inputs["names"]) is not None and np.ndim(np.asarray(names, object)) == 1:
        labelled.append(("names", 0, [_text(name) for name in names]))
    for name, axis in ("inbound_cost", 1), ("capacity", 0), ("unit_cost", 0), ("coordinates", 0):
        if (labels := _own_labels(inputs[name], axis)) is not None:
            labelled.append((name, axis, labels))
    rows, columns = (_own_labels(inputs["inbound_cost"], axis) for axis in (0, 1))
    plants = [set(labels) for name, _, labels in labelled if name != "inbound_cost"]
    if rows and set(rows) in plants and set(columns or ()) not in plants:
        raise InputError(
            "inbound_cost: its labels show it transposed, expected a row per warehouse"
        )
    _line_up(inputs, labelled)
    return inputs, rows


def _line_up(inputs: dict[str, Any], labelled: list[Labelled]) -> None:
    for position, (name, axis, labels) in enumerate(labelled):
        for model, _, wanted in labelled[:position]:
            if (order := _order(labels, wanted, name, model)) is not None:
                inputs[name] = np.asarray(inputs[name]).take(order, axis)
                note(f"{name} was put in the order of {model}, by their labels")
            if sorted(labels) == sorted(wanted):
                break


def _with_rows_in_order(plants: Any, warehouses: list[Labelled]) -> Any:
    """Plants whose inbound costs follow the instance's warehouses."""
    if (labels := getattr(plants, "_warehouse_labels", None)) is None:
        return plants
    if (
        warehouses
        and (order := _order(labels, warehouses[0][2], "inbound_cost", warehouses[0][0]))
        is not None
    ):
        note(f"inbound_cost was put in the order of {warehouses[0][0]}, by their labels")
        return plants._in_order(order)
    return plants._in_order(slice(None))


def _keys(inputs: dict[str, Any], noun: str) -> Sequence[str | None]:
    """Per warehouse or store, its name if it has one."""
    if (names := inputs[f"{noun}_names"]) is not None:
        return [plain_name(str(name)) for name in as_list(names, f"{noun} names")]
    if inputs["supply_cost"] is None:
        return [None] * len(inputs["capacity" if noun == "warehouse" else "demand"])
    cost = numeric_array(inputs["supply_cost"], "supply_cost", 2)
    return [None] * int(cost.shape[noun == "warehouse"])


def _in_order(
    given: Mapping[object, object], names: Sequence[str | None], noun: str, may_lack: bool
) -> list[object]:
    """A dict's values, site by index. Its keys are names or indexes."""
    named, values = Names(filter(None, names)), dict[int, object]()
    for key, value in given.items():
        index = named.find(key) if isinstance(key, str) else None
        if isinstance(key, int | np.integer) and not isinstance(key, bool):
            if named.find(str(key)) not in (None, key) and 0 <= key < len(names):
                raise InputError(
                    f"the key {key} may be an index or a name; give names as text, as in '{key}'"
                )
            index = int(key) if 0 <= key < len(names) else named.find(str(key))
        if index is None:
            hint = suggestion(str(key), named.exact) if named else f"; names need {noun}_names"
            raise InputError(
                f"found the key {shorten(key)}, expected a {noun}'s name or an index from 0 to "
                f"{len(names) - 1}{hint}"
            )
        if index in values:
            raise InputError(f"the key {shorten(key)} names a {noun} that another key does too")
        values[index] = value
    if not may_lack and len(values) < len(names):
        index = min(set(range(len(names))) - set(values))
        raise InputError(
            f"found no value for {noun} {names[index] or index + 1}, expected one each"
        )
    return [values.get(index) for index in range(len(names))]


def _labelled(inputs: dict[str, Any], noun: str) -> Iterator[Labelled]:
    """The name, the axis and the labels of each input that has labels for these sites."""
    names = inputs[f"{noun}_names"]
    if isinstance(names, list | tuple | np.ndarray) or hasattr(names, "to_list"):  # noqa: SIM102
        if np.ndim(np.asarray(names, object)) == 1:
            yield f"{noun}_names", 0, [_text(name) for name in names]
    for name, axis in _axes(noun):
        if (labels := _own_labels(inputs[name], axis)) is not None:
            yield name, axis, labels


def _own_labels(values: object, axis: int) -> list[str] | None:
    labels = _labels(values, axis)
    return None if labels is None or _is_default(labels) else list(map(_text, labels))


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
    listed = [name for name in inputs if not isinstance(inputs[name], Mapping | None)]
    axes = {name: axis for name, axis in [(f"{noun}_names", 0), *_axes(noun)] if name in listed}
    labels = {name: _labels(inputs[name], axis) for name, axis in axes.items()}
    model = next((name for name in axes if _is_default(labels[name])), "")
    plain = [name for name in axes if labels[name] is None]
    for name, axis in axes.items() if model else ():
        own = np.asarray(labels[name])
        if own.dtype.kind not in "iu" or (own[:-1] <= own[1:]).all():
            continue
        if not np.array_equal(np.sort(own), labels[model]):
            raise InputError(
                f"{name} has other row numbers than {model}, and not in order; call sort_index() "
                "if it was sorted, or to_numpy() to go by position"
            )
        if plain:
            raise InputError(
                f"{name} and {model} have their row numbers in different orders, and {plain[0]} "
                "may follow either; call sort_index() to line them up, or to_numpy() to go by "
                "position"
            )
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
    order = list(map(Names(labels).find, wanted))
    if len(position) == len(labels) == len(set(order) - {None}):
        return None if order == list(range(len(order))) else np.array(order)
    repeats = sorted(labels) == sorted(wanted)
    for index, label in enumerate(wanted):
        if label in position and label != labels[index] and (repeats or not label.isdecimal()):
            raise InputError(
                f"{name} and {model} list {shorten(label)} in different places, but cannot be "
                "lined up by their labels; give them the same labels, each once"
            )
    return None


def _refuse_transposed(name: str, listings: dict[str, list[Labelled]]) -> None:
    costs = {noun: [set(e[2]) for e in each if e[0] == name] for noun, each in listings.items()}
    known = {
        noun: [set(e[2]) for e in each if e[0] not in PER_LANE] for noun, each in listings.items()
    }
    for noun, other in (("store", "warehouse"), ("warehouse", "store")):
        if any(
            labels in known[other] and known[noun] and labels not in known[noun]
            for labels in costs[noun]
        ):
            raise InputError(f"{name}: its labels show it transposed, expected a row per store")
