"""The neighbouring fields' files: medians and bin packing, as instances of wlp."""

import csv
import warnings

import numpy as np

import wlp
from harness import ROOT, third_party


def straight(points: np.ndarray) -> np.ndarray:
    lengths = np.empty((len(points),) * 2)
    for point, lengths_from in zip(points, lengths, strict=True):
        np.hypot(*(points - point).T, out=lengths_from)
    return lengths


def medians(lines: list[list[float]], given: dict[str, str]) -> wlp.Instance:
    """Points, perhaps with capacities and demands. A distance is for the whole demand."""
    table = np.array(lines[1:])
    count, whole = len(table), table.shape[1] > 2
    capacity, demand = table[:, 2:].T if whole else (np.full(count, np.inf), np.ones(count))
    cost = straight(table[:, :2])
    if given["distance"] == "floor":
        np.floor(cost, out=cost)
    cost /= demand[:, None]
    cost.flags.writeable = False
    instance = wlp.Instance(capacity, np.zeros(count), demand, cost)
    return instance.restrict(single_source=whole, max_open=int(given["p"]))


def bins(lines: list[list[float]], given: dict[str, str]) -> wlp.Instance:
    types = given.get("types") or f"{lines[0][1]:g}:1:{given['sites']}"
    capacity, cost, copies = np.array([each.split(":") for each in types.split("/")], int).T
    pairs = [(item - 1, rival - 1) for item, _, *rivals in lines[1:] for rival in rivals]
    weights = [line[1] for line in lines[1:]]
    free = np.zeros((len(weights), copies.sum()))
    instance = wlp.Instance(capacity.repeat(copies), cost.repeat(copies), weights, free, pairs)
    return instance.restrict(single_source=True)


def rows() -> list[dict[str, str]]:
    return list(csv.DictReader((ROOT / "benchmarks" / "field-values.csv").read_text().splitlines()))


def load(known: dict[str, str]) -> wlp.Instance:
    family = known["family"]
    path = next(path for path in third_party("field") if path.name == known["file"])
    given = dict(each.split("=") for each in known["parameters"].split(";") if each)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wlp.InputWarning)
        if family == "tsplib":
            return wlp.read_instance(path, round_down=True, max_open=int(given["p"]))
        if family in ("pmed", "large-gap"):
            return wlp.read_instance(path)
    lines = [list(map(float, line.split())) for line in path.read_text().splitlines()]
    return (bins if family.endswith("bins") else medians)(list(filter(None, lines)), given)
