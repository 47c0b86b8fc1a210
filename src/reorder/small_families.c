/* Families of two to four members, sorted a block at a time and without a branch. */
#include "reorder/subtree_sorter.h"

enum { FEW = 4, MOST_FAMILIES = SF_BLOCK + SF_LANES };
#define ABSENT_TAG ((sf_member_key)1 << 20)

/* The families that start in a block. */
typedef struct listing {
    size_t pairs;
    sf_families unsure;   /* pairs whose order is yet to be looked at */
    sf_families inverted; /* pairs that are to be swapped */
    sf_families *others;
} listing;

IO_INLINE void append_bits(sf_families *families, uint32_t first, uint64_t bits) {
    families->count = sf_list_bits(families->entries, families->count, first, bits);
}

IO_INLINE void list_families(const sf_family_scan *at, uint32_t from, uint32_t to, listing *found) {
    for (uint32_t first = from; first < to; first += SF_STRIDE) {
        uint8_t starts[SF_STRIDE];
        uint8_t goes_on[SF_STRIDE];
        for (size_t i = 0; i < SF_STRIDE; i++) {
            starts[i] = ~at->left[first + i] & SF_SIBLING;
            goes_on[i] = at->right[first + i] & SF_SIBLING;
        }
        uint64_t all = sf_bits_of(starts) & sf_first_bits(to - first);
        uint64_t others = all & sf_bits_of(goes_on);
        append_bits(&found->unsure, first, all ^ others);
        append_bits(found->others, first, others);
    }
    found->pairs = found->unsure.count;
}

IO_INLINE void find_inverted(const sf_family_scan *at, listing *found) {
    size_t count = found->inverted.count;
    for (size_t i = 0, listed = found->unsure.count; i < listed; i++) {
        uint32_t entry = found->inverted.entries[count] = found->unsure.entries[i];
        count += sf_member_key_at(at, entry, SF_LEFT) > sf_member_key_at(at, entry, SF_RIGHT);
    }
    found->inverted.count = count;
}

/* Swaps the two members around `entry`. */
IO_INLINE void swap_pair(const sf_family_scan *at, size_t entry) {
    size_t from = at->left[entry] / 2;
    size_t to = at->right[entry] / 2;
    sf_shift ahead = (uint64_t)(to - entry) << 32;
    sf_shift back = (entry - from) * sf_shift_of(1, 1);
    at->shifts[from] += ahead;
    at->shifts[entry] -= ahead + back;
    at->shifts[to] += back;
    at->branch[entry] = __builtin_bswap16(at->branch[entry]);
}

/* Families of three or four members, side by side so that the compiler can sort a vector of them
 * at once. A missing fourth member is empty, and stays last. */
typedef struct family_batch {
    size_t count;
    uint32_t edges[FEW + 1][MOST_FAMILIES];
    sf_member_key keys[FEW][MOST_FAMILIES];
    sf_shift shifts[FEW + 1][MOST_FAMILIES]; /* to be added at each edge */
    uint32_t branch[FEW][MOST_FAMILIES];     /* for each member's LCP entry */
} family_batch;

/* Leaves in the list the larger families, and those that may hold the end of the text. The last
 * two edges are still links, and the fourth key is arbitrary if there is no such member. */
IO_INLINE void take_few(const sf_family_scan *at, sf_families *families, family_batch *few) {
    const uint8_t *symbols = at->rows.at[SF_BRANCH];
    size_t count = 0;
    size_t listed = families->count;
    for (size_t i = 0; i < listed; i++) {
        size_t first = families->entries[i];
        size_t second = at->right[first] / 2;
        size_t third = at->right[second];
        uint32_t end = at->right[third / 2];
        uint32_t own[FEW] = {symbols[2 * first], symbols[2 * first + 1], symbols[2 * second + 1],
                             symbols[third | 1]};
        few->edges[0][count] = at->left[first] / 2;
        few->edges[1][count] = (uint32_t)first;
        few->edges[2][count] = (uint32_t)second;
        few->edges[3][count] = (uint32_t)third;
        few->edges[4][count] = end;
#pragma GCC unroll 4
        for (unsigned member = 0; member < FEW; member++)
            few->keys[member][count] = at->keys[own[member]];
        families->entries[i - count] = (uint32_t)first;
        count += ~(third & end) & (own[0] * own[1] * own[2] * own[3] != 0);
    }
    families->count = listed - count;
    few->count = count;
}

