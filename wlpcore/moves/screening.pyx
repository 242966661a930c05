"""The classical gains of adding, dropping and swapping warehouses, at the current prices.

Where a warehouse has many stores they cost a small part of an evaluation. Without conflicts, no
flip does better than its estimate.
"""

import numpy as np

cimport cython

from wlpcore.base.arcscan cimport SPLIT
from wlpcore.base.common cimport index_t, money_t, rate_t
from wlpcore.base.work cimport SIMPLE_PER_WORK
from wlpcore.flow.state cimport State, arc_rate, cheapest_arc, store_rate


@cython.final
cdef class Screen:
    def __init__(self, State state not None):
        nodes = state.network.warehouses + 1
        self.state = state
        self.surveyed = np.full(nodes, -1, np.longlong)
        self.loss, self.overlap = np.zeros((2, nodes), np.int64)
        self.second = np.zeros(state.network.stores, np.int32)
        self.is_met, self.met = np.zeros(nodes, np.uint8), np.zeros(nodes, np.int32)

    cdef money_t closing_loss(self, index_t node) noexcept nogil:
        if self.surveyed[node] != self.state.version:
            survey(self, self.state, node)
        return self.loss[node]

    cdef money_t opening_loss(self, index_t warehouse) noexcept nogil:
        """Also lists in `met` the nodes that lose less by closing then, by their `overlap`."""
        return try_opening(self, self.state, warehouse)


cdef void survey(Screen self, State state, index_t node) noexcept nogil:
    cdef index_t start = state.network.in_start[node], position, arc, store
    cdef money_t loss = state.price[node] * state.network.capacity[node]
    cdef rate_t second
    for position in range(start, start + state.member_count[node]):
        arc = state.member[position]
        store = arc >> state.network.shift
        second = arc_rate(state, cheapest_arc(state, store, node))
        loss += <money_t>state.flow[arc] * (second - arc_rate(state, arc))
        if state.first_supply[store] == arc:
            self.second[store] = second
    self.loss[node], self.surveyed[node] = loss - state.network.fixed_cost[node], state.version


cdef money_t try_opening(Screen self, State state, index_t warehouse) noexcept nogil:
    cdef index_t first = state.network.in_start[warehouse], position, store, home
    cdef index_t last = state.network.in_start[warehouse + 1]
    cdef rate_t price = state.price[warehouse], offer, rate
    cdef money_t loss = (
        state.network.fixed_cost[warehouse] - price * state.network.capacity[warehouse])
    for position in range(self.met_count):
        self.is_met[self.met[position]] = self.overlap[self.met[position]] = 0
    self.met_count = 0
    for position in range(first, last):
        store = state.network.in_store[position]
        home = state.home[store].node & (SPLIT - 1)
        if not self.is_met[home]:
            self.is_met[home], self.met[self.met_count] = True, home
            self.met_count += 1
            self.closing_loss(home)
        offer, rate = state.network.in_cost[position] + price, store_rate(state, store)
        loss += state.network.demand[store] * min(0, offer - rate)
        self.overlap[home] += state.network.demand[store] * max(
            0, self.second[store] - max(offer, rate))
    state.work += 2 + (last - first) // SIMPLE_PER_WORK
    return loss
