"""Why a problem has no plan."""

from collections.abc import Sequence
from typing import NamedTuple


class Cause(NamedTuple):
    """In the instance's numbering. The run puts in the names."""

    text: str  # with {stores} and {warehouses} where those are to be listed
    stores: Sequence[int] = ()
    warehouses: Sequence[int] = ()
    # If set: its one store has no arc to these, the usable warehouses. Some rule may explain that.
    out_of_reach: Sequence[int] | None = None
    before: str = ""
    after: str = ""
    scenario: int | None = None  # in which it holds, if pricing found it in one
