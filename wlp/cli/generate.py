"""Make a random instance of the competition's family, or a distribution network."""

from argparse import ArgumentParser, Namespace
from typing import Any

from wlp.cli.options import add_overwrite
from wlp.errors import InputError, note
from wlp.formats.write.instance_tables import tables_of
from wlp.formats.write.instances import (
    claim_instance,
    file_format,
    instance_format,
    write_instance,
    write_tables,
)
from wlp.formats.write.output import Outputs
from wlp.generator import CONFLICT_DENSITY, RIVALRIES, generate_instance, generate_network

EXAMPLES = """\
  wlp generate big.dzn --warehouses 3000 --stores 7800 --seed 1
  wlp generate tight.dzn --warehouses 30 --stores 90 --capacity-ratio 1.1 --conflict-density 0.2
  wlp generate country/ --network --warehouses 200 --stores 5000 --rivalry chains --groups 3"""

SHARED_OPTIONS = ("seed", "capacity_ratio", "fixed_cost_level")
NETWORK_OPTIONS = ("open_warehouses", "rivalry", "groups", "reach")


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("output", metavar="OUTPUT", help="the instance file; for a network also a folder/")
    add("--warehouses", type=int, required=True, metavar="W")
    add("--stores", type=int, required=True, metavar="S")
    add("--seed", type=int, metavar="N", help="(0)")
    add(
        "--conflict-density",
        type=float,
        metavar="SHARE",
        help=f"of store pairs that are incompatible ({CONFLICT_DENSITY})",
    )
    add(
        "--capacity-ratio",
        type=float,
        metavar="RATIO",
        help="total capacity over total demand (as capacities of 30 to 100 give it); "
        "in a network, that of --open-warehouses of middle size (1.3)",
    )
    add("--fixed-cost-level", type=float, metavar="FACTOR", help="on the usual fixed costs (1)")
    add_overwrite(parser)
    add = parser.add_argument_group("distribution networks").add_argument
    add("--network", action="store_true", help="towns, few large warehouses, and coordinates")
    add("--open-warehouses", type=int, metavar="N", help="about how many pay (W / 5, at most 20)")
    add("--rivalry", choices=RIVALRIES, help="which stores are incompatible (none)")
    add("--groups", type=int, metavar="N", help="chains or hazard classes (2)")
    add("--reach", type=float, metavar="D", help="the longest lane, in a square of side 1000")


def run(arguments: Namespace) -> int:
    sizes, output = (arguments.warehouses, arguments.stores), arguments.output
    format = instance_format(output, None) if arguments.network else file_format(output)
    outputs = Outputs(filter(None, [arguments.options]), arguments.overwrite)
    claim_instance(outputs, output, format)
    if not arguments.network:
        if misplaced := list(_given(arguments, *NETWORK_OPTIONS)):
            raise InputError(f"--{misplaced[0].replace('_', '-')} needs --network")
        options = _given(arguments, *SHARED_OPTIONS, "conflict_density")
        write_instance(generate_instance(*sizes, **options), output, format=format)
        return 0
    if arguments.conflict_density is not None:
        raise InputError("--conflict-density does not apply to a network; see --rivalry")
    network = generate_network(*sizes, **_given(arguments, *SHARED_OPTIONS, *NETWORK_OPTIONS))
    if format in ("dzn", "json") or network.num_missing_lanes:
        write_instance(network, output, format=format)
        return 0
    tables = tables_of(network)
    del tables["costs"]
    if not (network.incompatible_groups or len(network.incompatible_pairs)):
        del tables["incompatible"]
    write_tables(tables, output, format)
    note("the costs are the distances: read these tables with --cost-per-distance 1")
    return 0


def _given(arguments: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}
