/* Sorting suffixes in rounds, with nothing on disk. A round takes the next few buckets: it scans
 * the text for their positions, sorts each in cache, and hands its rows on.
 *
 * The bounds are random, so a bucket or a round may be larger than its room. That is very rare. The
 * round is then dropped, and the rest of the suffixes get new bounds. */
#ifndef SF_BLOCKWISE_ROUNDS_H
#define SF_BLOCKWISE_ROUNDS_H

#include "suffix_sort/blockwise/bucket.h"
#include "suffix_sort/blockwise/plan.h"

/* The rows that are done, and the suffix of the last, or SF_NO_SUFFIX. */
typedef struct sf_rows_done {
    uint64_t count, last;
} sf_rows_done;

typedef struct sf_bucket_consumer {
    void *state;
    /* Takes a sorted bucket, on any worker. A worker gets runs of neighbouring buckets. */
    bool (*take)(void *state, int worker, uint64_t first_row, const sf_bucket *bucket);
    /* Is told on the calling thread that the first rows have all been taken. May be NULL. */
    bool (*end_round)(void *state, sf_rows_done done);
} sf_bucket_consumer;

/* The arena for sorting so many suffixes, `round` buckets at a time. */
uint64_t sf_rounds_bytes(const sf_blockwise_plan *plan, int threads, uint64_t suffixes,
                         size_t round);

/* Until the sample has ranks, every MPI rank sorts all of that. Then the call is collective, and
 * they share the buckets of all the suffixes that follow `done`. */
IO_CHECKED bool sf_sort_in_rounds(sf_job *job, const sf_blockwise_plan *plan,
                                  const sf_resident *resident, sf_rows_done done,
                                  const sf_bucket_consumer *consumer);

#endif
