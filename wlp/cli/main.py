"""Choosing the command, and turning errors into messages and exit statuses."""

import argparse
import importlib
import io
import itertools
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from wlp.cli.options_file import add_options_file, flags_of, with_file
from wlp.errors import InputError, InputWarning, MissingExtraError, collected_notes, shorten
from wlp.support.wording import on_command_line, printable, suggestion
from wlp.version import __version__

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141
COMMANDS = (
    "example",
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
       wlp --help-all | --version

Decide which warehouses to open and which stores they supply, at least cost.

commands:
  example    write example data, to try the other commands on
  check      show how the data are read, and what is in doubt
  solve      find a cheap plan and a lower bound (the default)
  sweep      compare numbers of sites, levels of demand, costs or service
  scenarios  find one network for several futures
  explain    find why each site is open or closed, and what its failure costs
  validate   cost a plan and list its violations
  report     show a plan on one HTML page
  convert    rewrite an instance as .dzn, JSON, CSV tables or a workbook
  generate   make a random instance: of the benchmark family, or a network
  bench      run a campaign of instances and seeds, or compare campaigns
  export     write the MIP for other solvers
  prove      check a plan's optimality with HiGHS

examples:
  wlp example data
  wlp data/medium.dzn out.txt 5 7
  wlp data/towns/places.csv plan.csv --cost-per-distance 1 --max-open 3

exit status: 0 success; 1 no feasible plan, or violations; 2 bad input or usage"""
USUAL_ARGUMENTS = """\
the usual arguments of solve (wlp --help-all has the rest):
  INSTANCE                  a data file, a table, a folder of tables or a workbook
  OUTPUT                    the plan; a .csv or .xlsx is a table
  TIMEOUT, SEED             seconds (10 * sqrt(warehouses)); a whole number (0)
  --cost-per-distance COST  per unit of goods and of distance
  --column ROLE=HEADING     your heading for a column, as in demand=pallets
  --max-open N              at most N warehouses open
  --single-source           one supplier per store
  --baseline PLAN           the plan in use: show what changes
  --report FILE             also write an HTML page with a map
  --threads N               cores to use (1)
  --options FILE            a TOML file of flags
  --json                    print the summary as JSON"""
# What people try as flags, where a command has an argument in its place.
POSITIONAL = {"--seed": "seed", "--time-limit": "timeout", "--timeout": "timeout"}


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
    if arguments[0] in ("-h", "--help"):
        print(OVERVIEW, USUAL_ARGUMENTS, sep="\n\n")
        return 0
    from wlp.formats.reading_options import BENCHMARKS

    _refuse_mistyped_command(arguments[0])
    is_overview = arguments[0] == "--help-all"
    name = arguments.pop(0) if arguments[0] in COMMANDS else "solve"
    command = importlib.import_module(f"wlp.cli.{name}")
    parser = Parser(
        prog=f"wlp {name}",
        usage=argparse.SUPPRESS if is_overview else None,
        description=f"{OVERVIEW}\n\nThe arguments of solve:" if is_overview else command.__doc__,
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
    _refuse_unknown_flags(arguments, parser)
    parsed = parser.parse_intermixed_args(arguments)
    with collected_notes() as parsed.notes:
        return int(command.run(parsed))


def _refuse_mistyped_command(word: str) -> None:
    is_bare_word = word.isalpha() and word not in COMMANDS and not os.path.lexists(word)
    if is_bare_word and (hint := suggestion(word, COMMANDS)):
        raise InputError(f"found no command or file {shorten(word)}{hint}")


def _refuse_unknown_flags(arguments: list[str], parser: argparse.ArgumentParser) -> None:
    """Before argparse, which would take their values for other arguments and complain of those."""
    known = parser._option_string_actions
    positional = {action.dest for action in parser._actions if not action.option_strings}
    for word in itertools.takewhile("--".__ne__, arguments):
        flag = word.partition("=")[0]
        if not flag.startswith("--") or flag in known or " " in word:
            continue
        if POSITIONAL.get(flag) in positional:
            raise InputError(
                f"{parser.prog} has no {flag}: give TIMEOUT in seconds and then SEED after OUTPUT, "
                "as in OUTPUT 60 7"
            )
        parser.error(f"unrecognized argument {shorten(flag)}{suggestion(flag, known)}")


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
