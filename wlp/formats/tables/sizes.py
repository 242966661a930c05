"""Tables that name a site in place of one of its sizes."""

from collections.abc import Sequence

import numpy as np

from wlp.errors import note
from wlp.formats.tables.cells import Names
from wlp.model.instance import Instance
from wlp.model.set_limits import members_by_name
from wlp.support.arrays import Array


class Sizes(Names):
    """The names of the warehouses, followed by those of their sites."""

    def __init__(self, warehouses: Sequence[str], sites: Sequence[str | None] | None) -> None:
        self.members, own = members_by_name(sites), Names(warehouses).exact
        self.sites = [site for site in self.members if site not in own]
        self.count = len(warehouses)
        super().__init__([*warehouses, *self.sites])

    def meaning(self, index: int) -> int | str:
        """A warehouse's index, or a site's name."""
        return index if index < self.count else self.sites[index - self.count]

    def per_size(self, values: Array) -> Array:
        """From a column per name, one per warehouse: its own numbers, or else its site's."""
        sizes = values[:, : self.count].copy()
        for site, members in self.members.items():
            own = sizes[:, members]
            sizes[:, members] = np.where(np.isinf(own), values[:, [self.exact[site]]], own)
        return sizes


def with_sizes(
    instance: Instance, shipments: Sequence[tuple[int, int | str, float]]
) -> list[tuple[int, int, float]]:
    """Those from a site go to its size that the plan uses; or else the cheapest that holds them."""
    by_site: dict[str, list[tuple[int, float]]] = {}
    for store, source, quantity in shipments:
        if isinstance(source, str):
            by_site.setdefault(source, []).append((store, quantity))
    used, sizes = {*(each[1] for each in shipments), *instance.must_open}, instance.sizes

    def choose(site: str) -> int:
        stores, quantities = map(list, zip(*by_site[site], strict=True))

        def rank(size: int) -> tuple[bool, bool, float, float]:
            cost = instance.fixed_cost[size] + sum(
                rate * quantity
                for rate, quantity in zip(
                    instance.supply_cost[stores, size].tolist(), quantities, strict=True
                )
            )
            overload = max(0, round(sum(quantities) - instance.capacity[size], instance.decimals))
            return size not in used, size in instance.must_close, overload, cost

        return min(sizes[site], key=rank)

    chosen = {site: choose(site) for site in by_site}
    if chosen:
        note(
            "the plan names sites, so each was taken to have the cheapest size that holds its load"
        )
    return [(s, chosen[w] if isinstance(w, str) else w, quantity) for s, w, quantity in shipments]
