"""Rewrite an instance as competition-layout .dzn, JSON, a folder of CSV tables or a workbook."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from wlp.cli.options import add_instance, add_overwrite, load_instance, outputs_of
from wlp.errors import InputError
from wlp.formats.write.instances import (
    INSTANCE_FORMATS,
    claim_instance,
    instance_format,
    write_instance,
)

EXAMPLES = """\
  wlp convert cap41.txt cap41.dzn
  wlp convert inst.dzn tables/
  wlp convert sites.xlsx sites.dzn --cost-per-distance 0.4"""


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("output", metavar="OUTPUT", help="a .dzn, .json or .xlsx file, or folder/")
    parser.add_argument("--to", choices=INSTANCE_FORMATS, help="the format (as OUTPUT suggests)")
    add_overwrite(parser)


def run(arguments: Namespace) -> int:
    format = instance_format(arguments.output, arguments.to)
    if format == "csv" and Path(arguments.output).resolve() == Path(arguments.instance).resolve():
        raise InputError(f"{arguments.output}: this is the input itself; choose another folder")
    claim_instance(outputs_of(arguments), arguments.output, format)
    instance = load_instance(arguments)
    write_instance(instance, arguments.output, format=format)
    return 0