/* Turns the links into edges, and returns the number of members. */
IO_INLINE size_t settle_edges(family_batch *few, size_t count) {
    uint32_t fourths = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t third = few->edges[3][i];
        uint32_t end = few->edges[4][i];
        fourths += third & SF_SIBLING;
        few->edges[3][i] = third / 2;
        few->edges[4][i] = (third & SF_SIBLING ? end : third) / 2;
    }
    return (FEW - 1) * few->count + fourths;
}

/* A member takes the LCP entry before it along. The new first member gives its own to the old. */
IO_INLINE void sort_few(family_batch *few, size_t i) {
    int32_t keys[FEW]; /* distinct, even in a damaged index */
    uint32_t new_rows[FEW];
    int32_t previous[FEW]; /* the greatest key below each */
#pragma GCC unroll 4
    for (unsigned member = 0; member < FEW; member++) {
        bool absent = member == FEW - 1 && few->edges[member][i] == few->edges[FEW][i];
        keys[member] = (int32_t)((few->keys[member][i] | (absent ? ABSENT_TAG : 0)) << 2 | member);
    }
#pragma GCC unroll 4
    for (unsigned member = 0; member < FEW; member++) {
        new_rows[member] = few->edges[0][i];
        previous[member] = -1;
#pragma GCC unroll 4
        for (unsigned other = 0; other < FEW; other++) {
            int32_t before = -(keys[other] < keys[member]);
            int32_t key = keys[other] | ~before;
            new_rows[member] +=
                (few->edges[other + 1][i] - few->edges[other][i]) & (uint32_t)before;
            previous[member] = key > previous[member] ? key : previous[member];
        }
    }
    uint32_t move = new_rows[0] - few->edges[0][i];
    few->shifts[0][i] = sf_shift_of(0, move);
#pragma GCC unroll 4
    for (unsigned member = 1; member < FEW; member++) {
        bool is_first = previous[member] < 0;
        uint32_t entry_row = is_first ? new_rows[0] : new_rows[member];
        int32_t left = is_first ? previous[0] : previous[member];
        int32_t right = is_first ? keys[0] : keys[member];
        few->branch[member][i] = ((uint32_t)left >> 2 & 0xff) | (uint32_t)right >> 2 << 8;
        few->shifts[member][i] = sf_shift_of(entry_row - few->edges[member][i] - move,
                                             new_rows[member] - few->edges[member][i] - move);
        move = new_rows[member] - few->edges[member][i];
    }
    few->shifts[FEW][i] = sf_shift_of(-move, -move);
}

IO_INLINE void note_few(const sf_family_scan *at, const family_batch *few, size_t i) {
    uint32_t edges[FEW + 1];
#pragma GCC unroll 5
    for (unsigned edge = 0; edge <= FEW; edge++) {
        edges[edge] = few->edges[edge][i];
        at->shifts[edges[edge]] += few->shifts[edge][i];
    }
    at->branch[edges[1]] = (uint16_t)few->branch[1][i];
    at->branch[edges[2]] = (uint16_t)few->branch[2][i];
    at->branch[edges[3] & -(uint32_t)(edges[3] != edges[4])] = (uint16_t)few->branch[3][i];
}

IO_INLINE void sort_listed(const sf_family_scan *at, listing *found, sf_family_counts *counts) {
    find_inverted(at, found);
    for (size_t i = 0, listed = found->inverted.count; i < listed; i++)
        swap_pair(at, found->inverted.entries[i]);
    sf_family_counts_add(counts,
                         (sf_family_counts){found->pairs, 2 * found->pairs, 3 * found->pairs});
    family_batch few;
    take_few(at, found->others, &few);
    for (size_t i = few.count; i % SF_LANES != 0; i++)
        for (unsigned edge = 0; edge <= FEW; edge++)
            few.edges[edge][i] = few.keys[edge % FEW][i] = 0;
    size_t members = settle_edges(&few, io_div_up(few.count, SF_LANES) * SF_LANES);
    for (size_t first = 0; first < few.count; first += SF_LANES)
        for (size_t i = first; i < first + SF_LANES; i++)
            sort_few(&few, i);
    for (size_t i = 0; i < few.count; i++)
        note_few(at, &few, i);
    sf_family_counts_add(
        counts, (sf_family_counts){few.count, members, members + few.count * FEW * (FEW - 1) / 2});
}

#if SF_HAVE_AVX512
#include "runtime/avx512.h"

SF_AVX512 IO_INLINE void append(uint32_t *list, size_t *count, __mmask16 which, __m512i values) {
    _mm512_storeu_si512(list + *count, _mm512_maskz_compress_epi32(which, values));
    *count += (size_t)__builtin_popcount(which);
}

