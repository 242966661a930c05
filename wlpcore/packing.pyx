"""The 0-1 knapsack: a warehouse's best load of whole stores, conflicts aside."""

import numpy as np

cimport cython

from wlpcore.common cimport flag_t, goods_t, index_t
from wlpcore.items cimport Item

cdef enum:
    MOST_CELLS = 40000    # of the table


@cython.final
cdef class Packing:
    """Items far from the marginal gain are settled by a bound, and the rest by a table."""

    def __cinit__(self, index_t most_items):
        self.best, self.joins = np.zeros(MOST_CELLS), np.zeros(MOST_CELLS, np.uint8)
        self.undecided, self.taken = np.zeros((2, most_items + 1), np.int32)

    cdef bint solve(self, const Item* items, index_t count, goods_t room) noexcept nogil:
        """The items come by falling gain. False if the table would be too large."""
        cdef index_t position, undecided = 0
        cdef goods_t left = room, units = 0
        cdef double price = -1, slack = 0, surplus
        for position in range(count):
            if items[position].units <= left:
                left -= items[position].units
                slack += max(0, price - items[position].gain) * items[position].units
            elif price < 0:
                price = items[position].gain
        price = max(0, price)
        # What the greedy load falls short of the fractional one.
        slack = (slack + price * left) * (1 + 1e-9)
        self.size, self.value = 0, 0
        self.work += count
        for position in range(count):
            surplus = (items[position].gain - price) * items[position].units
            if surplus > slack:
                take(self, items, position)
                room -= items[position].units
            elif surplus >= -slack:
                self.undecided[undecided] = position
                undecided += 1
                units += items[position].units
        room = min(room, units)
        if (room + 1) * max(1, undecided) > MOST_CELLS:
            return False
        tabulate(self, items, undecided, room)
        return True


cdef inline void take(Packing self, const Item* items, index_t position) noexcept nogil:
    self.taken[self.size] = position
    self.size += 1
    self.value += items[position].gain * items[position].units


cdef void tabulate(Packing self, const Item* items, index_t count, index_t room) noexcept nogil:
    cdef double* best = &self.best[0]
    cdef flag_t* joins
    cdef index_t row, used, units
    cdef double gain, total
    for used in range(room + 1):
        best[used] = 0
    for row in range(count):
        units, joins = items[self.undecided[row]].units, &self.joins[row * (room + 1)]
        gain = items[self.undecided[row]].gain * units
        for used in range(room, units - 1, -1):
            total = best[used - units] + gain
            joins[used] = total > best[used]
            best[used] = max(total, best[used])
    self.work += count * room // 4
    used = room
    for row in range(count - 1, -1, -1):
        units = items[self.undecided[row]].units
        if units <= used and self.joins[row * (room + 1) + used]:
            take(self, items, self.undecided[row])
            used -= units
