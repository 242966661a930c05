/* Filters over a block of 16 arcs: the inner loops of the flow repair.
 * Each has a plain and an AVX-512 form with identical results; the processor decides. */
#ifndef WLP_ARCSCAN_H
#define WLP_ARCSCAN_H

#include <stdint.h>
#include <stdlib.h>

#define WLP_BLOCK 16
#define WLP_SPLIT 0x10000 /* set in a store's home when it has further suppliers */

#if defined(_MSC_VER)
#include <intrin.h>
static inline int wlp_lowest_bit(uint32_t mask) {
    unsigned long bit;
    _BitScanForward(&bit, mask);
    return (int)bit;
}
static inline int wlp_lowest_bit64(uint64_t mask) {
    return (uint32_t)mask ? wlp_lowest_bit((uint32_t)mask) : 32 + wlp_lowest_bit(mask >> 32);
}
#else
#define wlp_lowest_bit __builtin_ctz
#define wlp_lowest_bit64 __builtin_ctzll
#endif

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define WLP_AVX512 __attribute__((target("avx512f")))

static inline int wlp_has_vectors(void) {
    return __builtin_cpu_supports("avx512f") && !getenv("WLP_NO_VECTORS");
}

WLP_AVX512 static inline uint32_t wlp_outward_avx512(
    const int32_t *head, const int32_t *cost, const int32_t *blocked, const int32_t *offer,
    const int32_t *distance, int32_t base, int32_t radius) {
    __m512i heads = _mm512_loadu_si512(head), blocks = _mm512_loadu_si512(blocked);
    __m512i reach = _mm512_add_epi32(
        _mm512_add_epi32(_mm512_loadu_si512(cost), _mm512_set1_epi32(base)),
        _mm512_i32gather_epi32(heads, offer, 4));
    __m512i bar = _mm512_min_epi32(
        _mm512_i32gather_epi32(heads, distance, 4), _mm512_set1_epi32(radius));
    return _mm512_mask_cmplt_epi32_mask(_mm512_testn_epi32_mask(blocks, blocks), reach, bar);
}

WLP_AVX512 static inline uint32_t wlp_inward_avx512(
    const int32_t *store, const int32_t *cost, const int32_t *home, const int32_t *home_cost,
    const int32_t *price, const int32_t *distance, int32_t base, int32_t radius) {
    __m512i stores = _mm512_loadu_si512(store), bar = _mm512_set1_epi32(radius);
    __m512i marked = _mm512_i32gather_epi32(stores, home, 4);
    __m512i homes = _mm512_and_si512(marked, _mm512_set1_epi32(WLP_SPLIT - 1));
    __m512i reach = _mm512_sub_epi32(
        _mm512_add_epi32(_mm512_loadu_si512(cost), _mm512_set1_epi32(base)),
        _mm512_add_epi32(_mm512_i32gather_epi32(stores, home_cost, 4),
                         _mm512_i32gather_epi32(homes, price, 4)));
    if (distance)
        bar = _mm512_min_epi32(bar, _mm512_mask_i32gather_epi32(
            bar, _mm512_cmpeq_epi32_mask(marked, homes), homes, distance, 4));
    return _mm512_cmplt_epi32_mask(reach, bar);
}

WLP_AVX512 static inline uint32_t wlp_cheapest_avx512(
    const int32_t *head, const int32_t *cost, const int32_t *blocked, const int32_t *offer,
    int32_t skipped) {
    __m512i heads = _mm512_loadu_si512(head), blocks = _mm512_loadu_si512(blocked);
    __mmask16 usable = _mm512_mask_cmpneq_epi32_mask(
        _mm512_testn_epi32_mask(blocks, blocks), heads, _mm512_set1_epi32(skipped));
    __m512i rate = _mm512_add_epi32(
        _mm512_loadu_si512(cost), _mm512_i32gather_epi32(heads, offer, 4));
    return _mm512_mask_cmpeq_epi32_mask(
        usable, rate, _mm512_set1_epi32(_mm512_mask_reduce_min_epi32(usable, rate)));
}
#define WLP_IF_VECTORS(vectors, call) if (vectors) return call
#else
static inline int wlp_has_vectors(void) { return 0; }
#define WLP_IF_VECTORS(vectors, call) (void)(vectors)
#endif

#define WLP_LANDMARKS 16

/* How far apart two nodes lie, judged by their distances from the landmarks. */
static inline int wlp_separation(const uint8_t *first, const uint8_t *second) {
#ifdef WLP_AVX512 /* any x86-64 has these instructions */
    __m128i sums = _mm_sad_epu8(
        _mm_loadu_si128((const __m128i *)first), _mm_loadu_si128((const __m128i *)second));
    return _mm_cvtsi128_si32(sums) + _mm_extract_epi16(sums, 4);
#else
    int total = 0;
    for (int i = 0; i < WLP_LANDMARKS; i++) total += abs(first[i] - second[i]);
    return total;
#endif
}

/* A store's unblocked arcs that reach a warehouse within the radius and sooner than before. */
static inline uint32_t wlp_outward(
    int vectors, const int32_t *head, const int32_t *cost, const int32_t *blocked,
    const int32_t *offer, const int32_t *distance, int32_t base, int32_t radius) {
    WLP_IF_VECTORS(vectors, wlp_outward_avx512(head, cost, blocked, offer, distance, base, radius));
    uint32_t mask = 0;
    for (int i = 0; i < WLP_BLOCK; i++) {
        int32_t reach = base + cost[i] + offer[head[i]];
        mask |= (uint32_t)(!blocked[i] & (reach < radius) & (reach < distance[head[i]])) << i;
    }
    return mask;
}

/* A warehouse's arcs whose store it can draw from its supplier within the radius and, given
 * distances, sooner than before. Split stores pass on the radius alone. */
static inline uint32_t wlp_inward(
    int vectors, const int32_t *store, const int32_t *cost, const int32_t *home,
    const int32_t *home_cost, const int32_t *price, const int32_t *distance, int32_t base,
    int32_t radius) {
    WLP_IF_VECTORS(vectors, wlp_inward_avx512(
        store, cost, home, home_cost, price, distance, base, radius));
    uint32_t mask = 0;
    for (int i = 0; i < WLP_BLOCK; i++) {
        int32_t marked = home[store[i]], supplier = marked & (WLP_SPLIT - 1);
        int32_t reach = base + cost[i] - home_cost[store[i]] - price[supplier];
        int sooner = distance ? (marked != supplier) | (reach < distance[supplier]) : 1;
        mask |= (uint32_t)((reach < radius) & sooner) << i;
    }
    return mask;
}

/* Position of a store's cheapest unblocked arc that avoids one warehouse, or -1. */
static inline int wlp_cheapest(
    int vectors, const int32_t *head, const int32_t *cost, const int32_t *blocked,
    const int32_t *offer, int32_t skipped) {
#ifdef WLP_AVX512
    if (vectors) {
        uint32_t ties = wlp_cheapest_avx512(head, cost, blocked, offer, skipped);
        return ties ? wlp_lowest_bit(ties) : -1;
    }
#endif
    int best = -1;
    int32_t least = INT32_MAX;
    for (int i = 0; i < WLP_BLOCK; i++) {
        int32_t rate = (blocked[i] | (head[i] == skipped)) ? INT32_MAX : cost[i] + offer[head[i]];
        best = rate < least ? i : best;
        least = rate < least ? rate : least;
    }
    return best;
}

#endif
