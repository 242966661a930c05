"""How the user has asked for an instance to be read."""

from collections.abc import Collection, Mapping, Sequence

from wlp.errors import InputError, shorten
from wlp.formats.decode.numbers import decimal_mark
from wlp.formats.overrides import Overrides
from wlp.formats.words import HEADINGS, LANES, LAST_RESORTS, OPTIONAL, TABLE_ROLES, TITLES
from wlp.model.names import plain_name
from wlp.support.arguments import as_list, flag, one_of, real_number
from wlp.support.doubts import Accepted
from wlp.support.wording import option

Choices = Mapping[str, str | Sequence[str]]
OTHER_AXIS = {"x": "y", "y": "x", "longitude": "latitude", "latitude": "longitude"}


class Request:
    """The reading options, checked. `rules` names the rules that the caller will add."""

    def __init__(self, given: Mapping[str, object], rules: Collection[str] = ()) -> None:
        self.given, self.rules = given, rules
        self.overrides, self.accepted = Overrides(given), Accepted(given.get("accept"))
        self.rate = _rate(given, "cost_per_distance")
        self.inbound_rate = _rate(given, "inbound_cost_per_distance")
        self.whole_demand_costs = flag(given.get("whole_demand_costs"), "whole_demand_costs")
        self.symmetric = flag(given.get("symmetric"), "symmetric")
        self.ignore_unknown = flag(given.get("ignore_unknown"), "ignore_unknown")
        self.direct_lanes = flag(given.get("direct_lanes"), "direct_lanes")
        self.scenario = given.get("scenario")  # the position of the one whose rows are read
        self.mark = decimal_mark(given.get("decimal"))
        if not isinstance(encoding := given.get("encoding"), str | None):
            raise InputError(f"encoding: found {shorten(encoding)}, expected a name like cp1250")
        self.encoding = encoding
        self.columns = _choices(given.get("columns"), HEADINGS, option("columns"))
        self.tables = _tables(given.get("tables"))
        ignored = given.get("ignore_tables") or []
        listed = (
            [ignored] if isinstance(ignored, str) else as_list(ignored, option("ignore_tables"))
        )
        self.ignored_tables = list(map(str, listed))
        # The roles that need no column among the sites.
        self.replaced = self.overrides.columns
        self.joined = [role for role in self.tables if role not in TITLES]
        if "penalty" in self.replaced and "penalty" in (*self.columns, *self.joined):
            raise InputError(
                f"found both {option('penalty')} and a column of penalties, expected one; to have "
                "both, fill in the column's blanks"
            )

    def headings(self, role: str, table: str = "") -> tuple[str, ...]:
        """Those that the role may have in such a table, the likeliest first."""
        is_place = (table, role) == ("places", "store")
        named = list(self.columns.get(role, []))
        if is_place:
            named += self.columns.get("warehouse", [])
        # Empty headings match nothing, and rank every usual one behind all of the user's.
        headings = named + [""] * (max(map(len, self.columns.values()), default=0) - len(named))
        if is_place or (table == f"{role}s" and table in OPTIONAL):
            headings.append("name")
        headings += [*HEADINGS[role], *LAST_RESORTS.get(table, {}).get(role, ())]
        if role == "warehouse" and table not in OPTIONAL and "site" in self.columns:
            headings += [*self.columns["site"], "site"]  # lanes and plans may name a site
        return tuple(headings)


def _rate(given: Mapping[str, object], name: str) -> float | None:
    rate = given.get(name)
    return None if rate is None else real_number(rate, option(name), allow_zero=True)


def _tables(given: object) -> dict[str, list[str]]:
    if isinstance(given, Mapping):
        given = {f"{role}s" if f"{role}s" in LANES else role: name for role, name in given.items()}
    tables = _choices(given, TABLE_ROLES, option("tables"))
    return {
        OTHER_AXIS[role]: names for role, names in tables.items() if role in OTHER_AXIS
    } | tables


def _choices(given: object, roles: Collection[str], name: str) -> dict[str, list[str]]:
    """The user's names for each role."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"{name}: found {shorten(given)}, expected a dict from roles to names")
    choices = {}
    for role, names in (given or {}).items():
        listed = [names] if isinstance(names, str) else as_list(names, name)
        if not all(isinstance(each, str) and each.strip() for each in listed):
            raise InputError(f"{name}: expected a name for {one_of(role, roles, name)}")
        choices[one_of(role, roles, name)] = list(map(plain_name, listed))
    return choices
