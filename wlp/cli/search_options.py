"""The parameters and stops of the search, which `solve` and `bench` share."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, fields
from typing import Any

from wlp.errors import InputError, located, shorten
from wlp.formats.toml import read_toml
from wlp.model.stops import Stops
from wlp.solver.search.params import Params
from wlp.support.wording import suggestion


def add_search_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("earlier stops, and parameters").add_argument
    add("--target-cost", type=float, metavar="COST", help="stop at a plan that costs no more")
    add("--target-gap", type=float, metavar="GAP", help="stop at this proven gap; 0.01 is 1%%")
    add("--stall-seconds", type=float, metavar="S", help="stop after so long without a gain")
    add(
        "--work-limit",
        type=float,
        metavar="W",
        help="stop after about W seconds' worth of work: the same run on any machine",
    )
    add("--params", metavar="FILE", help="a TOML file with fields of wlp.Params, such as tenure")


def stop_options(arguments: Namespace) -> dict[str, float]:
    """Those that were given."""
    stops = Stops(*(getattr(arguments, field.name) for field in fields(Stops)))
    return {name: value for name, value in asdict(stops).items() if value is not None}


def given_params(arguments: Namespace) -> dict[str, Any]:
    """The content of the file, checked."""
    if arguments.params is None:
        return {}
    given, known = read_toml(arguments.params), [field.name for field in fields(Params)]
    with located(arguments.params):
        for name in given:
            if name not in known:
                raise InputError(
                    f"found {shorten(name)}{suggestion(name, known)}, expected one of "
                    f"{', '.join(known)}"
                )
        Params(**given)
    return given
