"""wlp and HiGHS on the real instances: one thread and the same time each."""

import argparse
import time

import numpy as np

import wlp
from harness import real_set, row, solve
from wlp.mip.highs import HighsModel
from wlp.mip.model import Rivalry, arc_limits, make_block
from wlp.solver.compile import compile_problem


def highs_cost(instance: wlp.Instance, seconds: float, lanes: int) -> float | None:
    """The best that HiGHS finds on each store's cheapest lanes, with all their conflict rows.

    Reading the instance and building the model are not charged to it.
    """
    chosen = np.zeros(instance.supply_cost.shape, bool)
    cheapest = np.argsort(instance.supply_cost, axis=1, kind="stable")[:, :lanes]
    np.put_along_axis(chosen, cheapest, True, axis=1)
    rivalry = Rivalry(problem := compile_problem(instance))
    blocks = [
        make_block(
            problem,
            warehouse,
            arc_limits(problem, warehouse) * chosen[problem.store_ids, warehouse],
            rivalry,
        )
        for warehouse in range(instance.num_warehouses)
    ]
    cheapest_plan = float(instance.demand @ instance.supply_cost.min(axis=1).clip(max=1e15))
    usual = cheapest_plan + float(instance.fixed_cost.sum()) + 1
    model = HighsModel(problem, blocks, usual, 1 if instance.has_whole_costs else 1e-9 * usual)
    solution = model.solve(time.monotonic() + seconds).solution
    if solution is None:
        return None
    verdict = wlp.validate(instance, solution)
    assert verdict.feasible
    return verdict.cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-factor", type=float, default=0.1)
    parser.add_argument("--lanes", type=int, default=15, help="per store, for HiGHS")
    arguments = parser.parse_args()
    row("instance", "seconds", "wlp", "HiGHS", "HiGHS above wlp")
    for path in real_set():
        instance = wlp.read_instance(path)
        seconds = round(arguments.time_factor * instance.competition_time, 3)
        ours, theirs = (
            solve(path, seconds, 1)["cost"],
            highs_cost(instance, seconds, arguments.lanes),
        )
        row(path.stem, seconds, ours, theirs, f"{theirs / ours - 1:+.3%}" if theirs else "")


if __name__ == "__main__":
    main()
