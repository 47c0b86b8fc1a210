/* Chains: long paths of the top tree, contracted so that any thread can sort them.
 *
 * A run of k equal symbols makes a path of k families, each with a few rows to one side or both.
 * A chain is a stretch of such a path: a subtree, less a deeper one inside it, its hole.
 *
 *     lcp  | 1  2  3 | 4  5  6  5  4 | 3  2 | 0      the hole is all that is at least 4 deep
 *            left side      hole       right side
 *
 * With one row standing in for the hole, the two sides are a subtree that fits in memory. Sorting
 * it tells how many rows come before the hole, and that is all that the top tree needs to know.
 *
 * The rows are divided into windows. A family that holds the shallowest LCP entry of a window stays
 * in the top tree. The path between two such families has each of its sides within one window. */
#ifndef SF_REORDER_CHAINS_H
#define SF_REORDER_CHAINS_H

#include "reorder/subtrees.h"

/* All words, which only grow from 0, so that MPI ranks can combine what each has found. */
typedef struct sf_chain {
    uint64_t left_window, right_window;
    uint64_t above, below; /* its families' depths lie strictly between these */

    sf_range rows, hole; /* in the source */
    sf_lcp_entry entry;  /* of its first row */
    uint64_t end_flags;  /* of that entry */

    uint64_t before;         /* rows that precede the hole in the new order */
    sf_lcp_entry hole_entry; /* the hole's new one, if there are any */

    uint64_t new_row; /* these two come from the top tree */
    sf_lcp_entry new_entry;
} sf_chain;

IO_INLINE size_t sf_chain_rows(const sf_chain *chain) {
    return (chain->hole.from - chain->rows.from) + (chain->rows.to - chain->hole.to);
}

IO_INLINE size_t sf_chain_window(const sf_subtrees *subtrees) {
    return io_max(subtrees->largest / 2, 1);
}

/* Collective: lists the chains and their sides in `subtrees`, in memory from the arena. It may
 * find only some, or none: the top tree then has more to do. */
IO_CHECKED bool sf_find_chains(sf_subtrees *subtrees);

/* Collective: gives every MPI rank what the others have filled in. */
IO_CHECKED bool sf_share_chains(sf_subtrees *subtrees);

/* One worker's tables. */
typedef struct sf_chain_sorter {
    const sf_subtrees *subtrees;
    io_queue *queue;
    sf_subtree_sorter sorter;
    uint8_t *buffer; /* for a window and two rows */
    sf_rows joined, sorted;
} sf_chain_sorter;

/* One for each thread, from the arena. */
IO_CHECKED sf_chain_sorter *sf_open_chain_sorters(const sf_subtrees *subtrees);

/* Finds `rows` and `hole` from the windows and the depths, and fills in what the top tree needs.
 * Leaves them empty if the path has too few families to be worth contracting. */
IO_CHECKED bool sf_measure_chain(sf_chain_sorter *own, sf_chain *chain);

/* Sorts the sides into `own->sorted`, where row `before` stands for the hole. Adds their `sa` and
 * `branch` to the source's checksums. */
IO_CHECKED bool sf_sort_chain(sf_chain_sorter *own, const sf_chain *chain);

#endif
