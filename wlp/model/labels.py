"""Lining up labelled inputs, such as pandas objects and dicts, that list sites in other orders."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from wlp.errors import InputError, located, note, shorten
from wlp.model.columns import COLUMNS, arguments_of
from wlp.model.names import plain_name
from wlp.support.arguments import as_list, numeric_array
from wlp.support.arrays import Array
from wlp.support.wording import suggestion

PER_WAREHOUSE = (*arguments_of("warehouse"), "warehouse_coordinates")
PER_STORE = (*arguments_of("store"), "store_coordinates")
PER_LANE = arguments_of("lane")
OPTIONAL = [column.argument for column in COLUMNS.values() if column.may_lack]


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
    for noun, names in ("warehouse", PER_WAREHOUSE), ("store", PER_STORE):
        for name in [name for name in names if isinstance(inputs[name], Mapping)]:
            with located(name):
                inputs[name] = _in_order(inputs[name], _keys(inputs, noun), noun, name in OPTIONAL)
    return inputs


def _keys(inputs: dict[str, Any], noun: str) -> Sequence[str | None]:
    """Per site, its name if it has one."""
    if (names := inputs[f"{noun}_names"]) is not None:
        return [plain_name(str(name)) for name in as_list(names, f"{noun} names")]
    cost = numeric_array(inputs["supply_cost"], "supply_cost", 2)
    return [None] * int(cost.shape[noun == "warehouse"])


def _in_order(
    given: Mapping[object, object], names: Sequence[str | None], noun: str, may_lack: bool
) -> list[object]:
    """A dict's values, site by site. Its keys are names or indexes."""
    named, values = {name: site for site, name in enumerate(names) if name}, dict[int, object]()
    for key, value in given.items():
        site = named.get(plain_name(key)) if isinstance(key, str) else None
        if isinstance(key, int | np.integer) and not isinstance(key, bool):
            if named.get(str(key), key) != key and 0 <= key < len(names):
                raise InputError(
                    f"the key {key} may be an index or a name; give names as text, as in '{key}'"
                )
            site = int(key) if 0 <= key < len(names) else named.get(str(key))
        if site is None:
            hint = suggestion(str(key), named) if named else f"; names need {noun}_names"
            raise InputError(
                f"found the key {shorten(key)}, expected a {noun}'s name or an index from 0 to "
                f"{len(names) - 1}{hint}"
            )
        if site in values:
            raise InputError(f"the key {shorten(key)} names a {noun} that another key does too")
        values[site] = value
    for site in () if may_lack else sorted(set(range(len(names))) - set(values))[:1]:
        raise InputError(f"found no value for {noun} {names[site] or site + 1}, expected one each")
    return [values.get(site) for site in range(len(names))]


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
