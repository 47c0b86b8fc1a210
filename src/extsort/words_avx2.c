/* The AVX2 tier of words_quicksort.h. Rows hold their words with the top bit flipped. */
#include "extsort/words.h"

#if SF_HAVE_AVX2

#include "runtime/avx2.h"

#define TIER SF_AVX2
#define LANES 4
enum { MOST_ROWS = 16 };
typedef __m256i vector;

/* The indexes of a permutation of 32-bit lanes that takes these words. */
#define LANES_OF(a, b, c, d) \
    { 2 * (a), 2 * (a) + 1, 2 * (b), 2 * (b) + 1, 2 * (c), 2 * (c) + 1, 2 * (d), 2 * (d) + 1 }

/* For each set of lanes: those, and then the others backwards. */
static const _Alignas(32) uint32_t PARTINGS[16][8] = {
    LANES_OF(3, 2, 1, 0), LANES_OF(0, 3, 2, 1), LANES_OF(1, 3, 2, 0), LANES_OF(0, 1, 3, 2),
    LANES_OF(2, 3, 1, 0), LANES_OF(0, 2, 3, 1), LANES_OF(1, 2, 3, 0), LANES_OF(0, 1, 2, 3),
    LANES_OF(3, 2, 1, 0), LANES_OF(0, 3, 2, 1), LANES_OF(1, 3, 2, 0), LANES_OF(0, 1, 3, 2),
    LANES_OF(2, 3, 1, 0), LANES_OF(0, 2, 3, 1), LANES_OF(1, 2, 3, 0), LANES_OF(0, 1, 2, 3)};

static const _Alignas(32) uint32_t ROTATIONS[4][8] = {LANES_OF(0, 1, 2, 3), LANES_OF(3, 0, 1, 2),
                                                      LANES_OF(2, 3, 0, 1), LANES_OF(1, 2, 3, 0)};

/* Masked stores are slow on AMD's CPUs, so a row that would reach past the end is moved back. */
TIER IO_INLINE vector load_row(const uint64_t *from, size_t at, size_t count, bool full) {
    size_t start = full ? at : io_min(at, count - LANES);
    vector seen = _mm256_cmpgt_epi64(sf_splat256(at - start), _mm256_setr_epi64x(0, 1, 2, 3));
    return sf_flip_signs(_mm256_or_si256(sf_load256(from + start), seen));
}

TIER IO_INLINE void store_row(uint64_t *to, size_t at, size_t count, bool full, vector row) {
    size_t start = full ? at : io_min(at, count - LANES);
    if (!full)
        row = _mm256_permutevar8x32_epi32(row, sf_load256(ROTATIONS[(at - start) % LANES]));
    sf_store256(to + start, sf_flip_signs(row));
}

TIER IO_INLINE void order(vector *a, vector *b, unsigned reversed) {
    vector swapped = _mm256_cmpgt_epi64(*a, *b);
    if (reversed)
        swapped = _mm256_xor_si256(swapped, reversed == 1 ? _mm256_setr_epi64x(0, -1, 0, -1)
                                                          : _mm256_setr_epi64x(0, 0, -1, -1));
    vector first = sf_select_words(swapped, *b, *a);
    *b = sf_select_words(swapped, *a, *b);
    *a = first;
}

TIER IO_INLINE vector partners(vector row, unsigned flip) {
    return flip == 1 ? _mm256_shuffle_epi32(row, 0x4e) : _mm256_permute4x64_epi64(row, 0x1b);
}

TIER IO_INLINE vector zip_halves(vector a, vector b, unsigned half, bool upper) {
    if (half == 1)
        return upper ? _mm256_unpackhi_epi64(a, b) : _mm256_unpacklo_epi64(a, b);
    return upper ? _mm256_permute2x128_si256(a, b, 0x31) : _mm256_permute2x128_si256(a, b, 0x20);
}

TIER IO_INLINE size_t part(vector words, size_t taken, uint64_t pivot, uint64_t *front,
                           uint64_t *back) {
    size_t below =
        sf_word_signs(_mm256_cmpgt_epi64(sf_flip_signs(sf_splat256(pivot)), sf_flip_signs(words)));
    below &= (1U << taken) - 1;
    words = _mm256_permutevar8x32_epi32(words, sf_load256(PARTINGS[below]));
    sf_store256(front, words);
    sf_store256(back - LANES, words);
    return (size_t)__builtin_popcountll(below);
}

#include "extsort/words_quicksort.h"

TIER static void sort_few(const uint64_t *from, uint64_t *to, size_t count) {
    if (count <= LANES)
        sf_sort_few_words(from, to, count);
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

TIER void sf_sort_words_avx2(uint64_t *words, uint64_t *spare, size_t count) {
    sort_words(words, spare, count);
}

#endif
