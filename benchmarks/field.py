"""The neighbouring fields' files: medians and bin packing, beside their best known costs."""

import argparse
import csv
import time
import warnings
from collections import defaultdict
from statistics import fmean

import numpy as np

import wlp
from harness import ROOT, row, third_party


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


def first_time(trace: wlp.Trace, cost: float) -> str:
    reached = (p.seconds for p in trace.points if p.cost is not None and p.cost <= cost * 1.000001)
    return next((f"{seconds:.2f}" for seconds in reached), "never")


def against_best_known(chosen: list[dict[str, str]], factor: float, seed: int) -> None:
    excess = defaultdict(list)
    row("file", "parameters", "cost", "above the best known", "gap", "seconds to the best known")
    for known in chosen:
        trace, best = wlp.Trace(), float(known["best_known"])
        run = wlp.solve(load(known), factor * float(known["seconds"]), seed, progress=trace)
        excess[known["family"]].append(above := (run.cost or np.inf) / best - 1)
        name = known["file"], known["parameters"][:16]
        row(*name, run.cost, f"{above:+.3%}", f"{run.gap or 0:.2%}", first_time(trace, best))
    print(*(f"{family}: mean {fmean(each):+.3%}" for family, each in excess.items()), sep="\n")


def against_fasterpam(chosen: list[dict[str, str]], seed: int) -> None:
    import kmedoids

    row("file", "FasterPAM above the optimum", "its seconds", "wlp's seconds to the same cost")
    for known in chosen:
        instance, trace, started = load(known), wlp.Trace(), time.monotonic()
        pam = kmedoids.fasterpam(
            instance.supply_cost, instance.rules.max_open, n_cpu=1, random_state=seed
        )
        seconds = time.monotonic() - started

        def is_level(progress: wlp.Progress, trace=trace, cost=pam.loss * 1.000001) -> bool:
            trace(progress)
            return progress.cost is not None and progress.cost <= cost

        wlp.solve(instance, float(known["seconds"]), seed, progress=is_level)
        above = f"{pam.loss / float(known['best_known']) - 1:+.3%}"
        row(known["file"], above, f"{seconds:.2f}", first_time(trace, pam.loss))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="words of the rows of field-values.csv")
    parser.add_argument("--time-factor", type=float, default=1, help="on the rows' seconds")
    parser.add_argument("--fasterpam", action="store_true", help="needs kmedoids, from PyPI")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    chosen = [k for k in rows() if any(w in ",".join(k.values()) for w in arguments.only or [""])]
    if arguments.fasterpam:
        against_fasterpam(chosen, arguments.seed)
    else:
        against_best_known(chosen, arguments.time_factor, arguments.seed)


if __name__ == "__main__":
    main()
