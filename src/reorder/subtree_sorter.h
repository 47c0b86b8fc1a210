/* Re-sorting the rows of one subtree of the suffix tree, in memory. */
#ifndef SF_REORDER_SUBTREE_SORTER_H
#define SF_REORDER_SUBTREE_SORTER_H

#include "reorder/family.h"
#include "reorder/rows.h"

/* How far a row's LCP entry, and the row itself, land beyond the row before: two signed halves of a
 * word, so that one addition changes both. */
typedef uint64_t sf_shift;

IO_INLINE sf_shift sf_shift_of(uint32_t lcp_entry, uint32_t row) {
    return (uint64_t)(int32_t)lcp_entry + ((uint64_t)row << 32);
}

/* One worker's tables, with an element for each row. */
typedef struct sf_subtree_sorter {
    _Alignas(64) const sf_reordering *task;
    bool avx2, avx512;
    size_t cached_rows; /* the most whose tables stay in the cache */
    sf_member_key keys[256];
    uint32_t *left, *right; /* see sf_link_lcp_entries */
    uint32_t *list;         /* spare room for row numbers */
    sf_shift *shifts;
    uint16_t *branch; /* in the new order */
    sf_family_counts counts;
} sf_subtree_sorter;

enum { SF_SORTER_ROW_BYTES = 3 * sizeof(uint32_t) + sizeof(sf_shift) + sizeof(uint16_t) };

/* Takes tables for `capacity` rows from the arena, SF_SORTER_ROW_BYTES for each. */
IO_CHECKED bool sf_subtree_sorter_open(sf_subtree_sorter *sorter, const sf_reordering *task,
                                       size_t capacity);

/* Writes `count` rows, at least one, in their new order. The first row's LCP entry belongs to the
 * parent: it is neither read nor written. Whatever the rows hold, every other cell is written. */
typedef bool (*sf_subtree_fn)(sf_subtree_sorter *sorter, sf_rows from, size_t count, sf_rows to);
IO_CHECKED bool sf_subtree_reverse(sf_subtree_sorter *sorter, sf_rows from, size_t count,
                                   sf_rows to);
IO_CHECKED bool sf_subtree_permute(sf_subtree_sorter *sorter, sf_rows from, size_t count,
                                   sf_rows to);

/* Links each LCP entry from 1 to count - 1 with the nearest on its left, and on its right, that is
 * no deeper; entries 0 and `count` are shallower than all. The rows between them are two
 * neighbouring members of the entry's family. A link is twice the entry that it leads to, plus
 * SF_SIBLING if that is of the same family. Spoils `list` and `shifts`. */
void sf_link_lcp_entries(sf_subtree_sorter *sorter, sf_rows rows, size_t count);
enum { SF_SIBLING = 1 };

/* The LCP entries in a vector. */
enum { SF_LANES = 16 };

/* Packs a stride of bytes, each 0 or 1, into the bits of a word. */
IO_INLINE uint64_t sf_bits_of(const uint8_t flags[SF_STRIDE]) {
    uint64_t bits = 0;
#pragma GCC unroll 8
    for (unsigned i = 0; i < SF_STRIDE; i += 8)
        bits |= io_load64(flags + i) * 0x0102040810204080 >> 56 << i;
    return bits;
}

/* Appends `first` plus the place of each bit to a list of `count`, and returns the new count. */
IO_INLINE size_t sf_list_bits(uint32_t *list, size_t count, uint32_t first, uint64_t bits) {
    for (; bits; bits &= bits - 1)
        list[count++] = first + (uint32_t)__builtin_ctzll(bits);
    return count;
}

IO_INLINE uint64_t sf_first_bits(size_t count) {
    return count < 64 ? ((uint64_t)1 << count) - 1 : UINT64_MAX;
}

/* Elements that the tables have to spare, for vector loads and stores. */
enum { SF_SORTER_MARGIN = 256 };

/* How scan3.c notes the order of each family of a subtree.
 *
 * Sorting a family moves each member by some number of rows, and a row's move is the sum of those
 * of all members that it lies in. So each family notes at its members' edges by how much the move
 * changes there, and one running sum then sends every row and LCP entry to its new row. No list is
 * walked, and no family waits for another. For abaab, from a < b to b < a:
 *
 *     suffix               2   3   0   4   1
 *     the root's family   +2  +2  +2  -3  -3     "a" (three rows) and "b" (two) swap
 *     the family of "a"   +2  -1  -1             "aa" (one row) and "ab" (two) swap
 *     change of the sum   +4  -3   0  -4   0     this is what is stored
 *     new row              4   2   3   0   1 */

/* The subtree at hand. Keep it in a local variable, so that it stays in registers. */
typedef struct sf_family_scan {
    sf_rows rows;
    const sf_member_key *keys;
    const uint32_t *left, *right;
    sf_shift *shifts;
    uint16_t *branch;
    uint64_t length;
    unsigned width;
} sf_family_scan;

typedef enum sf_side { SF_LEFT, SF_RIGHT } sf_side;

/* The sort key of the member on one side of an LCP entry. */
IO_INLINE sf_member_key sf_member_key_at(const sf_family_scan *at, size_t entry, sf_side side) {
    uint8_t symbol = at->rows.at[SF_BRANCH][SF_BRANCH_BYTES * entry + side];
    if (__builtin_expect(symbol == 0, 0)) {
        uint64_t start = sf_cell(at->rows, SF_SA, entry - 1 + side, at->width);
        if (start + sf_cell(at->rows, SF_LCP, entry, at->width) == at->length)
            return SF_END_KEY;
    }
    return at->keys[symbol];
}

/* LCP entries whose families are sorted together, while their tables are in the nearest cache. */
enum { SF_BLOCK = 512 };

/* The first LCP entries of some families. There is room for a vector after the last. */
typedef struct sf_families {
    size_t count;
    uint32_t entries[SF_BLOCK + SF_LANES];
} sf_families;

/* Most families have at most four members, and loops over those would mispredict at every turn.
 * This sorts those that start at the LCP entries `from` to `to` without a branch, and lists the
 * rest. `branch` must start as the source's. */
void sf_sort_small_families(sf_subtree_sorter *sorter, const sf_family_scan *scan, uint32_t from,
                            uint32_t to, sf_families *rest);

#endif
