"""Exporting an instance's complete model."""

import itertools

from wlp.errors import InputError, note
from wlp.formats.decode.source import PathLike
from wlp.formats.extensions import extension
from wlp.formats.write.output import Output
from wlp.mip.dummies import with_dummies
from wlp.mip.model_files import Model, lp_lines, mps_lines
from wlp.model.instance import Instance
from wlp.solver.compile import compile_problem
from wlp.support.arguments import check_type

INTEGRALITY_TOLERANCE = 1e-5  # the loosest default among the common solvers
LINES_AT_ONCE = 10_000


def export_model(instance: Instance, path: PathLike) -> None:
    """Write the model as free MPS or CPLEX LP, by the path's ending.

    `x_S_W` is what warehouse W ships to store S, and `y_W` says that it is open; both 1-based.
    Under single sourcing, a binary `a_S_W` for the store's whole demand stands in its place.
    `f_P_W` is what plant P ships to W.

    Args:
        instance: The problem, with any locks and rules.
        path: A name that ends in .mps or .lp, and then perhaps in .gz.
    """
    check_type(instance, Instance, "instance")
    suffix = extension(path)
    if suffix not in (".mps", ".lp"):
        raise InputError(f"{path}: expected a name that ends in .mps or .lp")
    if instance.decimals and not instance.rules.single_source:
        note(f"the model counts goods in units of {10.0**-instance.decimals:.{instance.decimals}f}")
    real, problem = instance.num_warehouses, with_dummies(compile_problem(instance))
    if problem.warehouses > real:
        note(f"in the model, warehouses beyond number {real} are dummies for the unmet demand")
    model = Model(problem)
    largest = int(min(problem.demand.max(initial=0), problem.capacity.max()))
    if largest * INTEGRALITY_TOLERANCE >= 1:
        note(
            f"with lanes of up to {largest:,} units, a solver's integrality tolerance can let "
            f"goods through a closed warehouse; set it below {1 / largest:.0e}, or use a larger "
            "unit, and check the result with wlp validate"
        )
    lines = mps_lines(model) if suffix == ".mps" else lp_lines(model)
    batches = iter(lambda: list(itertools.islice(lines, LINES_AT_ONCE)), [])
    Output(path).write("".join(f"{line}\n" for line in batch).encode() for batch in batches)
