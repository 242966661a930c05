"""The cheapest flow from given warehouses in the user's own money, without regard to conflicts.

Its prices are exact multipliers, so it closes the leaves of the bound's tree. Paths run from an
overfull warehouse to one with room; an edge moves the store that loses least by it.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from wlpcore.base.common cimport flag_t, goods_t, index_t
from wlpcore.base.work cimport LIST_WORK, SIMPLE_PER_WORK

cpdef enum Flow:
    COMPLETE
    IMPOSSIBLE     # the warehouses `reached` cannot hold their stores, which have no other arcs
    UNFINISHED

cdef enum:
    NONE = -1
    UNKNOWN = -2


@cython.final
cdef class Transport:
    """`cost` has a row per store, infinite without an arc. With `any_flow`, all else is 0."""

    cdef const double[:, ::1] cost
    cdef bint any_flow
    cdef goods_t[::1] room            # per warehouse; negative if overfull
    cdef double[::1] price, distance
    cdef index_t[::1] parent, carrier  # per warehouse on a path: the last one, and the shipment
    cdef flag_t[::1] is_reached
    cdef list movers                  # per warehouse, once scanned: the best shipment to each other
    cdef index_t[::1] first           # per warehouse: its latest shipment
    cdef index_t[::1] store, following
    cdef goods_t[::1] amount          # per shipment; 0 once it is unlinked
    cdef index_t shipments_made
    cdef index_t root
    cdef readonly long long work

    def __init__(self, cost, capacity, const goods_t[::1] demand, bint any_flow=False):
        stores, warehouses = cost.shape
        if len(capacity) != warehouses or demand.shape[0] != stores or not warehouses:
            raise ValueError("the arrays do not describe one instance")
        self.cost, self.any_flow, self.room = cost, any_flow, np.array(capacity, np.int64)
        self.price, self.distance = np.zeros((2, warehouses))
        self.parent, self.carrier, self.first = np.full((3, warehouses), NONE, np.int32)
        self.is_reached, self.movers = np.zeros(warehouses, np.uint8), [None] * warehouses
        self.store, self.following = np.zeros((2, 2 * stores + 2), np.int32)
        self.amount = np.zeros(2 * stores + 2, np.int64)
        cdef index_t store, warehouse, best
        for store in range(stores):
            best = 0
            for warehouse in range(self.room.shape[0]):
                if self.rate(store, warehouse) < self.rate(store, best) or (
                        self.rate(store, warehouse) == self.rate(store, best)
                        and self.room[warehouse] > self.room[best]):
                    best = warehouse
            if self.rate(store, best) == INFINITY:
                raise ValueError("a store has no arc")
            self.ship(store, best, demand[store])
        self.work = cost.size // SIMPLE_PER_WORK

    @property
    def prices(self):
        return np.array(self.price)

    @property
    def reached(self):
        return np.flatnonzero(self.is_reached)

    def shipments(self):
        """The stores, warehouses and quantities, by warehouse."""
        result = np.empty((3, self.shipments_made), np.int64)
        cdef goods_t[:, ::1] rows = result
        cdef index_t warehouse, shipment, count = 0
        for warehouse in range(self.room.shape[0]):
            shipment = self.first[warehouse]
            while shipment != NONE:
                rows[0, count], rows[1, count] = self.store[shipment], warehouse
                rows[2, count] = self.amount[shipment]
                count += 1
                shipment = self.following[shipment]
        return tuple(result[:, :count])

    def resume(self, long long work):
        """Go on for about `work`, and tell how the `Flow` stands."""
        cdef long long last_work = self.work + work
        cdef index_t end
        while self.root < self.room.shape[0]:
            if self.room[self.root] >= 0:
                self.root += 1
            elif self.work > last_work:
                return UNFINISHED
            else:
                end = self.find_room()
                if end == NONE:
                    return IMPOSSIBLE
                self.send_to(end)
        return COMPLETE

    cdef inline double rate(self, index_t store, index_t warehouse) noexcept nogil:
        cdef double cost = self.cost[store, warehouse]
        return 0 if self.any_flow and cost < INFINITY else cost

    cdef inline double loss(self, index_t shipment, index_t source, index_t target) noexcept nogil:
        if shipment == NONE:
            return INFINITY
        return self.rate(self.store[shipment], target) - self.rate(self.store[shipment], source)

    cdef index_t best_mover(self, index_t source, index_t target) noexcept nogil:
        cdef index_t shipment = self.first[source], best = NONE
        cdef double least = INFINITY
        while shipment != NONE and not (self.any_flow and best != NONE):
            if self.loss(shipment, source, target) < least:
                best, least = shipment, self.loss(shipment, source, target)
            shipment = self.following[shipment]
            self.work += shipment & 1
        return best

    cdef index_t find_room(self) except -2:
        """Dijkstra from the root, whose distances then go into the prices."""
        cdef index_t warehouses = self.room.shape[0], node = self.root, other, nearest
        cdef index_t[::1] movers
        cdef double distance
        self.is_reached[:] = False
        self.distance[:] = INFINITY
        self.distance[node] = 0
        while node != NONE and self.room[node] <= 0:
            self.is_reached[node], nearest = True, NONE
            if self.movers[node] is None:
                self.movers[node] = np.full(warehouses, UNKNOWN, np.int32)
            movers = self.movers[node]
            for other in range(warehouses):
                if self.is_reached[other]:
                    continue
                if movers[other] == UNKNOWN:
                    movers[other] = self.best_mover(node, other)
                distance = self.distance[node] + max(
                    0, self.loss(movers[other], node, other) + self.price[other] - self.price[node])
                if distance < self.distance[other]:
                    self.distance[other] = distance
                    self.parent[other], self.carrier[other] = node, movers[other]
                if self.distance[other] < INFINITY and (
                        nearest == NONE or self.distance[other] < self.distance[nearest] or (
                            self.distance[other] == self.distance[nearest]
                            and self.room[other] > self.room[nearest])):
                    nearest = other
            self.work += LIST_WORK + warehouses // 2
            node = nearest
        for other in range(warehouses if node != NONE else 0):
            if self.is_reached[other]:
                self.price[other] += self.distance[node] - self.distance[other]
        return node

    cdef int send_to(self, index_t end) except -1:
        cdef goods_t amount = min(self.room[end], -self.room[self.root])
        cdef index_t node = end, store
        while node != self.root:
            amount = min(amount, self.amount[self.carrier[node]])
            node = self.parent[node]
        node = end
        while node != self.root:
            store = self.store[self.carrier[node]]
            self.ship(store, node, amount)
            node = self.parent[node]
            self.ship(store, node, -amount)
        return 0

    cdef int ship(self, index_t store, index_t warehouse, goods_t amount) except -1:
        cdef index_t shipment = self.first[warehouse], before = NONE, other
        cdef index_t[::1] movers = self.movers[warehouse]
        # Until every store has its first shipment, none can be there already.
        if self.shipments_made < self.cost.shape[0]:
            shipment = NONE
        while shipment != NONE and self.store[shipment] != store:
            before, shipment = shipment, self.following[shipment]
            self.work += shipment & 1
        if shipment == NONE:
            shipment = self.shipments_made
            self.shipments_made += 1
            if shipment == self.store.shape[0]:
                self.store = np.resize(self.store, 2 * shipment)
                self.following = np.resize(self.following, 2 * shipment)
                self.amount = np.resize(self.amount, 2 * shipment)
            self.store[shipment], self.amount[shipment] = store, 0
            self.following[shipment], self.first[warehouse] = self.first[warehouse], shipment
            for other in range(0 if movers is None else movers.shape[0]):
                if movers[other] != UNKNOWN and (
                        self.loss(shipment, warehouse, other)
                        < self.loss(movers[other], warehouse, other)):
                    movers[other] = shipment
        self.amount[shipment] += amount
        self.room[warehouse] -= amount
        if not self.amount[shipment]:
            if before == NONE:
                self.first[warehouse] = self.following[shipment]
            else:
                self.following[before] = self.following[shipment]
            for other in range(0 if movers is None else movers.shape[0]):
                if movers[other] == shipment:
                    movers[other] = UNKNOWN
        return 0
