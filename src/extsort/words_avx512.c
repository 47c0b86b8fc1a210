/* The AVX-512 tier of words_quicksort.h. */
#include "extsort/words.h"

#if SF_HAVE_AVX512

#include "runtime/avx512.h"

#define TIER SF_AVX512
#define LANES 8
enum { MOST_ROWS = 16 };
typedef __m512i vector;

TIER IO_INLINE __mmask8 lanes_below(size_t at, size_t count) {
    return (__mmask8)_bzhi_u32(0xff, (unsigned)(count - io_min(at, count)));
}

TIER IO_INLINE vector load_row(const uint64_t *from, size_t at, size_t count, bool full) {
    if (full)
        return _mm512_loadu_si512(from + at);
    return _mm512_mask_loadu_epi64(_mm512_set1_epi64(-1), lanes_below(at, count), from + at);
}

TIER IO_INLINE void store_row(uint64_t *to, size_t at, size_t count, bool full, vector row) {
    if (full)
        _mm512_storeu_si512(to + at, row);
    else
        _mm512_mask_storeu_epi64(to + at, lanes_below(at, count), row);
}

/* The lanes whose numbers have `bit`. */
TIER IO_INLINE __mmask8 lanes_with(unsigned bit) {
    return bit == 1 ? 0xaa : bit == 2 ? 0xcc : 0xf0;
}

TIER IO_INLINE void order(vector *a, vector *b, unsigned reversed) {
    vector first = _mm512_min_epu64(*a, *b);
    if (reversed)
        first = _mm512_mask_max_epu64(first, lanes_with(reversed), *a, *b);
    /* The other of the two, on a port that minima do not need. */
    *b = _mm512_ternarylogic_epi64(*b, *a, first, 0x96);
    *a = first;
}

TIER IO_INLINE vector partners(vector row, unsigned flip) {
    if (flip == 1)
        return _mm512_shuffle_epi32(row, _MM_PERM_BADC);
    vector lanes = _mm512_set_epi64(7, 6, 5, 4, 3, 2, 1, 0);
    return _mm512_permutexvar_epi64(_mm512_xor_si512(lanes, sf_splat(flip)), row);
}

TIER IO_INLINE vector zip_halves(vector a, vector b, unsigned half, bool upper) {
    if (half == 1)
        return upper ? _mm512_unpackhi_epi64(a, b) : _mm512_unpacklo_epi64(a, b);
    vector lower = half == 2 ? _mm512_set_epi64(13, 12, 5, 4, 9, 8, 1, 0)
                             : _mm512_set_epi64(11, 10, 9, 8, 3, 2, 1, 0);
    return _mm512_permutex2var_epi64(a, _mm512_add_epi64(lower, sf_splat(upper ? half : 0)), b);
}

TIER IO_INLINE size_t part(vector words, size_t taken, uint64_t pivot, uint64_t *front,
                           uint64_t *back) {
    __mmask8 present = (__mmask8)((1U << taken) - 1);
    __mmask8 below = _mm512_mask_cmplt_epu64_mask(present, words, sf_splat(pivot));
    __mmask8 above = _mm512_mask_cmpge_epu64_mask(present, words, sf_splat(pivot));
    vector last = partners(_mm512_mask_compress_epi64(words, above, words), LANES - 1);
    words = _mm512_mask_compress_epi64(last, below, words);
    _mm512_storeu_si512(front, words);
    _mm512_storeu_si512(back - LANES, words);
    return (size_t)__builtin_popcount(below);
}

#include "extsort/words_quicksort.h"

TIER static void sort_few(const uint64_t *from, uint64_t *to, size_t count) {
    if (count <= LANES / 2)
        sf_sort_few_words(from, to, count);
    else if (count <= LANES)
        sort_rows(from, to, count, 0, 1);
    else if (count <= 2 * LANES)
        sort_rows(from, to, count, 1, 2);
    else if (count <= 4 * LANES)
        sort_rows(from, to, count, 2, 4);
    else if (count <= 8 * LANES)
        sort_rows(from, to, count, 4, 8);
    else if (count <= 12 * LANES)
        sort_rows(from, to, count, 8, 12);
    else
        sort_rows(from, to, count, 12, 16);
}

TIER void sf_sort_words_avx512(uint64_t *words, uint64_t *spare, size_t count) {
    sort_words(words, spare, count);
}

#endif
