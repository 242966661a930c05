from libc.stdint cimport uint64_t

from wlpcore.base.common cimport index_t, mask_t, rate_t


cdef extern from "arcscan.h" nogil:
    enum:
        BLOCK "WLP_BLOCK"
        SPLIT "WLP_SPLIT"

    ctypedef struct Label "wlp_label":
        rate_t offer       # the node's price if it is open, else CLOSED_OFFER
        rate_t distance    # in a path search; UNREACHED between searches

    ctypedef struct Home "wlp_home":
        index_t node       # of a store's first arc with flow, plus SPLIT if there are more
        rate_t cost        # of that arc

    bint has_vectors "wlp_has_vectors"()
    int lowest_bit "wlp_lowest_bit"(mask_t mask)
    int lowest_bit64 "wlp_lowest_bit64"(uint64_t mask)
    void prefetch "wlp_prefetch"(const void* address)
    mask_t scan_outward "wlp_outward"(
        bint vectors, const index_t* head, const rate_t* cost, const index_t* blocked,
        const Label* label, rate_t base, rate_t radius)
    mask_t scan_inward "wlp_inward"(
        bint vectors, const index_t* store, const rate_t* cost, const Home* home,
        const Label* label, rate_t base, rate_t radius)
    int scan_cheapest "wlp_cheapest"(
        bint vectors, const index_t* head, const rate_t* cost, const index_t* blocked,
        const Label* label, index_t skipped)
