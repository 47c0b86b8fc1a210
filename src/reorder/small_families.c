/* Families of two to four members, sorted a block at a time and without a branch. */
#include "reorder/subtree_sorter.h"

enum { FEW = 4, MOST_FAMILIES = SF_BLOCK + SF_LANES };
#define ABSENT_TAG ((sf_member_key)1 << 20)

/* Lists the families of two members, and the others. */
IO_INLINE void list_families(const sf_family_scan *at, uint32_t from, uint32_t to,
                             sf_families *pairs, sf_families *others) {
    size_t pair_count = 0;
    size_t other_count = 0;
    for (uint32_t entry = from; entry < to; entry++) {
        size_t first = ~at->left[entry] & SF_SIBLING;
        size_t goes_on = at->right[entry] & first;
        pairs->entries[pair_count] = others->entries[other_count] = entry;
        pair_count += first - goes_on;
        other_count += goes_on;
    }
    others->count = other_count;
    pairs->count = pair_count;
}

/* Swaps the two members around `entry` if `mask` is all ones, and does nothing if it is 0. */
IO_INLINE void swap_pair(const sf_family_scan *at, uint32_t entry, uint32_t mask) {
    uint32_t from = at->left[entry] / 2;
    uint32_t to = at->right[entry] / 2;
    uint32_t ahead = (to - entry) & mask;
    uint32_t back = (entry - from) & mask;
    at->shifts[from].row += ahead;
    at->shifts[entry].lcp_entry -= back;
    at->shifts[entry].row -= ahead;
    at->shifts[to].lcp_entry += back;
}

