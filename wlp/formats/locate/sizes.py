"""Tables that name a site in place of one of its sizes."""

from collections.abc import Sequence

from wlp.model.names import Names
from wlp.model.set_limits import members_by_name


class Sizes(Names):
    """The names of the warehouses, followed by those of their sites."""

    def __init__(self, warehouses: Sequence[str], sites: Sequence[str | None] | None) -> None:
        self.members, own = members_by_name(sites), Names(warehouses)
        self.sites = [site for site in self.members if site not in own]
        self.count = len(warehouses)
        super().__init__([*warehouses, *self.sites])

    def meaning(self, index: int) -> int | str:
        """A warehouse's index, or a site's name."""
        return index if index < self.count else self.sites[index - self.count]
