"""How a planner's tables are to be read."""

from collections.abc import Mapping

from wlp.errors import InputError
from wlp.formats.overrides import Overrides
from wlp.formats.tables.choice import TableChoice
from wlp.formats.tables.roles import Headings
from wlp.support.arguments import flag, real_number
from wlp.support.wording import option


class TableOptions:
    """The checked reading options, from the arguments of `read_instance` or `from_tables`."""

    def __init__(self, given: Mapping[str, object]) -> None:
        self.overrides = overrides = Overrides(given)
        self.rate, self.inbound_rate = (
            None
            if (rate := given.get(name)) is None
            else real_number(rate, option(name), allow_zero=True)
            for name in ("cost_per_distance", "inbound_cost_per_distance")
        )
        self.whole_demand_costs, self.symmetric, self.ignore_unknown = (
            flag(given.get(name), name)
            for name in ("whole_demand_costs", "symmetric", "ignore_unknown")
        )
        self.choice = TableChoice(
            given.get("tables"), given.get("ignore_tables"), by_distance=self.rate is not None
        )
        self.headings = Headings(given.get("columns"), overrides.columns, self.choice.joined)
        if (
            "penalty" in (*self.headings.chosen, *self.choice.joined)
            and "penalty" in overrides.columns
        ):
            raise InputError(
                f"found both {option('penalty')} and a column of penalties, expected one; to have "
                "both, fill in the column's blanks"
            )
