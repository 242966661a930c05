"""A list of goods on offer, and its sorting."""

cimport cython
from libc.stdint cimport INT32_MAX, int32_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from wlpcore.base.common cimport index_t

cdef enum:
    FEW = 4       # items, which are sorted by insertion alone
    SHORT = 64    # likewise, after counting each one's betters; a power of two
    LANES = 8     # comparisons that the compiler can make at once


@cython.final
cdef class Items:
    def __cinit__(self, index_t room):
        self.room = room
        self.at = <Item*>malloc(2 * (room + 2) * sizeof(Item))
        self.counts = <index_t*>malloc((room + 2) * sizeof(index_t))
        if not (self.at and self.counts):
            raise MemoryError
        self.spare = self.at + room + 2

    def __dealloc__(self):
        free(self.at)
        free(self.counts)

    cdef void sort(self, index_t count) noexcept nogil:
        """By falling gain, which must be finite. Ties keep their order."""
        cdef Item* items = self.at
        cdef index_t position, hole
        cdef Item item
        if count > FEW:
            nearly_sort(items, count, self.spare, self.counts)
        for position in range(1, count):
            if items[position - 1].gain < items[position].gain:
                item, hole = items[position], position
                while hole and items[hole - 1].gain < item.gain:
                    items[hole] = items[hole - 1]
                    hole -= 1
                items[hole] = item


cdef void nearly_sort(Item* items, index_t count, Item* spare, index_t* counts) noexcept nogil:
    """Both ways are far quicker than comparisons that branch, which mispredict."""
    if count > SHORT:
        distribute(items, count, spare, counts)
    else:
        place_by_rank(items, count, spare)


cdef void place_by_rank(Item* items, index_t count, Item* spare) noexcept nogil:
    """By the leading bits of the gains, whose last bits give way to the position."""
    cdef int32_t[SHORT] keys
    cdef int32_t[LANES] ranks
    cdef index_t position, lane, first = 0
    cdef float gain
    cdef int32_t bits
    memset(keys, 0, sizeof(keys))
    for position in range(count):
        gain = items[position].gain
        memcpy(&bits, &gain, sizeof(float))
        keys[position] = ((bits ^ (INT32_MAX * (bits < 0))) | (SHORT - 1)) - position
        spare[position] = items[position]
    while first < count:
        memset(ranks, 0, sizeof(ranks))
        for position in range(count):
            for lane in range(LANES):
                ranks[lane] += keys[position] > keys[first + lane]
        for lane in range(min(<index_t>LANES, count - first)):
            items[ranks[lane]] = spare[first + lane]
        first += LANES


cdef void distribute(Item* items, index_t count, Item* spare, index_t* counts) noexcept nogil:
    """Into buckets of equal width."""
    cdef double top = items[0].gain, bottom = top, density
    cdef index_t position, bucket, first, fullest = 0
    for position in range(count):
        top, bottom = max(top, items[position].gain), min(bottom, items[position].gain)
    if top - bottom < 1e-290:
        return
    density = (count - 1) / (top - bottom)
    memset(counts, 0, (count + 1) * sizeof(index_t))
    for position in range(count):
        counts[<index_t>((top - items[position].gain) * density) + 1] += 1
    for bucket in range(count):
        fullest = max(fullest, counts[bucket + 1])
        counts[bucket + 1] += counts[bucket]
    for position in range(count):
        bucket = <index_t>((top - items[position].gain) * density)
        spare[counts[bucket]] = items[position]
        counts[bucket] += 1
    memcpy(items, spare, count * sizeof(Item))
    position = 0
    while fullest > 2 * LANES and position < count:
        first, bucket = position, <index_t>((top - items[position].gain) * density)
        while position < count and <index_t>((top - items[position].gain) * density) == bucket:
            position += 1
        if position - first > 2 * LANES:
            nearly_sort(items + first, position - first, spare, counts)
