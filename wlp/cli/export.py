"""Write the complete mixed-integer program, for other solvers."""

from argparse import ArgumentParser, Namespace

from wlp.cli.options import add_instance, add_overwrite, load_instance, outputs_of
from wlp.formats.write.existing import Content
from wlp.mip.export import export_model

EXAMPLES = "  wlp export inst.dzn model.mps\n  wlp export tables/ model.lp --closed 1"


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("model", metavar="MODEL", help="an .mps or .lp file")
    add_overwrite(parser)


def run(arguments: Namespace) -> int:
    outputs_of(arguments).claim(arguments.model, Content.MODEL)
    export_model(load_instance(arguments), arguments.model)
    return 0
