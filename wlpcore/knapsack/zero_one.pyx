"""The 0-1 knapsack: a warehouse's best load of whole stores, conflicts aside."""

import numpy as np

cimport cython

from wlpcore.base.common cimport flag_t, goods_t, index_t
from wlpcore.base.items cimport Item
from wlpcore.base.work cimport HEAVY_PER_WORK

cdef enum:
    MAX_CELLS = 40000    # of the table


@cython.final
cdef class Packing:
    """Items far from the marginal gain are settled by a bound, and the rest by a table."""

    def __cinit__(self, index_t max_items):
        self.best, self.joins = np.zeros(MAX_CELLS), np.zeros(MAX_CELLS, np.uint8)
        self.undecided, self.taken = np.zeros((2, max_items + 1), np.int32)

    cdef bint solve(self, const Item* items, index_t count, goods_t room) noexcept nogil:
        """The items come by falling gain. False if the table would be too large.

        The one with a negative tag, if any, is idle room, and may be taken in part.
        """
        cdef index_t position, undecided = 0, idling = -1
        cdef goods_t left = room, units = 0, amount
        cdef double price = -1, slack = 0, surplus
        for position in range(count):
            amount = items[position].units
            if amount > left:
                price = items[position].gain if price < 0 else price
                amount = left * (items[position].tag < 0)
            left -= amount
            slack += max(0, price - items[position].gain) * amount
        price = max(0, price)
        # What the greedy load falls short of the fractional one.
        slack = (slack + price * left) * (1 + 1e-9)
        self.size, self.value, self.left_out = 0, 0, 0
        self.work += count
        for position in range(count):
            surplus = (items[position].gain - price) * items[position].units
            if items[position].tag < 0:
                idling = position
            elif surplus > slack:
                take(self, items, position)
                room -= items[position].units
            elif surplus >= -slack:
                self.undecided[undecided] = position
                undecided += 1
                units += items[position].units
        units = min(room, units)
        if (units + 1) * max(1, undecided) > MAX_CELLS:
            return False
        tabulate(self, items, undecided, units)
        amount = units if idling < 0 else best_use(self, items + idling, units, room)
        take_best(self, items, undecided, units, amount)
        if idling >= 0 and amount < room:
            take(self, items, idling)
            self.left_out = max(0, items[idling].units - (room - amount))
            self.value -= items[idling].gain * self.left_out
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
    self.work += count * room // HEAVY_PER_WORK


cdef index_t best_use(Packing self, const Item* idling, index_t most, goods_t room) noexcept nogil:
    """How much of the room, up to `most`, to give to the table's items if the rest may idle."""
    cdef index_t used, best = 0
    cdef double total, greatest = -1
    for used in range(most + 1):
        total = self.best[used] + idling.gain * min(room - used, <goods_t>idling.units)
        if total > greatest:
            best, greatest = used, total
    self.work += most // HEAVY_PER_WORK
    return best


cdef void take_best(
    Packing self, const Item* items, index_t count, index_t room, index_t used
) noexcept nogil:
    """Read the best load of at most `used` units off the table for `room`."""
    cdef index_t row, units
    for row in range(count - 1, -1, -1):
        units = items[self.undecided[row]].units
        if units <= used and self.joins[row * (room + 1) + used]:
            take(self, items, self.undecided[row])
            used -= units
