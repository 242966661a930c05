/* Filters over a block of 16 arcs: the inner loops of the flow repair.
 * Each has a plain and an AVX2 form with identical results; the processor decides. */
#ifndef WLP_ARCSCAN_H
#define WLP_ARCSCAN_H

#include <stdint.h>
#include <stdlib.h>

#define WLP_BLOCK 16
#define WLP_SPLIT 0x10000 /* set in a store's home when it has further suppliers */

/* What a scan looks up per arc lies in pairs, so that one load fetches both. */
typedef struct { int32_t offer, distance; } wlp_label;
typedef struct { int32_t node, cost; } wlp_home;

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
#define wlp_prefetch(address) ((void)(address))
#else
#define wlp_prefetch __builtin_prefetch
#define wlp_lowest_bit __builtin_ctz
#define wlp_lowest_bit64 __builtin_ctzll
#endif

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define WLP_AVX2 __attribute__((target("avx2")))
#define WLP_EIGHT(array) _mm256_loadu_si256((const __m256i *)(array))

typedef struct { __m256i first, second; } wlp_pairs;

static inline int wlp_has_vectors(void) {
    return __builtin_cpu_supports("avx2") && !getenv("WLP_NO_VECTORS");
}

WLP_AVX2 static inline __m128 wlp_two_pairs(const __m64 *table, const uint32_t *index) {
    return _mm_loadh_pi(
        _mm_castsi128_ps(_mm_loadl_epi64((const __m128i *)(table + index[0]))), table + index[1]);
}

/* Eight pairs, by plain loads: the gather instructions are slow on many processors. */
WLP_AVX2 static inline wlp_pairs wlp_look_up(const void *table, const int32_t *indices) {
    const uint32_t *index = (const uint32_t *)indices;
    __m256 low = _mm256_insertf128_ps(
        _mm256_castps128_ps256(wlp_two_pairs(table, index)), wlp_two_pairs(table, index + 4), 1);
    __m256 high = _mm256_insertf128_ps(
        _mm256_castps128_ps256(wlp_two_pairs(table, index + 2)), wlp_two_pairs(table, index + 6),
        1);
    return (wlp_pairs){_mm256_castps_si256(_mm256_shuffle_ps(low, high, 0x88)),
                       _mm256_castps_si256(_mm256_shuffle_ps(low, high, 0xDD))};
}

WLP_AVX2 static inline uint32_t wlp_bits(__m256i flags) {
    return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(flags));
}

WLP_AVX2 static inline uint32_t wlp_outward_avx2(
    const int32_t *head, const int32_t *cost, const int32_t *blocked, const wlp_label *label,
    int32_t base, int32_t radius) {
    uint32_t mask = 0;
    for (int i = 0; i < WLP_BLOCK; i += 8) {
        wlp_pairs labels = wlp_look_up(label, head + i);
        __m256i reach = _mm256_add_epi32(
            _mm256_add_epi32(WLP_EIGHT(cost + i), _mm256_set1_epi32(base)), labels.first);
        __m256i bar = _mm256_min_epi32(labels.second, _mm256_set1_epi32(radius));
        __m256i unblocked = _mm256_cmpeq_epi32(WLP_EIGHT(blocked + i), _mm256_setzero_si256());
        mask |= wlp_bits(_mm256_and_si256(unblocked, _mm256_cmpgt_epi32(bar, reach))) << i;
    }
    return mask;
}

WLP_AVX2 static inline uint32_t wlp_inward_avx2(
    const int32_t *store, const int32_t *cost, const wlp_home *home, const wlp_label *label,
    int32_t base, int32_t radius) {
    uint32_t mask = 0;
    for (int i = 0; i < WLP_BLOCK; i += 8) {
        wlp_pairs homes = wlp_look_up(home, store + i);
        __m256i whole = _mm256_cmpgt_epi32(_mm256_set1_epi32(WLP_SPLIT), homes.first);
        int32_t supplier[8];
        _Pragma("GCC unroll 8")
        for (int j = 0; j < 8; j++) supplier[j] = home[(uint32_t)store[i + j]].node & (WLP_SPLIT - 1);
        wlp_pairs labels = wlp_look_up(label, supplier);
        __m256i reach = _mm256_sub_epi32(
            _mm256_add_epi32(WLP_EIGHT(cost + i), _mm256_set1_epi32(base)),
            _mm256_add_epi32(homes.second, labels.first));
        __m256i bar = _mm256_set1_epi32(radius);
        bar = _mm256_blendv_epi8(bar, _mm256_min_epi32(bar, labels.second), whole);
        mask |= wlp_bits(_mm256_cmpgt_epi32(bar, reach)) << i;
    }
    return mask;
}

