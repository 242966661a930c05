"""The priced flow state: incremental costs and an undo journal."""

import numpy as np

from wlpcore.flow.network import in_cache_lines

cimport cython
from libc.stdlib cimport free, malloc, realloc

from wlpcore.base.common cimport (
    CLOSED_OFFER,
    MAX_RATE,
    UNREACHED,
    check_index,
    flag_t,
    goods_t,
    index_t,
    rate_t,
)
from wlpcore.flow.network cimport Network


@cython.final
cdef class State:
    """Who ships what, and a price per warehouse.

    Between calls every store's demand is assigned in full, no warehouse holds a conflict and
    closed warehouses ship nothing. Capacity is enforced through prices: once repaired, the
    objective is the cost plus `high` per unit over capacity, less `low` per unit under it.
    A new state has every warehouse closed and all demand at the shortage node.
    """

    def __cinit__(self, Network network not None):
        nodes, arcs = network.warehouses + 1, network.head.shape[0]
        self.network, self.limits = network, network.limits.under()
        self.is_open, self.is_pending = np.zeros((2, nodes), np.uint8)
        self.excess = np.zeros(nodes, np.int64)
        self.price, self.low, self.high, self.member_count = np.zeros((4, nodes), np.int32)
        self.label = np.array([(CLOSED_OFFER, UNREACHED)] * nodes, "i4,i4")
        self.pending = np.zeros(nodes + 1, np.int32)
        self.flow, self.slot, self.next_supply, self.member, self.freed, self.held = np.zeros(
            (6, arcs + 1), np.int32)
        self.is_freed = np.zeros(arcs, np.uint8)
        blocked = (network.heads == network.warehouses).astype(np.int32)
        blocked[network.width - 1::network.width] = 0
        self.blocked = in_cache_lines(blocked)
        self.first_supply = np.full(network.stores, -1, np.int32)
        self.home = np.zeros(network.stores, "i4,i4")
        self.rival_buffer = np.zeros(network.stores + 1, np.int32)
        self.journal_room = 1024
        self.journal = <Change*>malloc(self.journal_room * sizeof(Change))
        if not self.journal:
            raise MemoryError

        cdef index_t store
        apply_toggle(self, network.warehouses)
        for store in range(network.stores):
            apply_ship(self, (store + 1) * network.width - 1, network.demand[store], False)

    def __dealloc__(self):
        free(self.journal)

    cdef void grow_journal(self) noexcept nogil:
        cdef void* larger = realloc(self.journal, 2 * self.journal_room * sizeof(Change))
        if larger:
            self.journal = <Change*>larger
            self.journal_room *= 2
        else:
            self.out_of_memory = True
            self.journal_size -= 1

    cdef int check_memory(self) except -1:
        if self.out_of_memory:
            raise MemoryError
        return 0

    cdef void forget_pending(self) noexcept nogil:
        cdef index_t position
        for position in range(self.pending_count):
            self.is_pending[self.pending[position]] = False
        for position in range(self.freed_count):
            self.is_freed[self.freed[position]] = False
        self.pending_count = self.freed_count = 0

    cdef void undo(self, Py_ssize_t mark) noexcept nogil:
        self.forget_pending()
        while self.journal_size > mark and not self.out_of_memory:
            self.journal_size -= 1
            apply_change(self, self.journal[self.journal_size], -1)

    cdef void redo(self, const Change* changes, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t position
        for position in range(count):
            record(self, changes[position].kind, changes[position].index, changes[position].amount)
            apply_change(self, changes[position], 1)
        self.version += 1

    def checkpoint(self):
        """Make the present state the one that `rollback` returns to."""
        self.journal_size = 0

    def rollback(self):
        """Undo everything since the last checkpoint."""
        self.undo(0)
        self.version += 1
        self.check_memory()

    def set_boxes(self, low, high):
        """Give each node a new price range. The state then needs `Repair.settle`."""
        low, high = np.array(low, np.int32), np.array(high, np.int32)
        if not (low.shape == high.shape == (self.low.shape[0],)
                and np.all((0 <= low) & (low <= high) & (high <= MAX_RATE))):
            raise ValueError(f"need 0 <= low <= high <= {MAX_RATE} for every node")
        self.low, self.high = low, high
        self.set_prices(self.prices)

    def set_shortage_costs(self, costs):
        """Set what each store pays per unserved unit. The state then needs `Repair.settle`."""
        cdef Network network = self.network
        cdef rate_t[::1] wanted = np.clip(costs, 0, MAX_RATE).astype(np.int32)
        cdef index_t store, arc, amount
        if wanted.shape[0] != network.stores:
            raise ValueError("need a cost per store")
        for store in range(network.stores):
            arc = (store + 1) * network.width - 1
            amount = self.flow[arc]
            if amount:
                apply_ship(self, arc, -amount, False)
            network.cost[arc] = wanted[store]
            network.in_cost[network.in_start[network.warehouses] + store] = wanted[store]
            if amount:
                apply_ship(self, arc, amount, False)
        self.version += 1
        self.journal_size = 0

    def set_prices(self, prices):
        """Move each price as near to `prices` as its range allows; see `set_boxes`."""
        cdef rate_t[::1] wanted = np.clip(prices, self.low, self.high).astype(np.int32)
        cdef index_t node
        for node in range(wanted.shape[0]):
            apply_reprice(self, node, wanted[node] - self.price[node])
        self.version += 1
        self.journal_size = 0

    def load(self, const flag_t[::1] is_open, const index_t[::1] arcs, const index_t[::1] amounts):
        """Replace the solution. Shipments that break a rule other than capacity go unserved."""
        cdef Network network = self.network
        cdef index_t store, warehouse, position, arc, shortage, amount
        if is_open.shape[0] != network.warehouses or arcs.shape[0] != amounts.shape[0]:
            raise ValueError("need a flag per warehouse and an amount per arc")
        for store in range(network.stores):
            gather(self, (store + 1) * network.width - 1)
        for warehouse in range(network.warehouses):
            if self.is_open[warehouse] != (is_open[warehouse] != 0):
                apply_toggle(self, warehouse)
        for position in range(arcs.shape[0]):
            arc = arcs[position]
            check_index(arc, network.head.shape[0])
            shortage = arc | (network.width - 1)
            amount = min(amounts[position], self.flow[shortage])
            if amount > 0 and self.is_open[network.head[arc]] and not self.blocked[arc]:
                transfer(self, shortage, arc, amount)
        self.forget_pending()
        self.version += 1
        self.journal_size = 0

    def hold(self, const index_t[::1] arcs, bint held):
        """Start or stop keeping these arcs' rivals out. The state then needs `Repair.settle`."""
        cdef index_t position
        for position in range(arcs.shape[0]):
            check_index(arcs[position], self.network.head.shape[0])
            apply_block(self, arcs[position], 1 if held else -1, False)
        self.version += 1

    @property
    def unserved(self):
        """Units of demand that no warehouse supplies."""
        return self.excess[self.network.warehouses]

    @property
    def stranded(self):
        """The part of that which is required."""
        return stranded(self)

    @property
    def overflow(self):
        """Units shipped beyond capacity, over all warehouses."""
        cdef goods_t total = 0
        cdef index_t warehouse
        for warehouse in range(self.network.warehouses):
            total += max(0, self.excess[warehouse])
        return total

    @property
    def opened(self):
        """A flag per warehouse."""
        return np.array(self.is_open[:self.network.warehouses])

    @property
    def prices(self):
        """The price per node."""
        return np.array(self.price)

    @property
    def excesses(self):
        """Load less open capacity, per node."""
        return np.array(self.excess)

    def shipments(self):
        """The arcs with flow, shortage arcs included, by store; and their amounts."""
        result = np.empty(np.sum(self.member_count), np.int32)
        cdef index_t[::1] arcs = result
        cdef index_t store, arc, count = 0
        for store in range(self.network.stores):
            arc = self.first_supply[store]
            while arc >= 0:
                arcs[count] = arc
                count += 1
                arc = self.next_supply[arc]
        return result, np.asarray(self.flow)[result]


cdef inline void apply_change(State state, Change change, int sign) noexcept nogil:
    if change.kind == SHIP:
        apply_ship(state, change.index, sign * change.amount, False)
    elif change.kind == REPRICE:
        apply_reprice(state, change.index, sign * change.amount)
    elif change.kind == TOGGLE:
        apply_toggle(state, change.index)
    else:
        apply_block(state, change.index, sign * change.amount, False)
