"""The elite pool: good solutions, kept varied for path relinking."""

import numpy as np

from wlp.solver.search.flow.elite import Elite

MIN_MEMBERS, MAX_MEMBERS = 5, 16
SPACING = 0.5  # of the distance between fresh solutions, at first


def distance(first: Elite, second: Elite) -> int:
    """How many warehouses are open in only one of the two."""
    return int(np.count_nonzero(first.opened != second.opened))


class ElitePool:
    """The best solutions seen, cheapest first, kept `spacing` apart so that they stay varied."""

    def __init__(self, size: int, spacing: float = 1) -> None:
        self.size, self.spacing = size, spacing
        self.members: list[Elite] = []
        self._distances: list[int] = []

    def space_out(self, fresh: Elite, youth: float) -> None:
        """Set the spacing by how far apart independent solutions lie. `youth` falls from 1."""
        if self.members:
            self._distances.append(distance(fresh, self.members[0]))
            self.spacing = max(1.0, SPACING * youth * sum(self._distances) / len(self._distances))

    def add(self, elite: Elite) -> None:
        spaced: list[Elite] = []
        crowded: dict[int, Elite] = {}
        for member in sorted([elite, *self.members], key=lambda each: each.cost):
            if all(distance(member, other) >= self.spacing for other in spaced):
                spaced.append(member)
            elif all(member.cost != other.cost for other in spaced):
                crowded[member.cost] = member
        # Where the open warehouses hardly vary, the shipments still do.
        spaced += list(crowded.values())[: max(0, MIN_MEMBERS - len(spaced))]
        self.members = sorted(spaced, key=lambda each: each.cost)[: self.size]
