/* Sends a store's buckets to the MPI ranks that own them. */
#ifndef SF_EXTSORT_EXCHANGE_H
#define SF_EXTSORT_EXCHANGE_H

#include "extsort/bucket_store.h"

/* The blocks that an exchange needs for itself. */
enum { SF_EXCHANGE_BLOCKS = 13 };

/* Gives the store its send queue, which it frees. The blocks beyond SF_EXCHANGE_BLOCKS are the
 * queue's: there full blocks for other MPI ranks wait for the next exchange. */
IO_CHECKED bool sf_send_queue_open(sf_bucket_store *store, uint8_t *blocks, size_t count);

/* Takes a block in return for a free one. NULL if the bucket is local, or the queue is full. */
uint8_t *sf_send_queue_add(sf_bucket_store *store, size_t bucket, uint8_t *block);

/* Collective, while no worker pushes; it does nothing unless the store is shared. Sends what is
 * queued, which spares it a trip through this process's scratch; and at the end, when the buckets
 * of other MPI ranks are finished and the local ones still open, what went to scratch. */
IO_CHECKED bool sf_exchange_buckets(sf_bucket_store *store, bool at_end);

#endif
