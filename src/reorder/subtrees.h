/* Algorithms 2 and 3 of Franek and Smyth (2005), out of core.
 *
 * The suffix tree is the same under every order, and a subtree's rows are consecutive in all of
 * them. So a subtree that fits in memory can be re-sorted on its own, and then moved as a whole:
 *
 * 1. The rows are cut into such subtrees (cut.c), but for those of long paths (chains.h).
 * 2. The families above them, the top tree, are sorted on a stack. That gives each subtree its new
 *    first row, and the LCP entry of that row (top_tree.c).
 * 3. These are written down as moves (moves.c).
 * 4. The result is written front to back: each subtree is read, and sorted into it (assemble.c).
 *
 * The rows of abaab, 2 3 0 4 1, might be cut into (2) (3 0) (4 1): the subtrees of "aa", "ab" and
 * "b". With b < a these move to rows 4, 2 and 0, which gives 4 1 3 0 2.
 *
 * A subtree too small to be worth a disk request is sorted when it is cut, and moves row by row. */
#ifndef SF_REORDER_SUBTREES_H
#define SF_REORDER_SUBTREES_H

#include "extsort/stack.h"
#include "reorder/subtree_sorter.h"

/* Collective, and resumable: makes the result from a source that has all three columns. */
IO_CHECKED bool sf_reorder_subtrees(const sf_reordering *task, sf_subtree_fn sort_subtree);

typedef enum sf_subtree_flag {
    SF_LEFT_ENDS = 1,    /* the left branching symbol of its LCP entry is the end of the text */
    SF_RIGHT_ENDS = 2,   /* and its right one */
    SF_FAMILY = 4,       /* it is not one of those cut, but a family of the top tree */
    SF_FIRST_MEMBER = 8, /* it was its family's first member */
    SF_CHAIN = 16,       /* it is a chain with its hole, and `first_row` is the chain's number */
} sf_subtree_flag;

/* Which branching symbols of row `number`, the first of `rows`, are the end of the text. */
IO_INLINE uint8_t sf_end_flags(const sf_arrays *source, sf_rows rows, uint64_t number,
                               unsigned width) {
    uint64_t ending = source->length - sf_cell(rows, SF_LCP, 0, width);
    bool left_ends = number > 0 && io_load(rows.at[SF_SA] - width, width) == ending;
    return (uint8_t)((left_ends ? SF_LEFT_ENDS : 0) |
                     (sf_cell(rows, SF_SA, 0, width) == ending ? SF_RIGHT_ENDS : 0));
}

/* A subtree, with the LCP entry of its first row: `depth` and `branch`. */
typedef struct sf_subtree {
    uint64_t first_row, rows, new_row, depth;
    uint16_t branch;
    uint8_t flags;
} sf_subtree;

/* A subtree on a stack, in which each of the four numbers takes `field_bytes`. */
IO_INLINE size_t sf_subtree_bytes(unsigned field_bytes) {
    return 4 * field_bytes + 3;
}

IO_INLINE void sf_subtree_push(sf_stack *stack, unsigned field_bytes, sf_subtree subtree) {
    uint8_t *entry = sf_stack_push(stack);
    io_store64(entry, subtree.depth);
    io_store64(entry + field_bytes, subtree.rows);
    io_store64(entry + 2 * field_bytes, subtree.new_row);
    io_store64(entry + 3 * field_bytes, subtree.first_row);
    io_store64(entry + 4 * field_bytes, subtree.branch | (uint32_t)subtree.flags << 16);
}

IO_INLINE bool sf_subtree_pop(sf_stack *stack, unsigned field_bytes, sf_subtree *subtree) {
    const uint8_t *entry = sf_stack_pop(stack);
    if (!entry)
        return false;
    uint64_t rest = io_load64(entry + 4 * field_bytes);
    *subtree = (sf_subtree){.depth = io_load_fast(entry, field_bytes),
                            .rows = io_load_fast(entry + field_bytes, field_bytes),
                            .new_row = io_load_fast(entry + 2 * field_bytes, field_bytes),
                            .first_row = io_load_fast(entry + 3 * field_bytes, field_bytes),
                            .branch = (uint16_t)rest,
                            .flags = (uint8_t)(rest >> 16)};
    return true;
}

