"""How a planner's tables are to be read."""

from wlp.errors import InputError
from wlp.formats.overrides import Overrides
from wlp.formats.tables.choice import TableChoice
from wlp.formats.tables.roles import Headings
from wlp.support.arguments import flag, real_number
from wlp.support.wording import option


class TableOptions:
    """The checked arguments of `read_instance` and `from_tables` that concern tables alone."""

    def __init__(
        self,
        overrides: Overrides,
        columns: object,
        cost_per_distance: object,
        whole_demand_costs: object = None,
        symmetric: object = None,
        ignore_unknown: object = None,
        tables: object = None,
        ignore_tables: object = None,
    ) -> None:
        self.overrides = overrides
        self.choice = TableChoice(tables, ignore_tables, by_distance=cost_per_distance is not None)
        self.headings = Headings(columns, overrides.columns, self.choice.joined)
        if (
            "penalty" in (*self.headings.chosen, *self.choice.joined)
            and "penalty" in overrides.columns
        ):
            raise InputError(
                f"found both {option('penalty')} and a column of penalties, expected one; to have "
                "both, fill in the column's blanks"
            )
        self.rate = None
        if cost_per_distance is not None:
            self.rate = real_number(cost_per_distance, option("cost_per_distance"), allow_zero=True)
        self.whole_demand_costs = flag(whole_demand_costs, "whole_demand_costs")
        self.symmetric = flag(symmetric, "symmetric")
        self.ignore_unknown = flag(ignore_unknown, "ignore_unknown")
