from libc.stdint cimport uint32_t

from wlpcore.base.arcscan cimport lowest_bit
from wlpcore.base.common cimport index_t

cdef enum:
    BUCKETS = 1024


# A priority queue of nodes with small keys. Buckets are stacks, linked through `links`.
cdef struct BucketQueue:
    uint32_t filled_words     # a bit per word of `filled`
    uint32_t[32] filled       # a bit per bucket; valid where `filled_words` says so
    index_t[1024] top


cdef inline void push(BucketQueue* queue, index_t* links, index_t node, int key) noexcept nogil:
    key = min(key, BUCKETS - 1)
    cdef int word = key >> 5
    cdef uint32_t bits = queue.filled[word] if (queue.filled_words >> word) & 1 else 0
    links[node] = queue.top[key] if (bits >> (key & 31)) & 1 else -1
    queue.top[key] = node
    queue.filled[word] = bits | (1U << (key & 31))
    queue.filled_words |= 1U << word


cdef inline index_t pop(BucketQueue* queue, const index_t* links) noexcept nogil:
    """The node of least key; the queue must not be empty."""
    cdef int word = lowest_bit(queue.filled_words), bit = lowest_bit(queue.filled[word])
    cdef index_t node = queue.top[32 * word + bit]
    queue.top[32 * word + bit] = links[node]
    queue.filled[word] ^= <uint32_t>(links[node] < 0) << bit
    queue.filled_words ^= <uint32_t>(queue.filled[word] == 0) << word
    return node
