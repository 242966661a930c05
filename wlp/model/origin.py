"""Where an instance's data came from."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from wlp.support.doubts import Accepted


class Ids(NamedTuple):
    """Names as a data frame had them."""

    values: tuple[object, ...]
    dtype: Any  # of their column, as narwhals has it


@dataclass(frozen=True)
class Origin:
    options: dict[str, Any] = field(default_factory=dict)  # that read and changed the data
    assumed: tuple[str, ...] = ()  # what the reading took them to mean
    notes: tuple[str, ...] = ()
    accepted: Accepted = field(default_factory=Accepted)
    ids: dict[str, Ids] = field(default_factory=dict)  # of the warehouses, and of the stores
