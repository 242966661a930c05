"""Which file or sheet serves as which table: by the usual titles, or as the user says."""

import contextlib
from collections.abc import Sequence
from functools import partial

from wlp.errors import InputError, MissingExtraError, shorten
from wlp.formats.account import Account
from wlp.formats.decode.collection import Collection, is_filled
from wlp.formats.decode.sheet import Sheet
from wlp.formats.request import Request
from wlp.formats.words import LANES, SITES, TITLES, has_word, heading, stem, suggested_role
from wlp.formats.write.existing import is_own_result
from wlp.support.doubts import Doubt
from wlp.support.wording import option

LONE = "lone"  # the role of the only table, until its content shows what it is


def choose_tables(tables: Collection, request: Request, account: Account) -> dict[str, str]:
    """The title of the table for each role."""
    titles = _candidates(tables, request)
    chosen = {
        role: _called(names, tables.titles, f"{option('tables')} {role}")[0]
        for role, names in request.tables.items()
    }
    if "places" in chosen and chosen.keys() & set(SITES):
        raise InputError(f"{option('tables')}: give places, or else warehouses and stores")
    for role, usual in TITLES.items():
        has_sites = "places" in chosen if role in SITES else chosen.keys() & set(SITES)
        is_moot = (role in (*SITES, "places") and has_sites) or (
            role == "inbound" and "plants" not in chosen
        )
        found = [t for t in titles if _word(t) in usual and t not in chosen.values()]
        if found and role not in chosen and not is_moot:
            chosen[role] = min(found, key=lambda title: usual.index(_word(title)))
            if len(found) > 1:
                account.open_points.append(_rivals(role, found))
    for role in LANES if request.rate is None else ["distances"]:
        found = [t for t in titles if _names_lanes(t, role) and t not in chosen.values()]
        if role not in chosen and len(found) == 1:
            chosen[role] = found[0]
    return chosen


def open_tables(tables: Collection, request: Request, account: Account) -> dict[str, Sheet]:
    """The sheet for each role. All others are entered in the account as not read."""
    chosen, titles = choose_tables(tables, request, account), _candidates(tables, request)
    if not tables.path.is_dir() and len(chosen) < 2:
        sheets = [sheet for title in titles for sheet in tables.sheets(title).values()]
        if len(filled := list(filter(is_filled, sheets)) or sheets) == 1:
            return {next(iter(chosen.keys() & set(LANES)), LONE): filled[0]}
    for title in titles:
        if title not in chosen.values():
            account.unread[title] = partial(_glance, tables, title)
    opened = {role: _serving(tables.sheets(title), role, title) for role, title in chosen.items()}
    for title in dict.fromkeys(chosen.values()):
        for name, sheet in tables.sheets(title).items():
            if not any(sheet is each for each in opened.values()):
                account.unread[f"{title}, sheet {name}"] = partial(list, [sheet])
    return opened


def _candidates(tables: Collection, request: Request) -> list[str]:
    """wlp's own results may lie in the folder, but are no data."""
    flag = option("ignore_tables")
    ignored = [t for name in request.ignored_tables for t in _called([name], tables.titles, flag)]
    titles = [title for title in tables.titles if title not in ignored]
    if tables.path.is_dir():
        return [title for title in titles if not is_own_result(tables.path / title)]
    return titles


def _word(title: str) -> str:
    return heading(stem(title))


def _called(names: Sequence[str], titles: Sequence[str], flag: str) -> list[str]:
    wanted = set(map(_word, names))
    found = [t for t in titles if t in names] or [t for t in titles if _word(t) in wanted]
    found = found or [t for t in titles if _word(t).removesuffix("wlp") in wanted]
    if not found:
        raise InputError(
            f"{flag}: found no table {shorten(' or '.join(names))} among {', '.join(titles)}"
        )
    return found


def _names_lanes(title: str, role: str) -> bool:
    """As `transport costs` and `road distances` do, but not `fixed costs` or `distance targets`."""
    is_other = has_word(stem(title), "target threshold inbound opening note")
    words = "cost" if role == "costs" else "distance"
    is_meant = suggested_role(stem(title)) == ("cost" if role == "costs" else role)
    return is_meant and has_word(stem(title), words) and not is_other


def _rivals(role: str, titles: list[str]) -> Doubt:
    return Doubt(
        f"found both {' and '.join(titles)} for the {role}",
        tuple(f"if {title} has them: {option('tables', {role: title})}" for title in titles),
    )


def _glance(tables: Collection, title: str) -> list[Sheet]:
    with contextlib.suppress(InputError, MissingExtraError):
        if not tables.path.is_dir() or (tables.path / title).is_file():  # a pipe would block
            return list(tables.sheets(title).values())
    return []


def _serving(sheets: dict[str, Sheet], role: str, title: str) -> Sheet:
    """Of a workbook in a folder, the sheet that is named as the table, or the only one."""
    names = TITLES.get(role, [heading(role)])
    fitting = [name for name in sheets if heading(name) in names] or list(sheets)
    if len(fitting) != 1:
        raise InputError(
            f"{title}: found the sheets {', '.join(sheets)}, expected one, or one named {role}"
        )
    return sheets[fitting[0]]