IO_INLINE void sort_pair(const sf_family_scan *at, uint32_t entry) {
    sf_member_key first = sf_member_key_at(at, entry, SF_LEFT);
    sf_member_key second = sf_member_key_at(at, entry, SF_RIGHT);
    uint32_t swapped = -(uint32_t)(first > second);
    swap_pair(at, entry, swapped);
    sf_member_key difference = (first ^ second) & swapped;
    at->branch[entry] = sf_branch_of(first ^ difference, second ^ difference);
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

/* Leaves the larger families in the list. Returns the members of those taken. */
IO_INLINE size_t take_few(const sf_family_scan *at, sf_families *families, family_batch *few) {
    size_t count = 0;
    size_t larger = 0;
    size_t members = 0;
    for (size_t i = 0, listed = families->count; i < listed; i++) {
        uint32_t first = families->entries[i];
        uint32_t second = at->right[first] / 2;
        uint32_t third = at->right[second];
        uint32_t has_fourth = third & SF_SIBLING;
        uint32_t last = second + ((third / 2 - second) & -has_fourth);
        uint32_t end = at->right[last];
        few->edges[0][count] = at->left[first] / 2;
        few->edges[1][count] = first;
        few->edges[2][count] = second;
        few->edges[3][count] = third / 2;
        few->edges[4][count] = end / 2;
        few->keys[0][count] = sf_member_key_at(at, first, SF_LEFT);
        few->keys[1][count] = sf_member_key_at(at, first, SF_RIGHT);
        few->keys[2][count] = sf_member_key_at(at, second, SF_RIGHT);
        few->keys[3][count] = sf_member_key_at(at, last, SF_RIGHT);
        families->entries[larger] = first;
        larger += end & SF_SIBLING;
        count += ~end & SF_SIBLING;
        members += FEW - 1 + has_fourth;
    }
    families->count = larger;
    few->count = count;
    return members - FEW * larger;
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
    few->shifts[0][i] = (sf_shift){0, move};
#pragma GCC unroll 4
    for (unsigned member = 1; member < FEW; member++) {
        bool is_first = previous[member] < 0;
        uint32_t entry_row = is_first ? new_rows[0] : new_rows[member];
        int32_t left = is_first ? previous[0] : previous[member];
        int32_t right = is_first ? keys[0] : keys[member];
        few->branch[member][i] = ((uint32_t)left >> 2 & 0xff) | (uint32_t)right >> 2 << 8;
        few->shifts[member][i] =
            (sf_shift){entry_row - few->edges[member][i] - move, new_rows[member] - entry_row};
        move = new_rows[member] - few->edges[member][i];
    }
    few->shifts[FEW][i] = (sf_shift){-move, 0};
}

IO_INLINE void note_few(const sf_family_scan *at, const family_batch *few, size_t i) {
    uint32_t edges[FEW + 1];
#pragma GCC unroll 5
    for (unsigned edge = 0; edge <= FEW; edge++) {
        edges[edge] = few->edges[edge][i];
        sf_shift shift = at->shifts[edges[edge]];
        shift.lcp_entry += few->shifts[edge][i].lcp_entry;
        shift.row += few->shifts[edge][i].row;
        at->shifts[edges[edge]] = shift;
    }
    at->branch[edges[1]] = (uint16_t)few->branch[1][i];
    at->branch[edges[2]] = (uint16_t)few->branch[2][i];
    at->branch[edges[3] & -(uint32_t)(edges[3] != edges[4])] = (uint16_t)few->branch[3][i];
}

IO_INLINE void sort_listed(const sf_family_scan *at, const sf_families *pairs, sf_families *others,
                           sf_family_counts *counts) {
    for (size_t i = 0; i < pairs->count; i++)
        sort_pair(at, pairs->entries[i]);
    family_batch few;
    size_t members = take_few(at, others, &few);
    for (size_t i = few.count; i % SF_LANES != 0; i++)
        for (unsigned edge = 0; edge <= FEW; edge++)
            few.edges[edge][i] = few.keys[edge % FEW][i] = 0;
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

/* As list_families, but sorts the pairs at once unless they may hold the end of the text.
 * Returns the number of pairs, listed or not. */
SF_AVX512 IO_INLINE size_t list_and_sort_pairs(const sf_family_scan *at, const uint8_t codes[256],
                                               uint32_t from, uint32_t to, sf_families *pairs,
                                               sf_families *others) {
    const __m512i sibling = _mm512_set1_epi32(SF_SIBLING);
    const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    uint32_t swapped[MOST_FAMILIES];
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
        __m256i branch =
            _mm256_maskz_loadu_epi16(inside, at->rows.at[SF_BRANCH] + SF_BRANCH_BYTES * entry);
        __m256i turned =
            _mm256_or_si256(_mm256_slli_epi16(branch, 8), _mm256_srli_epi16(branch, 8));
        __m256i least = _mm256_min_epu8(branch, turned);
        __mmask16 plain = _mm256_mask_test_epi16_mask(pair, least, least);
        __mmask16 inverted = are_inverted(codes, branch) & plain;
        _mm256_mask_storeu_epi16(at->branch + entry, plain,
                                 _mm256_mask_mov_epi16(branch, inverted, turned));
        append(swapped, &swapped_count, inverted, entries);
        append(pairs->entries, &pair_count, pair ^ plain, entries);
        append(others->entries, &other_count, first ^ pair, entries);
        all_pairs += (size_t)__builtin_popcount(pair);
    }
    for (size_t i = 0; i < swapped_count; i++)
        swap_pair(at, swapped[i], UINT32_MAX);
    pairs->count = pair_count;
    others->count = other_count;
    return all_pairs;
}

SF_AVX512 static size_t sort_with_vectors(sf_subtree_sorter *sorter, sf_family_scan at,
                                          uint32_t from, uint32_t to, sf_families *rest) {
    sf_families pairs;
    size_t all_pairs = list_and_sort_pairs(&at, sorter->task->order->code, from, to, &pairs, rest);
    sort_listed(&at, &pairs, rest, &sorter->counts);
    return all_pairs;
}
#endif

/* Returns the number of pairs. */
static size_t sort_block(sf_subtree_sorter *sorter, sf_family_scan at, uint32_t from, uint32_t to,
                         sf_families *rest) {
#if SF_HAVE_AVX512
    if (sorter->avx512)
        return sort_with_vectors(sorter, at, from, to, rest);
#endif
    sf_families pairs = {0};
    list_families(&at, from, to, &pairs, rest);
    sort_listed(&at, &pairs, rest, &sorter->counts);
    return pairs.count;
}

void sf_sort_small_families(sf_subtree_sorter *sorter, const sf_family_scan *scan, uint32_t from,
                            uint32_t to, sf_families *rest) {
    size_t pairs = sort_block(sorter, *scan, from, to, rest);
    sf_family_counts_add(&sorter->counts, (sf_family_counts){pairs, 2 * pairs, 3 * pairs});
}
