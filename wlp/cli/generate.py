"""Make a random instance of the competition's family."""

from argparse import ArgumentParser, Namespace

from wlp.formats.instances import write_instance
from wlp.generator import CONFLICT_DENSITY, generate_instance

EXAMPLES = """\
  wlp generate big.dzn --warehouses 3000 --stores 7800 --seed 1
  wlp generate tight.dzn --warehouses 30 --stores 90 --capacity-ratio 1.1 --conflict-density 0.2"""


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("output", metavar="OUTPUT", help="the instance file")
    add("--warehouses", type=int, required=True, metavar="W")
    add("--stores", type=int, required=True, metavar="S")
    add("--seed", type=int, default=0, metavar="N", help="(0)")
    add(
        "--conflict-density",
        type=float,
        default=CONFLICT_DENSITY,
        metavar="SHARE",
        help="of store pairs that are incompatible (%(default)s)",
    )
    add(
        "--capacity-ratio",
        type=float,
        metavar="RATIO",
        help="total capacity over total demand (as capacities of 30 to 100 give it)",
    )
    add(
        "--fixed-cost-level",
        type=float,
        default=1.0,
        metavar="FACTOR",
        help="on fixed costs of 7 to 13 times capacity (1)",
    )


def run(arguments: Namespace) -> int:
    instance = generate_instance(
        arguments.warehouses,
        arguments.stores,
        arguments.seed,
        conflict_density=arguments.conflict_density,
        capacity_ratio=arguments.capacity_ratio,
        fixed_cost_level=arguments.fixed_cost_level,
    )
    write_instance(instance, arguments.output, format="dzn")
    return 0
