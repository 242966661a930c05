cimport cython
from libc.stdint cimport uint64_t

from wlpcore.base.bits cimport bit_of, word_of
from wlpcore.base.common cimport index_t


# Stores of one kind are twins: they have the same rivals. Kind 0 has none.
@cython.final
cdef class Conflicts:
    cdef readonly index_t stores
    cdef readonly index_t kinds
    cdef const index_t[::1] kind  # per store
    cdef uint64_t[:, ::1] bits    # a symmetric matrix of rival kinds; a kind may be its own rival


cdef inline bint kinds_clash(Conflicts conflicts, index_t first, index_t second) noexcept nogil:
    return (conflicts.bits[first, word_of(second)] & bit_of(second)) != 0


cdef inline bint clash(Conflicts conflicts, index_t first, index_t second) noexcept nogil:
    return (first != second) & kinds_clash(conflicts, conflicts.kind[first], conflicts.kind[second])


cdef inline bint keep_company(Conflicts conflicts, index_t first, index_t second) noexcept nogil:
    """Whether a warehouse that may supply one store may, for that reason, supply the other."""
    cdef index_t kind = conflicts.kind[first]
    return first == second or (
        kind == conflicts.kind[second] and not kinds_clash(conflicts, kind, kind))
