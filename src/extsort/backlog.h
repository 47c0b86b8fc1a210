/* A spool's full blocks on their way to scratch.
 *
 * Blocks are small, since every worker has one open for each bucket. Full ones wait in their
 * bucket, whichever worker filled them, and the buckets take turns to be written, each in one
 * request. So requests are long however many workers there are, and they come at an even pace. */
#ifndef SF_EXTSORT_BACKLOG_H
#define SF_EXTSORT_BACKLOG_H

#include "extsort/spool.h"

/* Requests gain little by being longer. */
#define SF_AMPLE_REQUEST (768 * SF_KIB)

/* Gives the spool its backlog, which it frees. Each worker gets a block for each bucket from
 * `blocks`, and `spares` more; at least two. */
IO_CHECKED bool sf_backlog_open(sf_spool *spool, uint8_t *blocks, size_t spares);

/* A worker's first block for a bucket. */
uint8_t *sf_backlog_first_block(sf_spool *spool, int worker);

/* Takes a full block of the spool's own memory, and returns another that is free. */
uint8_t *sf_backlog_add(sf_spool *spool, int worker, size_t bucket, uint8_t *block);

/* Starts writing all that a bucket has waiting, and then its last block, if that is not NULL. No
 * worker may add to the bucket any more. */
void sf_backlog_finish(sf_spool *spool, int worker, size_t bucket, uint8_t *last, size_t records);

/* Waits for every worker's writes. */
bool sf_backlog_wait(sf_spool *spool);

#endif
