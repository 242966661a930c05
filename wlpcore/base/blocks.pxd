# Most of a row of costs is too dear to matter, and is passed over a block at a time.

from wlpcore.base.common cimport matrix_t

cdef enum:
    ROW_BLOCK = 8    # columns


cdef inline matrix_t least_of_block(const matrix_t* row) noexcept nogil:
    return min(min(min(row[0], row[2]), min(row[4], row[6])),
               min(min(row[1], row[3]), min(row[5], row[7])))
