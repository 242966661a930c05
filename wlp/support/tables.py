"""A table of results."""

from collections.abc import Sequence
from typing import Any, NamedTuple

Row = Sequence[str | float | None]


class Table(NamedTuple):
    header: tuple[str, ...]
    rows: list[Row]

    def with_header(self) -> list[Row]:
        return [self.header, *self.rows]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.header, row, strict=True)) for row in self.rows]

    def columns(self) -> dict[str, Any]:
        return {name: [row[c] for row in self.rows] for c, name in enumerate(self.header)}
