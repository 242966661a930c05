"""A table of costs or of distances, as a matrix."""

import math
from typing import NamedTuple

import numpy as np

from wlp.errors import InputError, shorten
from wlp.formats.account import Account, Column, Table
from wlp.formats.decode.numbers import Place, looks_numeric
from wlp.formats.locate.directions import Directions
from wlp.formats.locate.lane_layout import DESTINATION, ORIGIN, OTHER_END, Grid, LongTable, Stage
from wlp.formats.locate.listing import ABSENT, Listing
from wlp.formats.locate.sizes import Sizes
from wlp.formats.request import Request
from wlp.formats.words import DESCRIPTIVE_WORDS, TOTAL, has_word, margin_role, suggested_role
from wlp.model.names import Names, slips
from wlp.support.arrays import Array, row_blocks
from wlp.support.doubts import Doubt
from wlp.support.wording import counted, switch

SHOWN_NAMES = 3
DIRECT_KEY = "direct-lanes"


class Lanes(NamedTuple):
    """Infinite where there is no lane. A site's values have gone to its sizes."""

    values: Array  # a row per destination
    feeding: Array | None  # a row per origin, if the table also has the lanes from the plants
    direct: Array | None  # a row per store, if it also has lanes from the plants to those


def read_lanes(
    layout: LongTable | Grid,
    stage: Stage,
    role: str,
    only_measures: bool,
    request: Request,
    account: Account,
) -> Lanes:
    """`role` is `cost` or `distance`. It `only_measures` if other lanes' costs are given."""
    return _LaneTable(layout, stage, role, request, account).read(only_measures)


def direct_doubt(found: str, *ways: str) -> Doubt:
    return Doubt(found, ways, DIRECT_KEY, "to solve without them")