/* A row outside its columns: its three cells side by side. */
IO_INLINE void sf_row_pack(sf_rows rows, size_t row, uint8_t *packed, unsigned width) {
    io_store(packed, width, sf_cell(rows, SF_SA, row, width));
    io_store(packed + width, width, sf_cell(rows, SF_LCP, row, width));
    io_store(packed + 2 * width, SF_BRANCH_BYTES, sf_cell(rows, SF_BRANCH, row, width));
}

IO_INLINE void sf_row_unpack(const uint8_t *packed, sf_rows rows, size_t row, unsigned width) {
    sf_set_cell(rows, SF_SA, row, width, io_load(packed, width));
    sf_set_cell(rows, SF_LCP, row, width, io_load(packed + width, width));
    sf_set_cell(rows, SF_BRANCH, row, width, io_load(packed + 2 * width, SF_BRANCH_BYTES));
}

/* The subtrees of one thread's part of the rows. */
typedef struct sf_thread_subtrees {
    _Alignas(64) sf_range rows;
    sf_stack subtrees;   /* in the source's order, the last on top */
    sf_stack small_rows; /* the sorted and packed rows of its small subtrees, likewise */
    uint64_t subtree_count, move_count;
    uint64_t first_move;
} sf_thread_subtrees;

typedef struct sf_subtrees {
    const sf_reordering *task;
    /* The source's `lcp` is read whole and checksummed when the subtrees are cut. Its other columns
     * are checksummed a subtree at a time, as each is sorted. */
    sf_row_source lcp_alone, sa_and_branch;
    sf_subtree_fn sort_subtree;
    size_t largest;            /* rows of any subtree */
    size_t least_large;        /* rows of a subtree that gets requests of its own */
    unsigned field_bytes;      /* bytes of a row's number */
    size_t stack_memory;       /* that each stack may take from the arena */
    sf_thread_subtrees *parts; /* one for each thread */
    struct sf_chain
        *chains;     /* by falling first rows of their holes, and then from the inside out */
    sf_range *sides; /* the chains' rows, in rising order */
    size_t chain_count, side_count;
    sf_family_counts counts;
} sf_subtrees;

/* A move is a row of the result (`field_bytes`), a size, and a packed row. A size of 0 puts the
 * packed row there. Any other puts a large subtree of that many rows there; the packed row then has
 * its first row in the source, in place of a suffix, and its new LCP entry. */
enum { SF_MOVE_SIZE_BYTES = 3 };
#define SF_MOVES "reorder.moves"

IO_INLINE size_t sf_move_bytes(const sf_subtrees *subtrees) {
    return subtrees->field_bytes + SF_MOVE_SIZE_BYTES + sf_row_bytes(subtrees->task->source->width);
}

/* The steps, all collective. The first fills the parts' stacks, the second gives the subtrees on
 * them their new rows and LCP entries, and the third empties them into the work file SF_MOVES. */
IO_CHECKED bool sf_cut_subtrees(sf_subtrees *subtrees);
IO_CHECKED bool sf_sort_top_tree(sf_subtrees *subtrees);
IO_CHECKED bool sf_write_moves(sf_subtrees *subtrees);
IO_CHECKED bool sf_assemble(sf_subtrees *subtrees);

/* The largest subtree that sf_assemble has room for. */
size_t sf_assemble_capacity(const sf_reordering *task);

/* Tables for each thread, from the arena. Closing adds up their counts, and takes NULL. */
IO_CHECKED sf_subtree_sorter *sf_subtrees_open_sorters(sf_subtrees *subtrees, size_t capacity);
void sf_subtrees_close_sorters(sf_subtrees *subtrees, const sf_subtree_sorter *sorters);

#endif
