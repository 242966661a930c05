"""Reading an instance: decode, locate, build and review. No stage prints or warns."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from wlp.errors import InputError, located, note
from wlp.formats.account import Account
from wlp.formats.build.instance import build_instance
from wlp.formats.decode.collection import Collection as Tables
from wlp.formats.decode.sheet import Sheet
from wlp.formats.decode.source import PathLike, as_path, reading
from wlp.formats.locate.frames import frame_sheets
from wlp.formats.locate.tables import locate
from wlp.formats.locate.titles import choose_tables, open_tables
from wlp.formats.reading_options import OPTIONS, documented
from wlp.formats.request import Choices, Request
from wlp.formats.review.doubts import review
from wlp.formats.text_files import holds_tables, read_text_file
from wlp.model.instance import Instance
from wlp.support.doubts import Doubt, refuse
from wlp.support.wording import option


class Reading(NamedTuple):
    """While there are doubts, the instance is only what the input would be as written."""

    account: Account
    instance: Instance | None
    doubts: list[Doubt]

    def settled(self) -> Instance:
        """The instance, with its notes as warnings; or else the refusal."""
        refuse(self.doubts)
        assert self.instance is not None
        for text in self.account.notes:
            note(text)
        return self.instance


@documented
def read_instance(
    path: PathLike,
    *,
    capacity: int | None = None,
    cost_per_distance: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    set_capacity: float | str | None = None,
    columns: Choices | None = None,
    tables: Choices | None = None,
    whole_demand_costs: bool | None = False,
    round_down: bool | None = False,
    max_open: int | None = None,
    symmetric: bool | None = False,
    ignore_unknown: bool | None = False,
    set_fixed_cost: float | None = None,
    set_demand: float | None = None,
    scale_demand: float | None = None,
    penalty: float | None = None,
    scale: Mapping[str, float] | None = None,
    ignore_tables: str | Sequence[str] | None = None,
    inbound_cost_per_distance: float | None = None,
    direct_lanes: bool | None = False,
    miles: bool | None = False,
    accept: str | Sequence[str] | None = None,
) -> Instance:
    """Read MiniZinc data or JSON, bare numbers, a benchmark file, CSV tables or a workbook.

    Where the input may mean another problem, the `InputError` lists all its `doubts`.

    Args:
        path: A file, whose content shows its format, or a folder of tables. A single table has
            places that are both stores and warehouses.
        max_open: As for `restrict`, but it replaces the number that a p-median graph states.
    """
    rules = [] if max_open is None else ["max_open"]
    result = survey(path, locals(), rules)
    with located(path):
        return result.settled()


@documented
def from_tables(
    warehouses: object,
    stores: object = None,
    costs: object = None,
    incompatible: object = None,
    *,
    cost_per_distance: float | None = None,
    columns: Choices | None = None,
    whole_demand_costs: bool = False,
    decimal: str | None = None,
    distances: object = None,
    set_capacity: float | str | None = None,
    symmetric: bool | None = False,
    ignore_unknown: bool | None = False,
    set_fixed_cost: float | None = None,
    set_demand: float | None = None,
    scale_demand: float | None = None,
    penalty: float | None = None,
    scale: Mapping[str, float] | None = None,
    plants: object = None,
    inbound: object = None,
    inbound_cost_per_distance: float | None = None,
    direct_lanes: bool | None = False,
    miles: bool | None = False,
    accept: str | Sequence[str] | None = None,
) -> Instance:
    """An instance from data frames or dicts of columns, under the rules for tables in files.

    A pandas index counts as a first column, unless it is a mere row number.

    Args:
        warehouses: With `name`; perhaps `capacity`, `fixed_cost`, `handling_cost` and coordinates.
        stores: With `name` and `demand`; perhaps `group` and coordinates. Without it, the first
            table has places that are both.
        costs: With `store`, `warehouse` and `cost`, or a grid. A missing value bars its lane.
        incompatible: Two stores or groups a row.
        distances: With `store`, `warehouse` and `distance`, or a grid.
        plants: With `name`; perhaps `capacity`, `unit_cost` and coordinates.
        inbound: With `plant`, `warehouse` and `cost`, or a grid.
    """
    request = Request(locals())
    frames = {"warehouses": warehouses, "stores": stores}
    if stores is None or stores is warehouses:
        frames = {"places": warehouses}
    optional = {"costs": costs, "incompatible": incompatible, "distances": distances}
    optional |= {"plants": plants, "inbound": inbound}
    frames |= {table: frame for table, frame in optional.items() if frame is not None}
    sheets = frame_sheets(frames, request)
    return _reviewed(partial(_from_sheets, sheets, request), request).settled()


def survey(path: PathLike, options: Mapping[str, Any], rules: Collection[str] = ()) -> Reading:
    """All that can be said of a file or a folder. `rules` names those that will be added."""
    path, request = as_path(path), Request(options, rules)

    def read(account: Account) -> Instance | None:
        with reading():
            if not holds_tables(path, request):
                return read_text_file(path, request, account)
            for name in "layout", "round_down", "capacity":
                if options.get(name) not in (None, False):
                    found = f"{option(name)} applies to benchmark files only, but these are tables"
                    remedy = f"; {option('set_capacity')} replaces every capacity"
                    raise InputError(found + remedy if name == "capacity" else found)
            return _from_sheets(
                open_tables(Tables(path, request.encoding), request, account), request, account
            )

    return _reviewed(read, request)


def files_of(path: PathLike, options: Mapping[str, Any], with_unread: bool = False) -> list[Path]:
    """The files that `read_instance` reads with these options, in the order of their names."""
    if not (path := as_path(path)).is_dir():
        return [path]
    names = "cost_per_distance", "tables", "ignore_tables"
    with reading(path):
        tables, request = Tables(path, None), Request({name: options.get(name) for name in names})
        titles = choose_tables(tables, request, Account()).values()
    return [path / title for title in sorted(tables.titles if with_unread else titles)]


def _from_sheets(
    sheets: Mapping[str, Sheet], request: Request, account: Account
) -> Instance | None:
    account.format = "tables"
    tables = locate(sheets, request, account)
    return None if tables is None else build_instance(tables, request, account)


def _reviewed(read: Callable[[Account], Instance | None], request: Request) -> Reading:
    """An error ends the reading, and joins the doubts that there are so far."""
    account, instance = Account(), None
    try:
        instance = read(account)
    except InputError as error:
        account.open_points += error.doubts or [Doubt(str(error))]
    if instance is not None:
        instance = _with_its_reading(instance, request, account)
    return Reading(account, instance, review(account, request, instance))


def _with_its_reading(instance: Instance, request: Request, account: Account) -> Instance:
    if instance.rounding:
        account.assume(
            f"quantities were rounded to {instance.decimals} decimals, by at most "
            f"{instance.rounding:.2g}: demands down and capacities up",
            aloud=True,
        )
    given = {n: v for n in OPTIONS if (v := request.given.get(n)) is not None and v is not False}
    most: Any = request.given.get("max_open")
    if most is not None:  # in place of a graph's own number
        instance = instance._loosened("max_open").restrict(max_open=most)
    return instance._from(
        options=given,
        assumed=tuple(account.assumptions),
        notes=tuple(account.notes),
        accepted=request.accepted,
    )
