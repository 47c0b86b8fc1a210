/* The write-behind queue: a store's full blocks on their way to scratch.
 *
 * Blocks are small, since every worker has one open for each bucket. Full ones wait in their
 * bucket, whichever worker filled them, and the buckets are written round-robin, each in one
 * request. So requests are long however many workers there are, and they come at an even pace. */
#ifndef SF_EXTSORT_WRITE_BEHIND_H
#define SF_EXTSORT_WRITE_BEHIND_H

#include "extsort/bucket_store.h"

/* Requests gain little by being longer. */
#define SF_AMPLE_REQUEST (768 * SF_KIB)

/* Gives the store its queue, which it frees. Each worker gets its open blocks from
 * `blocks`, and `spares` more; at least two. */
IO_CHECKED bool sf_write_behind_open(sf_bucket_store *store, uint8_t *blocks, size_t spares);

/* A worker's first block for a bucket. */
uint8_t *sf_write_behind_first_block(sf_bucket_store *store, int worker);

/* Takes a full block of the store's own memory, and returns another that is free. */
uint8_t *sf_write_behind_add(sf_bucket_store *store, int worker, size_t bucket, uint8_t *block);

/* Starts writing all that a bucket has waiting, and then its last block, if that is not NULL. No
 * worker may add to the bucket any more. */
void sf_write_behind_finish(sf_bucket_store *store, int worker, size_t bucket, uint8_t *last);

/* Waits for every worker's writes. */
bool sf_write_behind_wait(sf_bucket_store *store);

#endif
