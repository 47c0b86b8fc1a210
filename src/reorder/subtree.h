/* Re-sorting the rows of one subtree of the suffix tree, in memory. */
#ifndef SF_REORDER_SUBTREE_H
#define SF_REORDER_SUBTREE_H

#include "reorder/family.h"
#include "reorder/rows.h"

/* How far a row's joint, and then the row itself, move beyond the move of what comes before. */
typedef struct sf_shift {
    uint32_t joint, row;
} sf_shift;

/* One worker's tables, with an entry for each joint. */
typedef struct sf_subtree {
    _Alignas(64) const sf_reordering *task;
    bool avx512;
    sf_tag tags[256];
    uint32_t *left, *right; /* see sf_link_joints */
    uint32_t *list;         /* of any rows or joints */
    sf_shift *shifts;
    uint16_t *branch; /* in the new order */
    sf_tally tally;
} sf_subtree;

enum { SF_SUBTREE_BYTES = 3 * sizeof(uint32_t) + sizeof(sf_shift) + sizeof(uint16_t) };

/* Takes tables for `capacity` rows from the arena, SF_SUBTREE_BYTES for each. */
IO_CHECKED bool sf_subtree_open(sf_subtree *subtree, const sf_reordering *task, size_t capacity);

/* Writes `count` rows, at least one, in their new order. The first row's joint belongs to the
 * parent: it is neither read nor written. Whatever the rows hold, every other cell is written. */
typedef bool (*sf_subtree_fn)(sf_subtree *subtree, sf_rows from, size_t count, sf_rows to);
IO_CHECKED bool sf_subtree_reverse(sf_subtree *subtree, sf_rows from, size_t count, sf_rows to);
IO_CHECKED bool sf_subtree_permute(sf_subtree *subtree, sf_rows from, size_t count, sf_rows to);

/* Links each joint from 1 to count - 1 with the nearest on its left, and on its right, that is no
 * deeper; joints 0 and `count` are shallower than all. The rows between them are two neighbouring
 * members of the joint's family. A link is twice the joint that it leads to, plus SF_SIBLING if
 * that is of the same family. Spoils `list` and `shifts`. */
void sf_link_joints(sf_subtree *subtree, sf_rows rows, size_t count);
enum { SF_SIBLING = 1 };

/* The joints in a vector. */
enum { SF_LANES = 16 };

/* Entries that the tables have to spare, for vector loads and stores. */
enum { SF_SUBTREE_MARGIN = 256 };

#endif
