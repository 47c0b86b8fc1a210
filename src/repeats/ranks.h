/* A text in memory with its inverse suffix array and LCP array: compares any two suffixes in
 * constant time, and gives their common prefix in logarithmic time. */
#ifndef SF_REPEATS_RANKS_H
#define SF_REPEATS_RANKS_H

#include "index/arrays.h"
#include "runtime/job.h"

enum { SF_RANKS_LEVELS = 14 };

typedef struct sf_ranks {
    uint64_t length;
    unsigned width;
    uint8_t *text, *ranks;
    /* Level 0 is the LCP array, and each entry above is the least of a block of the level below. */
    uint8_t *minima[SF_RANKS_LEVELS];
} sf_ranks;

/* What sf_ranks_load takes from the arena, for the caller to release. */
uint64_t sf_ranks_memory(const sf_arrays *arrays);

/* It advances the running stage by one for each row. */
IO_CHECKED bool sf_ranks_load(sf_ranks *ranks, sf_job *job, const sf_arrays *arrays);

IO_INLINE uint64_t sf_rank_of(const sf_ranks *ranks, uint64_t position) {
    return io_load_fast(ranks->ranks + position * ranks->width, ranks->width);
}

/* The symbols that suffixes i < j share, or `most` if that is less. j + most is within the text. */
uint64_t sf_common_prefix(const sf_ranks *ranks, uint64_t i, uint64_t j, uint64_t most);

#endif
