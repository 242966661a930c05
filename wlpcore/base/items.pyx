"""A list of goods on offer, and its sorting."""

cimport cython
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from wlpcore.base.common cimport index_t

cdef enum:
    SHORT = 20    # lists up to this long are sorted by insertion alone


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
        if count > SHORT:
            distribute(items, count, self.spare, self.counts)
        for position in range(1, count):
            if items[position - 1].gain < items[position].gain:
                item, hole = items[position], position
                while hole and items[hole - 1].gain < item.gain:
                    items[hole] = items[hole - 1]
                    hole -= 1
                items[hole] = item


cdef void distribute(Item* items, index_t count, Item* spare, index_t* counts) noexcept nogil:
    """Nearly sort, into buckets of equal width: far quicker than comparisons, which mispredict."""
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
    while fullest > SHORT and position < count:
        first, bucket = position, <index_t>((top - items[position].gain) * density)
        while position < count and <index_t>((top - items[position].gain) * density) == bucket:
            position += 1
        if position - first > SHORT:
            distribute(items + first, position - first, spare, counts)
