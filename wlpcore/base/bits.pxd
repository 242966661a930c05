# Sets of numbers, as rows of 64-bit words.

from libc.stdint cimport uint64_t

from wlpcore.base.arcscan cimport lowest_bit64
from wlpcore.base.common cimport index_t


cdef inline index_t word_of(index_t number) noexcept nogil:
    return number >> 6


cdef inline uint64_t bit_of(index_t number) noexcept nogil:
    return <uint64_t>1 << (number & 63)


cdef inline index_t lowest_member(index_t word, uint64_t bits) noexcept nogil:
    """The least number among the `bits` of that word."""
    return 64 * word + lowest_bit64(bits)
