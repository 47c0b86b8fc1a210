/* Searches a whole batch in passes that each read one file in order, for an index beyond memory.
 *
 * Each query seeks two edges: its first row, and the row after its last. All queries take the steps
 * of a binary search together, so that step k finds bit k of every edge. What a step needs of `sa`
 * and then of the text is read in file order (requests.h). The long steps need neither, as their
 * rows are few: the first symbols of those are sampled into memory.
 *
 * With `lcp` and `branch` the steps end at blocks of 65,536 rows. One pass over the blocks gives
 * each query its only possible rows (descent.h), and one over `sa` and the text confirms them.
 * Without those arrays the steps go on to single rows. */
#ifndef SF_SEARCH_ROW_SWEEP_H
#define SF_SEARCH_ROW_SWEEP_H

#include "search/queries.h"
#include "search/sampled_suffixes.h"

typedef struct sf_row_sweep {
    const sf_arrays *arrays;
    unsigned block_bits; /* 0 without `lcp` */
    sf_requests requests;
    sf_sampled_suffixes samples;
} sf_row_sweep;

/* Takes up to a fifth of the memory that is left, and touches none of it yet. The text must not be
 * empty. */
IO_CHECKED bool sf_row_sweep_open(sf_row_sweep *sweep, sf_job *job, const sf_arrays *arrays);

/* The most queries in a batch. */
size_t sf_row_sweep_capacity(const sf_row_sweep *sweep);

/* What a batch would cost, in bytes of sequential reading. */
uint64_t sf_row_sweep_cost(const sf_row_sweep *sweep, const sf_query_batch *batch);

/* With `lcp`, it also points `positions` at the position of each query's first row. */
IO_CHECKED bool sf_row_sweep_find(sf_row_sweep *sweep, const sf_query_batch *batch,
                                  const uint64_t **positions);

#endif
