from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

ctypedef int32_t index_t    # a store, a warehouse or an arc
ctypedef int32_t rate_t     # scaled money per unit of goods
ctypedef int64_t money_t    # scaled money
ctypedef int64_t goods_t    # units of goods
ctypedef uint8_t flag_t
ctypedef uint32_t mask_t    # one bit per arc of a block

# Instances keep whole costs as 32-bit integers and any others as doubles.
ctypedef fused matrix_t:
    int32_t
    double

cdef enum:
    # Arc costs and prices stay within MAX_RATE, so sums with these two fit 32 bits.
    MAX_RATE = 134217728
    CLOSED_OFFER = 805306368      # what a closed warehouse charges
    UNREACHED = 536870912   # a distance beyond every path


cdef inline uint64_t next_random(uint64_t* seed) noexcept nogil:
    """SplitMix64."""
    seed[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = seed[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline index_t random_below(uint64_t* seed, index_t count) noexcept nogil:
    return <index_t>(((next_random(seed) >> 32) * <uint64_t>count) >> 32)


cdef inline double random_fraction(uint64_t* seed) noexcept nogil:
    return (next_random(seed) >> 11) * (1.0 / 9007199254740992.0)


cdef inline int check_index(Py_ssize_t index, Py_ssize_t count) except -1:
    if not 0 <= index < count:
        raise IndexError(f"index {index} is outside 0..{count - 1}")
    return 0
