"""Choosing the command, and turning errors into messages and exit statuses."""

import argparse
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from wlp.cli.options_file import add_options_file, flags_of, with_file
from wlp.errors import InputError, InputWarning, MissingExtraError, collected_notes
from wlp.support.wording import on_command_line, printable
from wlp.version import __version__

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141
COMMANDS = (
    "check",
    "solve",
    "sweep",
    "scenarios",
    "explain",
    "validate",
    "report",
    "convert",
    "generate",
    "bench",
    "export",
    "prove",
)
OVERVIEW = """\
usage: wlp [solve] INSTANCE OUTPUT [TIMEOUT [SEED]] [options]
       wlp COMMAND ... (see wlp COMMAND --help)
       wlp --version

Warehouse location with store incompatibilities, by tabu search.

commands:
  check      show how the data are read, and what is in doubt
  solve      find a cheap solution (the default)
  sweep      compare numbers of open or new sites, levels of demand, costs or service
  scenarios  find one network for several futures
  explain    find why each site is open or closed, and what its failure costs
  validate   cost a solution and list its violations
  report     show a solution on one HTML page
  convert    rewrite an instance as .dzn, JSON, CSV tables or a workbook
  generate   make a random instance: of the benchmark family, or a network
  bench      run a campaign of instances and seeds, or rank campaigns
  export     write the MIP for other solvers
  prove      check a solution's optimality with HiGHS

examples:
  wlp inst.dzn out.txt 548 7
  wlp validate inst.dzn out.txt
  wlp check tables/
  wlp places.csv plan.xlsx --cost-per-distance 1 --max-open 3
  wlp sweep tables/ sweep.html 10 --open-count 3-8

exit status: 0 success; 1 no feasible solution, or violations; 2 bad input or usage

The arguments of solve follow. The other commands share those for the instance."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(), on_command_line():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _show_note
            status = _dispatch(list(arguments))
            sys.stdout.flush()
            return status
    except (InputError, MissingExtraError) as error:
        lines = str(error).split("\n") if getattr(error, "doubts", ()) else [str(error)]
        return _fail(lines[0], BAD_INPUT, lines[1:])
    except MemoryError:
        return _fail("there is not enough memory for this input", BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except OSError as error:
        # Whatever is still buffered would fail again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return BROKEN_PIPE if isinstance(error, BrokenPipeError) else _fail(str(error), BAD_INPUT)


def _dispatch(arguments: list[str]) -> int:
    if not arguments:
        raise InputError("expected INSTANCE OUTPUT [TIMEOUT [SEED]] or a command (see wlp --help)")
    if arguments[0] == "--version":
        print(f"wlp {__version__}")
        return 0
    from wlp.formats.reading_options import BENCHMARKS

    is_overview = arguments[0] in ("-h", "--help")
    name = arguments.pop(0) if arguments[0] in COMMANDS else "solve"
    command = importlib.import_module(f"wlp.cli.{name}")
    parser = Parser(
        prog=f"wlp {name}",
        usage=argparse.SUPPRESS if is_overview else None,
        description=OVERVIEW if is_overview else command.__doc__,
        epilog=None if is_overview else f"examples:\n{command.EXAMPLES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.configure(parser)
    add_options_file(parser)
    # Few users need these, so they come last.
    parser._action_groups.sort(key=lambda group: group.title == BENCHMARKS)
    if is_overview:
        parser.print_help()
        return 0
    arguments = with_file(arguments, parser, _all_flags)
    parsed = parser.parse_intermixed_args(arguments)
    with collected_notes() as parsed.notes:
        return int(command.run(parsed))


def _all_flags() -> set[str]:
    flags: set[str] = set()
    for name in COMMANDS:
        importlib.import_module(f"wlp.cli.{name}").configure(parser := Parser())
        flags.update(flags_of(parser))
    return flags


def _show_note(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
    """A note is ours, and about the input. Other libraries' warnings go by their own names."""
    source = "wlp: note" if issubclass(category, InputWarning) else category.__name__
    print(f"{source}: {printable(message)}", file=sys.stderr)


def _fail(message: str, status: int, details: Sequence[str] = ()) -> int:
    print(*map(printable, [f"wlp: error: {message}", *details]), sep="\n", file=sys.stderr)
    return status
