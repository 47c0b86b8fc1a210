/* The sizes of a blockwise sort, from the text and the budget. */
#ifndef SF_BLOCKWISE_PLAN_H
#define SF_BLOCKWISE_PLAN_H

#include "index/arrays.h"
#include "runtime/job.h"

/* It leaves room in a sample entry for a flag, and for the marks of rows that are not yet known. */
enum { SF_LONGEST_SAMPLE_LCP = INT32_MAX - 3 };

typedef struct sf_blockwise_plan {
    unsigned period;
    uint32_t longest_lcp;    /* that the sample's LCP array holds; at least the period and a key */
    unsigned position_bytes; /* 4, 5 or 8 */
    size_t bucket_rows;      /* on average */
    size_t bucket_capacity;
    size_t spare_rows;     /* that the pool has room for, beyond a round of average buckets and a
                              sixteenth */
    unsigned oversampling; /* the random suffixes that are drawn for each splitter */
    size_t sample_round, text_round; /* the buckets of a round, for one MPI rank */
    size_t stream_bytes;
    uint64_t memory; /* the most arena that it takes */
} sf_blockwise_plan;

/* Plans for `available` bytes of the arena, from the length and the counts. If they are too few, it
 * returns false, and the plan is the smallest that there is. */
bool sf_plan_blockwise(sf_blockwise_plan *plan, const sf_job *job, int threads,
                       const sf_arrays *arrays, uint64_t available);

/* The least arena in which the sort has nearly its full speed, or UINT64_MAX if the text is too
 * long. */
uint64_t sf_fast_blockwise_memory(const sf_job *job, int threads, const sf_arrays *arrays);

#endif
