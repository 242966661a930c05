"""The names of warehouses, stores, sites and regions, and what a name stands for."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wlp.errors import InputError, shorten
from wlp.model.names import Names, plain_name
from wlp.model.set_limits import members_by_name
from wlp.support.arguments import as_list
from wlp.support.arrays import Array
from wlp.support.wording import either, suggestion

Texts = tuple[str | None, ...] | None


class Site(NamedTuple):
    """A place where at most one warehouse opens. A warehouse without sizes is its own site."""

    name: str
    sizes: list[int]  # its warehouses


class Catalogue:
    def __init__(
        self,
        num_warehouses: int,
        warehouse_names: tuple[str, ...] | None,
        store_names: tuple[str, ...] | None,
        sites: Texts = None,
        regions: Texts = None,
        direct: Array | None = None,
    ) -> None:
        self.num_warehouses, self._site_of = num_warehouses, sites
        self._warehouse_names, self._store_names = warehouse_names, store_names
        # All but those that stand for a plant's direct lanes.
        self.counted: Sequence[int] = (
            range(num_warehouses) if direct is None else np.flatnonzero(~direct).tolist()
        )
        self.sizes, self.regions = members_by_name(sites), members_by_name(regions)
        self.names = Names(warehouse_names or ())
        self.site_names, self.region_names = Names(self.sizes), Names(self.regions)
        if self.sizes:
            self._refuse_misleading_names()

    @cached_property
    def sites(self) -> list[Site]:
        """All of them, in the order of their first warehouses."""
        sites = []
        for warehouse, name in enumerate(self._site_of or [None] * self.num_warehouses):
            if name is None:
                sites.append(Site(self.warehouse_label(warehouse), [warehouse]))
            elif warehouse == self.sizes[name][0]:
                sites.append(Site(name, self.sizes[name]))
        return sites

    @cached_property
    def site_numbers(self) -> list[int]:
        """Per warehouse, the position of its site in `sites`."""
        numbers = {w: number for number, site in enumerate(self.sites) for w in site.sizes}
        return [numbers[warehouse] for warehouse in range(self.num_warehouses)]

    @property
    def num_sites(self) -> int:
        """Without the plants that ship direct."""
        return len(self.sites) - (self.num_warehouses - len(self.counted))

    @property
    def noun(self) -> str:
        """For what opens and closes."""
        return "site" if len(self.sites) < self.num_warehouses else "warehouse"

    def site_label(self, warehouse: int) -> str:
        return self.sites[self.site_numbers[warehouse]].name

    def warehouse_label(self, warehouse: int) -> str:
        return self._warehouse_names[warehouse] if self._warehouse_names else str(warehouse + 1)

    def store_label(self, store: int) -> str:
        return self._store_names[store] if self._store_names else str(store + 1)

    def warehouse(self, warehouse: int) -> str:
        return f"warehouse {self.warehouse_label(warehouse)}"

    def store(self, store: int) -> str:
        return f"store {self.store_label(store)}"

    def either(self, index: int) -> str:
        """Counting the warehouses first, and then the stores."""
        store = index - self.num_warehouses
        return self.warehouse(index) if store < 0 else self.store(store)

    def supplier(self, tied: int | str) -> str:
        return f"site {tied}" if isinstance(tied, str) else self.warehouse(tied)

    def find(self, warehouse: object) -> int | str:
        """A warehouse's index; or else the name of a site, which stands for any of its sizes."""
        if isinstance(warehouse, str):
            return self._named(warehouse)
        if isinstance(warehouse, int | np.integer) and not isinstance(warehouse, bool):  # noqa: SIM102
            if 0 <= warehouse < self.num_warehouses:
                return int(warehouse)
        raise InputError(
            f"found {shorten(warehouse)}, expected a warehouse name or an index from 0 to "
            f"{self.num_warehouses - 1}"
        )

    def indexes(self, warehouses: object) -> frozenset[int]:
        """Of those that are listed, with all the sizes of a site."""
        found = map(self.find, as_list(warehouses, "warehouses"))
        return frozenset(w for f in found for w in (self.sizes[f] if isinstance(f, str) else [f]))

    def _named(self, name: str) -> int | str:
        warehouse, site = self.names.find(name), self.site_names.spelling(name)
        if warehouse is not None and site is not None and len(sizes := self.sizes[site]) > 1:
            numbers = either(",".join(str(size + 1) for size in sizes), str(sizes))
            raise InputError(
                f"{shorten(name)} names both a site and one of its sizes; rename that size, or "
                f"give {numbers} for the site and {either(str(warehouse + 1), str(warehouse))} "
                "for the size"
            )
        if (found := site if warehouse is None else warehouse) is None:
            hint = suggestion(name, [*self.names.exact, *self.sizes])
            raise InputError(f"no warehouse is named {shorten(name)}{hint}")
        return found

    def _refuse_misleading_names(self) -> None:
        for warehouse, name in enumerate(self._warehouse_names or ()):
            if warehouse not in self.sizes.get(plain_name(name), [warehouse]):
                raise InputError(
                    f"{shorten(name)} names both a site and a warehouse that is none of its sizes; "
                    "rename one, or give that warehouse this site"
                )
