"""What `restrict` adds to the data: locks, limits on sets of warehouses, and rules."""

from collections.abc import Callable
from dataclasses import dataclass

from wlp.errors import InputError, located, shorten
from wlp.model.catalogue import Catalogue
from wlp.model.rules import RULES, Rules
from wlp.model.set_limits import Limit, LimitedSet, Nesting, NewSites, listed_limits, nested
from wlp.support.arguments import as_list
from wlp.support.wording import counted, either, option, suggestion

MAX_NAMED = 4  # warehouses, where a set is named by them


@dataclass(frozen=True)
class Restrictions:
    catalogue: Catalogue
    opened: frozenset[int] = frozenset()  # whatever becomes of the statuses
    closed: frozenset[int] = frozenset()
    limits: tuple[Limit, ...] = ()
    rules: Rules = Rules()  # noqa: RUF009

    def tightened(
        self, opened: object, closed: object, limits: object, **rules: object
    ) -> "Restrictions":
        """With further ones, as the user gave them."""
        catalogue = self.catalogue
        found = list(map(catalogue.find, as_list(opened, "warehouses")))
        # A region may have the name of a site.
        further = [
            Limit(tuple(catalogue.sizes[site]) if site in catalogue.regions else site, 1, 1)
            for site in found
            if isinstance(site, str)
        ]
        further += [self._limit(*each) for each in listed_limits(limits)]
        return Restrictions(
            catalogue,
            self.opened.union(each for each in found if isinstance(each, int)),
            self.closed | catalogue.indexes(closed),
            tuple(dict.fromkeys((*self.limits, *further))),
            self.rules.tightened(**rules),
        )

    def limited_sets(self) -> list[LimitedSet]:
        """Those of `limits`."""
        regions, sizes, sets = self.catalogue.regions, self.catalogue.sizes, []
        for given, least, most in self.limits:
            if isinstance(given, NewSites):
                sets.append(LimitedSet(given, least, most, " that the plan in use lacks"))
            elif not isinstance(given, str):
                named = list(map(self.catalogue.warehouse_label, given[:MAX_NAMED]))
                if len(given) > MAX_NAMED:
                    named.append("...")
                sets.append(LimitedSet(given, least, most, f" among {', '.join(named)}"))
            elif given in regions:
                sets.append(LimitedSet(regions[given], least, most, f" in region {given}"))
            else:
                sets.append(LimitedSet(sizes[given], least, most, f" of site {given}"))
        return sets

    def nesting(self) -> Nesting:
        """Every limit on open warehouses, whether from the sizes, `limits` or the rules."""
        sites = [
            LimitedSet(sizes, 0, 1, f" of site {name}")
            for name, sizes in self.catalogue.sizes.items()
            if len(sizes) > 1
        ]
        least, most = self.rules.min_open or 0, self.rules.max_open
        counted = LimitedSet(self.catalogue.counted, least, most, "")
        return nested(self.catalogue.num_warehouses, [*sites, counted, *self.limited_sets()])

    def worded(self, unit: str | None, shown: Callable[[float], str]) -> list[str]:
        """The rules and the limits. `unit` is that of distances."""
        given, texts = self.rules.given, []
        if "min_open" in given and given["min_open"] == given.get("max_open"):
            del given["max_open"]
            texts.append(f"exactly {counted(given.pop('min_open'), 'warehouse')} open")
        for name, value in given.items():
            text = RULES[name].wording.format(value=shown(value), unit=f" {unit}" if unit else "")
            texts.append(text.replace(" 1 warehouses", " 1 warehouse"))
        if any(len(sizes) > 1 for sizes in self.catalogue.sizes.values()):
            texts.append("one size per site")
        return texts + [each.wording for each in self.limited_sets()]

    def _limit(self, warehouses: object, least: int, most: int | None) -> Limit:
        catalogue = self.catalogue
        if isinstance(warehouses, NewSites):
            return Limit(warehouses, least, most)
        if not isinstance(warehouses, str):
            with located(option("limits")):
                if not (members := tuple(sorted(catalogue.indexes(warehouses)))):
                    raise InputError("found an empty set, expected some warehouses")
            return Limit(members, least, most)
        for names in catalogue.region_names, catalogue.site_names:
            if name := names.spelling(warehouses):
                return Limit(name, least, most)
        hint = suggestion(warehouses, [*catalogue.regions, *catalogue.sizes])
        if not (hint or catalogue.regions):
            way = either("--column region=HEADING", "the instance regions, or list the warehouses")
            hint = f"; give {way}"
        raise InputError(
            f"{option('limits')}: no region or site is named {shorten(warehouses)}{hint}"
        )
