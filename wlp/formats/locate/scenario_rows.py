"""Tables that repeat their rows per scenario, of which one is read at a time."""

from collections.abc import Mapping
from dataclasses import replace

from wlp.errors import InputError, shorten
from wlp.formats.account import Account
from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.header import find_header
from wlp.formats.request import Request
from wlp.formats.words import TOTAL
from wlp.model import limits
from wlp.model.names import name_key
from wlp.support.wording import either, option


def in_one_scenario(
    sheets: Mapping[str, Sheet], request: Request, account: Account
) -> dict[str, Sheet]:
    """Every table with that column has the other scenarios' rows emptied, and that column too."""
    if not (headings := request.columns.get("scenario")):
        return dict(sheets)
    if not isinstance(request.scenario, int):
        reader = either("wlp scenarios", "read_scenarios")
        raise InputError(f"{option('columns', {'scenario': headings[0]})} is only for {reader}")
    parted = {id(sheet): _parted(sheet, headings) for sheet in sheets.values()}
    names: dict[str, str] = {}
    for _, _, rows in filter(None, parted.values()):
        for name in rows.values():
            names.setdefault(name_key(name), name)
    if not names:
        raise InputError(f"no table has the heading {shorten(headings[0])} of the scenarios")
    limits.check_scenarios(len(names))
    account.scenarios = list(names.values())
    chosen = {
        key: _only(*each, account.scenarios[request.scenario])
        for key, each in parted.items()
        if each
    }
    return {role: chosen.get(id(sheet), sheet) for role, sheet in sheets.items()}


def _parted(sheet: Sheet, headings: list[str]) -> tuple[Sheet, int, dict[int, str]] | None:
    """The whole sheet, that column, and the scenario of each row; None without the column."""
    header = find_header(sheet, wanted := {"scenario": headings})
    if (column := header.match(wanted).get("scenario")) is None:
        return None
    sheet, rows = sheet.whole(), {}
    for row in sheet.filled_rows(header.first):
        name = sheet.sound_name(row, column)
        if name and not TOTAL.fullmatch(name):
            rows[row] = name
        elif not any(TOTAL.fullmatch(str(cell)) for cell in sheet.rows[row]):
            raise sheet.error(row, column, "the name of a scenario, in every row")
    return sheet, column, rows


def _only(sheet: Sheet, column: int, scenarios: dict[int, str], chosen: str) -> Sheet:
    own = [row for row, name in scenarios.items() if name_key(name) == name_key(chosen)]
    if not own:
        raise InputError(f"{sheet.title} has rows per scenario, but none for {shorten(chosen)}")
    rows = [*sheet.rows[: min(scenarios)], *[()] * (len(sheet.rows) - min(scenarios))]
    for row in own:
        rows[row] = [*sheet.rows[row][:column], "", *sheet.rows[row][column + 1 :]]
    return replace(sheet, rows=rows)
