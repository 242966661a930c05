"""Which format a single file has, by its content; and reading those that are no tables."""

import re
from pathlib import Path

from wlp.errors import InputError
from wlp.formats.account import Account
from wlp.formats.classic import klose_goertz, medians, ufllib
from wlp.formats.classic.bare import StandIn, read_bare
from wlp.formats.classic.layouts import LAYOUT_NAMES
from wlp.formats.decode.csv_files import DELIMITERS
from wlp.formats.decode.sheet import HEADER_ROWS
from wlp.formats.decode.source import joined, read_chunks
from wlp.formats.decode.workbooks import workbook_kind
from wlp.formats.extensions import extension
from wlp.formats.minizinc.dzn import read_dzn
from wlp.formats.minizinc.json_form import read_json
from wlp.formats.reading_options import OPTIONS
from wlp.formats.request import Request
from wlp.formats.text.lexer import Lexer
from wlp.model import limits
from wlp.model.instance import Instance
from wlp.model.what_if import at_rate
from wlp.support.arguments import flag, one_of, whole_number
from wlp.support.doubts import Doubt
from wlp.support.wording import option, setting

HEADINGS = re.compile(rb"""(?!(?!sep=)[\w']+\s*=)[^\n]*[A-Za-z\x80-\xff]""")  # words, but no field
JSON_KEY = re.compile(rb'[{,]\s*"\w+"\s*:')
AMPL = re.compile(rb"(?m)^\s*(?:param|set)\b[^;=]*:=")
EMPTY = "the file is empty, expected an instance"


def holds_tables(path: Path, request: Request) -> bool:
    """A text file does if it starts with words, and its name or its lines are a table's."""
    if path.is_dir() or workbook_kind(path):
        return True
    if request.given.get("layout") is not None or not path.is_file():
        return False
    if not (start := Lexer(read_chunks(path, request.encoding, watched=False)).window()):
        raise InputError(EMPTY)
    if not HEADINGS.match(start) or start.startswith(b"{") or _marked_layout(start):
        return False
    return extension(path) in (".csv", ".tsv") or (_has_columns(start) and not AMPL.search(start))


def read_text_file(path: Path, request: Request, account: Account) -> Instance:
    given = request.given
    layout = (
        None if given.get("layout") is None else one_of(given["layout"], LAYOUT_NAMES, "layout")
    )
    capacity = given.get("capacity")
    number = (
        None
        if capacity is None
        else whole_number(capacity, option("capacity"), most=limits.MAX_VALUE)
    )
    stand_in = StandIn(0 if "capacity" in request.replaced else number)
    lexer = Lexer(read_chunks(path, request.encoding))
    if not (start := lexer.window()):
        raise InputError(EMPTY)
    try:
        for name, each in OPTIONS.items():
            if (
                each.tables_only is not None
                and given.get(name) not in (None, [], {})
                and given[name] is not False
            ):
                raise InputError(f"{option(name)} applies to tables only{each.tables_only}")
        instance = _read(lexer, layout or _marked_layout(start), stand_in, request, account)
    except InputError as error:
        if AMPL.search(start):
            raise InputError(
                "found AMPL data, which wlp does not read; give MiniZinc data or CSV tables"
            ) from None
        if error.doubts or not _has_columns(start):
            raise
        raise InputError(
            f"{error}; if this is a table, it needs a row of headings, such as name,demand,x,y. "
            "Lanes, such as store,warehouse,cost, go into a folder with the tables of warehouses "
            "and stores"
        ) from None
    if number is not None and not stand_in.used and "capacity" not in request.replaced:
        account.open_points.append(
            Doubt(
                f"{option('capacity')} stands in for the word 'capacity', which this file lacks",
                (f"to replace every capacity: {setting('set_capacity', number)}",),
                key="capacity",
                as_written="to keep the file's own",
            )
        )
    if request.rate is not None:
        instance = at_rate(instance, request.rate)
    return request.overrides.applied(instance)


def _has_columns(start: bytes) -> bool:
    """Whether most of its first lines are split alike."""
    lines = [line for line in start.splitlines()[:HEADER_ROWS] if line.strip()]
    if (
        not lines
        or JSON_KEY.search(start)
        or (b"=" in start and not lines[0].startswith(b"sep=") and b";" in start)
    ):
        return False
    for delimiter in DELIMITERS.encode():
        counts = [line.count(delimiter) for line in lines if delimiter in line]
        if len(counts) > 1 and 2 * max(map(counts.count, counts)) > len(lines):
            return True
    return False


def _marked_layout(start: bytes) -> str | None:
    for layout, fits in (
        ("ufllib", start[:99].upper().startswith(ufllib.MARK)),
        ("klose-goertz", start[:99].upper().startswith(klose_goertz.MARK)),
        ("pmed", medians.looks_like_graph(start)),
        ("tsplib", medians.TSPLIB_MARK.match(start)),
    ):
        if fits:
            return layout
    return None


def _read(
    lexer: Lexer, layout: str | None, stand_in: StandIn, request: Request, account: Account
) -> Instance:
    round_down = flag(request.given.get("round_down"), "round_down")
    account.format = f"the layout {layout}"
    if layout == "tsplib":
        return medians.read_tsplib(lexer, round_down)
    if round_down:
        raise InputError(f"{option('round_down')} applies to TSPLIB files only")
    if layout == "ufllib":
        return ufllib.read_ufllib(lexer)
    if layout == "klose-goertz":
        return klose_goertz.read_klose_goertz(lexer, account)
    if layout == "pmed":
        return medians.read_graph(lexer)
    if lexer.at_number():
        return read_bare(lexer, layout, stand_in, account)
    if layout not in (None, "competition"):
        raise lexer.unexpected(f"a number, as {option('layout', layout or '')} has it")
    if lexer.peek() != b"{":
        account.format = "MiniZinc data"
        return read_dzn(lexer, account)
    if lexer.window()[1:99].lstrip().startswith(b"("):
        raise InputError("found a solution, expected an instance")
    account.format = "JSON"
    return read_json(joined(lexer.rest()).decode(), account)