class _LaneTable:
    def __init__(
        self, layout: LongTable | Grid, stage: Stage, role: str, request: Request, account: Account
    ) -> None:
        self._layout, self._stage, self._role = layout, stage, role
        self._request, self._account, self._sheet = request, account, layout.header.sheet
        self._entered_role = "inbound_cost" if (stage.table, role) == ("inbound", "cost") else role
        self._unknown: dict[str, tuple[Place, str]] = {}

    def read(self, only_measures: bool) -> Lanes:
        layout, stage = self._layout, self._stage
        table, column, positions = (
            self._enter_grid(layout) if isinstance(layout, Grid) else self._enter_long(layout)
        )
        listing = Listing(layout, stage, positions, self._role, self._request.mark)
        if positions:
            listing.read()
        column.currencies = listing.numbers.currencies.get(self._role, set())
        self._account.open_points += filter(None, [listing.numbers.doubt])
        directions = Directions(layout, stage, self._role, self._request, self._account)
        values = directions.values(listing)
        self._describe(table, directions.is_turned)
        self._account_for_unknown(listing, values, directions.is_turned)
        direct = self._direct_lanes(listing, directions.is_turned, only_measures)
        self._account_for_strays(listing, directions)
        if listing.has_totals:
            self._account.assume(f"{self._sheet.title}: a row of totals was skipped")
        if stage.table == "inbound":
            return Lanes(self._per_size(values.T, stage.destinations).T, None, direct)
        feeding = (
            None if listing.feeding is None else self._per_size(listing.feeding.T, stage.origins).T
        )
        return Lanes(self._per_size(values, stage.origins), feeding, direct)

    def _enter_long(self, layout: LongTable) -> tuple[Table, Column, list[int]]:
        table = layout.header.entered(self._account, self._stage.table)
        position = layout.values[self._role]
        return table, table.use(position, self._entered_role), [position]

    def _enter_grid(self, grid: Grid) -> tuple[Table, Column, list[int]]:
        """Its corner stands for all its values. A column of remarks is no site."""
        header, stage = grid.header, self._stage
        named = [
            c for c, text in enumerate(header.headings) if c != grid.side and stage.knows(text)
        ]
        table = header.entered(self._account, stage.table, but=set(named))
        across = OTHER_END[grid.rows or DESTINATION]
        for other in [column for column in table.columns if column.position != grid.side]:
            has_numbers = any(map(looks_numeric, other.cells)) or (
                self._sheet.stream and not other.cells
            )
            is_described = has_word(other.heading, DESCRIPTIVE_WORDS) and not any(
                map(str.isdigit, other.heading)
            )
            is_remark = is_described or (other.position < grid.side and not other.heading)
            if TOTAL.fullmatch(other.heading):
                table.columns.remove(other)
            elif has_numbers and not is_remark and not _is_margin(other.heading):
                self._unknown[other.heading] = (self._sheet, header.row, other.position), across
                table.columns.remove(other)
        names = [each for each in stage[1:] if isinstance(each, Names)]
        for position in [c for c in named if not any(header.headings[c] in each for each in names)]:
            self._unknown[header.headings[position]] = (self._sheet, header.row, position), across
            named.remove(position)
        if not any(column.position == grid.side for column in table.columns):
            table.columns.insert(0, header.column(grid.side))
        corner = table.use(grid.side, self._entered_role)
        # What it says of the rows is no unit, so only words that are known as units count.
        corner.above, corner.heading = f"{corner.above} {corner.heading}".strip(), ""
        if header.unit:
            corner.heading = f"{self._entered_role} ({header.unit})"
        corner.position = named[0] if named else grid.side
        return table, corner, named

    def _describe(self, table: Table, is_turned: bool) -> None:
        nouns = self._stage.nouns
        if isinstance(self._layout, Grid):
            rows = self._layout.rows or DESTINATION
            table.shape = f"a grid with a row per {nouns[OTHER_END[rows] if is_turned else rows]}"
        else:
            for end, position in self._layout.ends.items():
                table.use(position, nouns[OTHER_END[end] if is_turned else end])

    def _account_for_unknown(self, listing: Listing, values: Array, is_turned: bool) -> None:
        unknown, stage, title = self._unknown | listing.unknown, self._stage, self._sheet.title
        for name in [n for n in unknown if isinstance(self._layout, Grid) and _is_margin(n)]:
            (sheet, row, column), _ = unknown.pop(name)
            found = f"{sheet.place(row, column)}: the row {shorten(name)} is not used"
            self._account.open_points.append(Doubt(found, key=name, table=sheet.name_in_flags))
        if not unknown:
            return
        # A name that is misspelt, unlike one that has left, leaves some site without a lane.
        is_absent = values == ABSENT
        lacking = [stage.destinations.listed[at] for at in np.flatnonzero(is_absent.any(axis=1))]
        lacking += [stage.origins.listed[at] for at in np.flatnonzero(is_absent.any(axis=0))]
        misspelt = slips([name for name in unknown if name], lacking)
        sides = {ORIGIN: stage.origins, DESTINATION: stage.destinations}

        def complaint(name: str) -> str:
            (sheet, row, column), end = unknown[name]
            end = OTHER_END[end] if is_turned else end
            if sides[OTHER_END[end]].but_for_zeros(name) and not sides[end].resembles(name):
                end = OTHER_END[end]
            return str(sheet.unknown(row, column, sides[end], stage.nouns[end]))

        for name in unknown:
            if not name or stage.knows(name):  # but for its leading zeros
                raise InputError(complaint(name))
        for name, meant in misspelt.items():
            way = f"if it is {shorten(meant)}: spell it alike"
            key, table = name if self._request.ignore_unknown else None, self._sheet.name_in_flags
            doubt = Doubt(complaint(name), (way,), key, "if it is a site that has left", table)
            self._account.open_points.append(doubt)
        names = ", ".join(map(shorten, list(unknown)[:SHOWN_NAMES]))
        names += f" and {len(unknown) - SHOWN_NAMES:,} more" if len(unknown) > SHOWN_NAMES else ""
        if is_absent.all():
            raise InputError(
                f"{complaint(next(iter(unknown)))}; no lane joins two sites that are listed"
            )
        if self._request.ignore_unknown:
            self._account.assume(f"{title}: the lanes of sites that are not listed were skipped")
            self._account.notes.append(f"{title}: skipped the lanes of {names}")
        else:
            way = f"if the study leaves out {names}: {switch('ignore_unknown')}"
            first = next((name for name in unknown if name not in misspelt), None)
            found = complaint(first) if first else f"{title} has lanes of sites that are not listed"
            self._account.open_points.append(Doubt(found, (way,)))

    def _direct_lanes(self, listing: Listing, is_turned: bool, only_measures: bool) -> Array | None:
        """Among the costs to the stores they are lanes. Other tables may list them in passing."""
        request, is_inbound = self._request, self._stage.table == "inbound"
        ways = ["backward" if is_turned else "forward"]
        ways = ["forward", "backward"] if request.symmetric or self._role == "distance" else ways
        given = [listing.direct[way] for way in ways if way in listing.direct]
        for way in ways:
            listing.strays.pop(f"direct {way}", None)
        if is_inbound and listing.feeding is not None:
            given = [listing.feeding.T]
        if not given:
            return None
        values = np.where(given[0] >= 0, given[0], np.where(given[-1] >= 0, given[-1], math.inf))
        found = f"{self._sheet.title} has a {self._role} from a plant straight to a store"
        doubt = direct_doubt(found, f"if those are direct lanes: {switch('direct_lanes')}")
        if np.isinf(values).all() or not request.accepted.unsettled([doubt]):
            return None
        if request.direct_lanes or only_measures or (self._role == "cost" and not is_inbound):
            return values
        if not (is_inbound and request.ignore_unknown):
            self._account.open_points.append(doubt)
        return None

    def _account_for_strays(self, listing: Listing, directions: Directions) -> None:
        strays = dict(listing.strays)
        if directions.is_turned:
            strays.pop("backward", None)
        if not strays or directions.is_mirrored or self._request.ignore_unknown:
            return
        # A table of the distances between all places has more than is needed.
        is_numbered = any(name.isdecimal() for name in self._stage.origins.listed)
        if self._role == "distance" and not is_numbered and not directions.has_unused_returns:
            return
        stray, (destination, origin) = next(iter(strays.values())), self._stage.nouns.values()
        ways = [
            f"if only those from a {origin} to a {destination} count: {switch('ignore_unknown')}"
        ]
        if directions.has_unused_returns:
            ways.insert(0, f"if each pair counts both ways: {switch('symmetric')}")
        found = (
            f"{stray.place}: the lane {stray.ends} does not run from a {origin} to a {destination}"
        )
        self._account.open_points.append(Doubt(found, tuple(ways)))

    def _per_size(self, values: Array, names: Names) -> Array:
        """From a column per name, one per warehouse: its own cells, or else its site's."""
        if isinstance(names, Sizes) and names.members:
            listed, values = values, values[:, : names.count].copy()
            for site, members in names.members.items():
                own, shared = values[:, members], listed[:, [names.find(site) or 0]]
                self._doubt_blanks(np.isnan(own) & np.isfinite(shared) & (shared != ABSENT), site)
                values[:, members] = np.where(own == ABSENT, shared, own)
        for rows in row_blocks(*values.shape):
            values[rows][~(values[rows] >= 0)] = math.inf
        return values

    def _doubt_blanks(self, blanks: Array, site: str) -> None:
        if blanks.any():
            self._account.open_points.append(
                Doubt(
                    f"{self._sheet.title}: sizes of {shorten(site)} have "
                    f"{counted(int(blanks.sum()), 'empty cell')} where the site has a {self._role}",
                    ("if the site's counts there: fill it in",),
                    key=site,
                    as_written="if those lanes are barred",
                    table=self._sheet.name_in_flags,
                )
            )


def _is_margin(label: str) -> bool:
    """Whether it is named as a value of the sites, and not as one of them."""
    return bool(margin_role(label)) or suggested_role(label) in ("cost", "handling_cost", "penalty")