WLP_AVX2 static inline int wlp_cheapest_avx2(
    const int32_t *head, const int32_t *cost, const int32_t *blocked, const wlp_label *label,
    int32_t skipped) {
    __m256i rate[2], never = _mm256_set1_epi32(INT32_MAX);
    for (int i = 0; i < WLP_BLOCK; i += 8) {
        __m256i usable = _mm256_andnot_si256(
            _mm256_cmpeq_epi32(WLP_EIGHT(head + i), _mm256_set1_epi32(skipped)),
            _mm256_cmpeq_epi32(WLP_EIGHT(blocked + i), _mm256_setzero_si256()));
        rate[i / 8] = _mm256_blendv_epi8(
            never, _mm256_add_epi32(WLP_EIGHT(cost + i), wlp_look_up(label, head + i).first),
            usable);
    }
    __m256i least = _mm256_min_epi32(rate[0], rate[1]);
    least = _mm256_min_epi32(least, _mm256_permute2x128_si256(least, least, 1));
    least = _mm256_min_epi32(least, _mm256_shuffle_epi32(least, 0x4E));
    least = _mm256_min_epi32(least, _mm256_shuffle_epi32(least, 0xB1));
    if (_mm_cvtsi128_si32(_mm256_castsi256_si128(least)) == INT32_MAX) return -1;
    return wlp_lowest_bit(wlp_bits(_mm256_cmpeq_epi32(rate[0], least))
                          | wlp_bits(_mm256_cmpeq_epi32(rate[1], least)) << 8);
}
#define WLP_IF_VECTORS(vectors, call) if (vectors) return call
#else
static inline int wlp_has_vectors(void) { return 0; }
#define WLP_IF_VECTORS(vectors, call) (void)(vectors)
#endif

/* A store's unblocked arcs that reach a warehouse within the radius and sooner than before. */
static inline uint32_t wlp_outward(
    int vectors, const int32_t *head, const int32_t *cost, const int32_t *blocked,
    const wlp_label *label, int32_t base, int32_t radius) {
    WLP_IF_VECTORS(vectors, wlp_outward_avx2(head, cost, blocked, label, base, radius));
    uint32_t mask = 0;
    for (int i = 0; i < WLP_BLOCK; i++) {
        wlp_label target = label[head[i]];
        int32_t reach = base + cost[i] + target.offer;
        mask |= (uint32_t)(!blocked[i] & (reach < radius) & (reach < target.distance)) << i;
    }
    return mask;
}

/* A warehouse's arcs whose store it can draw from its supplier within the radius and sooner than
 * before. Split stores pass on the radius alone. */
static inline uint32_t wlp_inward(
    int vectors, const int32_t *store, const int32_t *cost, const wlp_home *home,
    const wlp_label *label, int32_t base, int32_t radius) {
    WLP_IF_VECTORS(vectors, wlp_inward_avx2(store, cost, home, label, base, radius));
    uint32_t mask = 0;
    for (int i = 0; i < WLP_BLOCK; i++) {
        wlp_home own = home[store[i]];
        wlp_label supplier = label[own.node & (WLP_SPLIT - 1)];
        int32_t reach = base + cost[i] - own.cost - supplier.offer;
        int sooner = (own.node >= WLP_SPLIT) | (reach < supplier.distance);
        mask |= (uint32_t)((reach < radius) & sooner) << i;
    }
    return mask;
}

/* Position of a store's cheapest unblocked arc that avoids one warehouse, or -1. */
static inline int wlp_cheapest(
    int vectors, const int32_t *head, const int32_t *cost, const int32_t *blocked,
    const wlp_label *label, int32_t skipped) {
    WLP_IF_VECTORS(vectors, wlp_cheapest_avx2(head, cost, blocked, label, skipped));
    int best = -1;
    int32_t least = INT32_MAX;
    for (int i = 0; i < WLP_BLOCK; i++) {
        int32_t rate = cost[i] + label[head[i]].offer;
        rate = (blocked[i] | (head[i] == skipped)) ? INT32_MAX : rate;
        best = rate < least ? i : best;
        least = rate < least ? rate : least;
    }
    return best;
}

#endif
