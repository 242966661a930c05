from libc.stdint cimport uint64_t

from wlpcore.common cimport flag_t, index_t, mask_t, rate_t


cdef extern from "arcscan.h" nogil:
    enum:
        BLOCK "WLP_BLOCK"
        SPLIT "WLP_SPLIT"
        LANDMARKS "WLP_LANDMARKS"

    bint has_vectors "wlp_has_vectors"()
    int lowest_bit "wlp_lowest_bit"(mask_t mask)
    int lowest_bit64 "wlp_lowest_bit64"(uint64_t mask)
    int separation "wlp_separation"(const flag_t* first, const flag_t* second)
    mask_t scan_outward "wlp_outward"(
        bint vectors, const index_t* head, const rate_t* cost, const index_t* blocked,
        const rate_t* offer, const rate_t* distance, rate_t base, rate_t radius)
    mask_t scan_inward "wlp_inward"(
        bint vectors, const index_t* store, const rate_t* cost, const index_t* home,
        const rate_t* home_cost, const rate_t* price, const rate_t* distance, rate_t base,
        rate_t radius)
    int scan_cheapest "wlp_cheapest"(
        bint vectors, const index_t* head, const rate_t* cost, const index_t* blocked,
        const rate_t* offer, index_t skipped)
