"""Write the complete mixed-integer program, for other solvers."""

from argparse import ArgumentParser, Namespace

from wlp.cli.options import add_instance, instance_files, load_instance
from wlp.formats.output import Output
from wlp.mip.export import export_model

EXAMPLES = "  wlp export inst.dzn model.mps\n  wlp export tables/ model.lp --closed 1"


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("model", metavar="MODEL", help="an .mps or .lp file")


def run(arguments: Namespace) -> int:
    Output(arguments.model, instance_files(arguments))
    export_model(load_instance(arguments), arguments.model)
    return 0
