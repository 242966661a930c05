"""What a file that is about to be replaced holds, judged from its beginning."""

import re
import zipfile
from enum import Enum
from pathlib import Path

from wlp.errors import InputError
from wlp.formats.decode.source import opened, read_chunks, reading
from wlp.formats.decode.spreadsheets import CREATOR
from wlp.formats.decode.workbooks import workbook_kind
from wlp.formats.extensions import extension

HEAD_BYTES = 2**16
HEAD_LINES = 30
LATEX_MARK = "% written by wlp; needs the package booktabs"


class Content(Enum):
    """The values are for messages."""

    PLAN = "a plan"
    TRACE = "a trace"
    SWEEP = "a sweep"
    NETWORK = "a network for scenarios"
    EXPLANATION = "an explanation"
    SUMMARY = "a campaign's summary"
    LATEX_TABLE = "a table of results"
    DOCUMENT = "a LaTeX document"
    PAGE = "a page"
    MODEL = "a model"
    INSTANCE = "an instance"
    TABLE = "a table"
    WORKBOOK = "a workbook"
    UNREADABLE = "data that wlp cannot read"


# The whole first line of each table that wlp writes. With a column added, it is the user's.
OWN_HEADERS = {
    Content.PLAN: rb"store,warehouse,quantity,cost(,distance)?(,site)?",
    Content.TRACE: rb"seconds,iterations,cost,lower_bound",
    Content.SWEEP: rb"open_count,scale_demand,status,cost,[a-z_,]*,seconds,message"
    rb"(,(max_new|(why_no_)?saving|service_share|min_service|scale_\w+|\w+(_cost|charge|_distance)))*",
    Content.NETWORK: rb"warehouse,status,fixed_cost,in_every_future,for_the_mean,for_scenarios",
    Content.SUMMARY: rb"instance,runs,failed,best,mean,spread,[a-z_,]*,gurobi_2h",
    Content.LATEX_TABLE: rb"\\begin{tabular}{lr+} " + LATEX_MARK.encode(),
    Content.EXPLANATION: rb"warehouse,decision,extra_cost,[a-z_,]*,failure_status,message"
    rb"(,size,resizes)?",
}
# The sheets that each of wlp's workbooks has, and those that it may have.
OWN_SHEETS = {
    Content.PLAN: (
        {"shipments"},
        {"summary", "warehouses", "plants", "inbound", "comparison", "changes", "assumptions"},
    ),
    Content.SWEEP: ({"sweep"}, {"assumptions"}),
    Content.NETWORK: ({"summary", "network", "comparison", "scenarios"}, {"assumptions"}),
    Content.EXPLANATION: ({"explanation"}, {"better plan", "assumptions"}),
}
OWN_GEOJSON = re.compile(rb'{"type": "FeatureCollection", "features": \[\n.*"properties": {"kind":')
SOLUTION = re.compile(rb"\s*({\s*[(}]|\[\s*\()")  # in one of the competition's layouts
PAGE_OR_MODEL = re.compile(rb"<(!DOCTYPE )?html|NAME .*\nROWS|(\\.*\n)*Minimize\n")
# JSON, numbers, a comment or a field of MiniZinc, or the mark of a benchmark layout.
INSTANCE_START = re.compile(rb"(?i)[{\[%]|/\*|\d[\d.]*\s+\d|[\w' ]+=|(file|name|comment|type)\s*:")
TABLE_EXTENSIONS = (".csv", ".tsv")
DELIMITERS = b"\t;|,"


def content_of(path: Path) -> Content | None:
    """None for what any output may replace: an empty file, a solution, a page, or plain words."""
    try:
        with reading(path):
            if kind := workbook_kind(path):
                return _content_of_workbook(path) if kind == "xlsx" else Content.WORKBOOK
            head = next(read_chunks(path, watched=False))[:HEAD_BYTES].lstrip()
    except InputError:
        return Content.UNREADABLE
    if not head or SOLUTION.match(head) or PAGE_OR_MODEL.match(head):
        return None
    if b"\0" in head:
        return Content.UNREADABLE
    if OWN_GEOJSON.match(head):
        return Content.PLAN
    lines = [line for line in head.splitlines()[:HEAD_LINES] if line.strip()]
    for content, header in OWN_HEADERS.items():
        if re.fullmatch(header, lines[0]):
            return content
    if extension(path) == ".tex":
        return Content.DOCUMENT
    if _has_columns(lines, extension(path) in TABLE_EXTENSIONS):
        return Content.INSTANCE if b"=" in lines[0] else Content.TABLE
    return Content.INSTANCE if INSTANCE_START.match(head) else None


def is_own_result(path: Path) -> bool:
    """Whether a file with the name of a table is what some run of wlp wrote."""
    if not path.is_file():
        return False
    if (content := content_of(path)) is not None:
        return content in OWN_HEADERS
    with reading(path):
        return bool(SOLUTION.match(next(read_chunks(path, watched=False))))


def _has_columns(lines: list[bytes], is_named_as_table: bool) -> bool:
    most_split = max(sum(delimiter in line for line in lines) for delimiter in DELIMITERS)
    if is_named_as_table:
        return most_split > 0 or len(lines) > 1
    return most_split > 1 and 2 * most_split > len(lines)


def _content_of_workbook(path: Path) -> Content:
    """One that a spreadsheet program has saved since, or with further sheets, is the user's."""
    from xml.etree import ElementTree  # here, since the competition's run has no use for it

    try:
        with opened(path) as stream, zipfile.ZipFile(stream) as archive:
            properties = ElementTree.fromstring(archive.read("docProps/core.xml"))
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    except (KeyError, ElementTree.ParseError):
        return Content.WORKBOOK
    if properties.findtext("{*}creator") == CREATOR and not properties.findtext(
        "{*}lastModifiedBy"
    ):
        sheets = {sheet.get("name") for sheet in book.iterfind(".//{*}sheet")}
        for content, (required, optional) in OWN_SHEETS.items():
            if required <= sheets <= required | optional:
                return content
    return Content.WORKBOOK