/* The codes of 32 symbols in the new order. Each 16-bit entry of the table holds two. */
SF_AVX512 IO_INLINE __m512i codes_of(const uint8_t table[256], __m512i symbols) {
    __m512i entries = _mm512_srli_epi16(symbols, 1);
    __m512i low = _mm512_permutex2var_epi16(_mm512_loadu_si512(table), entries,
                                            _mm512_loadu_si512(table + 64));
    __m512i high = _mm512_permutex2var_epi16(_mm512_loadu_si512(table + 128), entries,
                                             _mm512_loadu_si512(table + 192));
    __m512i both =
        _mm512_mask_mov_epi16(low, _mm512_test_epi16_mask(symbols, _mm512_set1_epi16(128)), high);
    return _mm512_mask_srli_epi16(_mm512_and_si512(both, _mm512_set1_epi16(0xff)),
                                  _mm512_test_epi16_mask(symbols, _mm512_set1_epi16(1)), both, 8);
}

/* Which of 16 LCP entries have their symbols in the wrong order. */
SF_AVX512 IO_INLINE __mmask16 are_inverted(const uint8_t table[256], __m256i branch) {
    __m512i codes = codes_of(table, _mm512_cvtepu8_epi16(branch));
    return _mm512_cmpgt_epu32_mask(_mm512_rol_epi32(codes, 16), codes);
}

/* As list_families, but sure of every pair that cannot hold the end of the text. */
SF_AVX512 IO_INLINE void list_with_vectors(const sf_family_scan *at, const uint8_t codes[256],
                                           uint32_t from, uint32_t to, listing *found) {
    const __m512i sibling = _mm512_set1_epi32(SF_SIBLING);
    const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    size_t swapped_count = 0;
    size_t pair_count = 0;
    size_t other_count = 0;
    size_t all_pairs = 0;
    for (uint32_t entry = from; entry < to; entry += SF_LANES) {
        __m512i entries = _mm512_add_epi32(lanes, _mm512_set1_epi32((int)entry));
        __mmask16 inside = _mm512_cmplt_epu32_mask(entries, _mm512_set1_epi32((int)to));
        __mmask16 first =
            _mm512_mask_testn_epi32_mask(inside, _mm512_loadu_si512(at->left + entry), sibling);
        __mmask16 pair =
            _mm512_mask_testn_epi32_mask(first, _mm512_loadu_si512(at->right + entry), sibling);
        __m256i branch = _mm256_loadu_si256((const void *)(at->branch + entry));
        __m256i turned =
            _mm256_or_si256(_mm256_slli_epi16(branch, 8), _mm256_srli_epi16(branch, 8));
        __m256i least = _mm256_min_epu8(branch, turned);
        __mmask16 plain = _mm256_mask_test_epi16_mask(pair, least, least);
        __mmask16 inverted = are_inverted(codes, branch) & plain;
        append(found->inverted.entries, &swapped_count, inverted, entries);
        if (__builtin_expect(pair != plain, 0))
            append(found->unsure.entries, &pair_count, pair ^ plain, entries);
        append(found->others->entries, &other_count, first ^ pair, entries);
        all_pairs += (size_t)__builtin_popcount(pair);
    }
    found->pairs = all_pairs;
    found->unsure.count = pair_count;
    found->inverted.count = swapped_count;
    found->others->count = other_count;
}

SF_AVX512 static void sort_avx512(sf_subtree_sorter *sorter, sf_family_scan at, uint32_t from,
                                  uint32_t to, listing *found) {
    list_with_vectors(&at, sorter->task->order->code, from, to, found);
    sort_listed(&at, found, &sorter->counts);
}
#endif

IO_INLINE void sort_block(sf_subtree_sorter *sorter, sf_family_scan at, uint32_t from, uint32_t to,
                          listing *found) {
    list_families(&at, from, to, found);
    sort_listed(&at, found, &sorter->counts);
}

SF_AVX2 static void sort_avx2(sf_subtree_sorter *sorter, sf_family_scan at, uint32_t from,
                              uint32_t to, listing *found) {
    sort_block(sorter, at, from, to, found);
}

void sf_sort_small_families(sf_subtree_sorter *sorter, const sf_family_scan *scan, uint32_t from,
                            uint32_t to, sf_families *rest) {
    listing found;
    found.others = rest;
    found.unsure.count = found.inverted.count = rest->count = 0;
#if SF_HAVE_AVX512
    if (sorter->avx512) {
        sort_avx512(sorter, *scan, from, to, &found);
        return;
    }
#endif
    if (sorter->avx2)
        sort_avx2(sorter, *scan, from, to, &found);
    else
        sort_block(sorter, *scan, from, to, &found);
}
