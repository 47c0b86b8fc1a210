/* The bucket store: fixed-size records, distributed to buckets in scratch by all workers at once
 * and read back a bucket at a time. It is the distribution pass of an external distribution sort,
 * and both the sort and the permute are built on it.
 *
 * Each worker fills one block in memory for each bucket, and packs what it has added whenever that
 * makes a segment (segment.h). Full blocks go through the write-behind queue to the bucket's
 * scratch pages. With 4 blocks a page, a sealed bucket of 530 records may be
 *
 *     page 0: [96] [104] [99] [101]    page 1: [100] [30]
 *
 * Records of two kinds pack better apart. So a store may give each worker a second lane, with open
 * blocks of its own for the same buckets.
 *
 * A store is opened, filled, sealed, read and closed. Failures while it fills go to the job.
 * A bucket that only one lane of one worker fills keeps the order of its records. */
#ifndef SF_EXTSORT_BUCKET_STORE_H
#define SF_EXTSORT_BUCKET_STORE_H

#include "extsort/segment.h"
#include "io/invariant.h"
#include "runtime/pages.h"
#include "runtime/parallel.h"

/* A block is this, and then its segments. */
typedef struct sf_block_header {
    uint32_t records;
    uint32_t bytes; /* this header included */
    uint32_t is_full;
} sf_block_header;

IO_INLINE sf_block_header sf_header_of(const uint8_t *block) {
    sf_block_header header;
    memcpy(&header, block, sizeof header);
    return header;
}

/* Blocks in memory, each linked to the next. */
typedef struct sf_chain {
    uint8_t *first, *last;
    size_t count;
} sf_chain;

typedef struct sf_bucket {
    uint64_t count, blocks; /* in its pages; every block is full but the last */
    size_t last_bytes;      /* of the last block that were written */
    sf_pages pages;
    size_t pages_freed;
    sf_chain waiting;     /* full blocks that are not in its pages yet */
    pthread_mutex_t lock; /* guards all this until the store is sealed */
} sf_bucket;

/* The room that is left in a worker's open segment for one bucket. */
typedef struct sf_block_cursor {
    uint8_t *next, *end;
} sf_block_cursor;

typedef struct sf_bucket_store {
    sf_job *job;
    size_t record_bytes;
    sf_segment_format format;
    size_t block_bytes;
    size_t block_records; /* at most */
    size_t bucket_count;
    sf_bucket *buckets;
    sf_range owned;   /* the buckets that this process reads */
    uint64_t *starts; /* once sealed: the records before each bucket, over all MPI ranks */

    struct sf_write_behind *write_behind; /* until sealed */
    int lanes;                            /* of all workers: lane i is that of worker i % threads */
    sf_block_cursor *cursors;
    struct sf_open_block *open_blocks; /* one for each cursor */
    size_t cursor_stride;
    struct sf_send_queue *send_queue; /* of a shared store, until sealed */
    size_t mark;
    bool shared;
} sf_bucket_store;

typedef struct sf_bucket_store_spec {
    size_t record_bytes;
    size_t buckets;
    size_t memory;    /* for all workers' blocks, taken from the arena until the store is sealed */
    uint64_t records; /* about how many, so that few records get small blocks */
    size_t largest_block; /* that the reader has room for; 0 for any */
    bool shared;          /* by all MPI ranks: sealing is collective, and sends buckets to owners */
    bool sends_early;     /* a shared store keeps room for early calls of sf_exchange_buckets */
    bool two_lanes;
} sf_bucket_store_spec;

/* The most buckets that `memory` serves with writes of about `request_bytes`; at least 2. */
size_t sf_bucket_store_fanout(const sf_job *job, size_t memory, size_t request_bytes);

/* As many of those as are fast to fill, and share out well. More are worth it only to save a pass.
 */
size_t sf_bucket_store_good_fanout(const sf_job *job, size_t memory);

/* Close the store whether or not this succeeds. */
IO_CHECKED bool sf_bucket_store_open(sf_bucket_store *store, sf_job *job,
                                     const sf_bucket_store_spec *spec);

/* Ends the filling, and releases the arena to where it stood when the store was opened. */
IO_CHECKED bool sf_bucket_store_seal(sf_bucket_store *store);

/* Safe at any point, and on a store that is all zero. */
void sf_bucket_store_close(sf_bucket_store *store);

IO_INLINE bool sf_bucket_store_is_filling(const sf_bucket_store *store) {
    return store->cursors != NULL;
}

/* What one worker needs for sf_bucket_store_push. Keep it in a local variable, so that it stays in
 * registers while records are stored. */
typedef struct sf_bucket_store_producer {
    sf_bucket_store *store;
    sf_block_cursor *cursors;
    size_t record_bytes;
    int lane;
} sf_bucket_store_producer;

/* A worker's first lane has the worker's number. */
IO_INLINE sf_bucket_store_producer sf_bucket_store_producer_of(sf_bucket_store *store, int lane) {
    return (sf_bucket_store_producer){store, store->cursors + (size_t)lane * store->cursor_stride,
                                      store->record_bytes, lane};
}

IO_INLINE size_t sf_open_blocks_per_worker(const sf_bucket_store *store) {
    return (size_t)(store->lanes / store->job->threads) * store->bucket_count;
}

void sf_bucket_store_next_segment(sf_bucket_store *store, int lane, size_t bucket);

/* Room for one more record, to be filled before the worker's next push. Never NULL. */
IO_INLINE uint8_t *sf_bucket_store_push(const sf_bucket_store_producer *producer, size_t bucket) {
    IO_INVARIANT(sf_bucket_store_is_filling(producer->store));
    IO_INVARIANT(bucket < producer->store->bucket_count);
    sf_block_cursor *cursor = &producer->cursors[bucket];
    if (__builtin_expect(cursor->next == cursor->end, 0))
        sf_bucket_store_next_segment(producer->store, producer->lane, bucket);
    uint8_t *record = cursor->next;
    cursor->next += producer->record_bytes;
    /* The hardware cannot follow hundreds of streams. */
    __builtin_prefetch(record + 192, 1);
    return record;
}

/* Pushes the records of a block that is not the worker's open one. */
void sf_bucket_store_append(sf_bucket_store *store, int worker, size_t bucket,
                            const uint8_t *block);

/* Copies a record, and up to SF_RECORD_SLACK bytes after it. */
IO_INLINE void sf_copy_record(uint8_t *to, const uint8_t *from, size_t bytes) {
    size_t done = 0;
    do {
        memcpy(to + done, from + done, SF_RECORD_SLACK);
        done += SF_RECORD_SLACK;
    } while (done < bytes);
}

IO_INLINE size_t sf_blocks_per_page(const sf_bucket_store *store) {
    return store->job->scratch.page_bytes / store->block_bytes;
}

IO_INLINE uint64_t sf_bucket_blocks(const sf_bucket_store *store, size_t bucket) {
    return store->buckets[bucket].blocks;
}

/* Starts reading some of a bucket's blocks to `buffer`, one every `block_bytes`. */
void sf_bucket_load(sf_bucket_store *store, int worker, io_ticket *ticket, size_t bucket,
                    sf_range blocks, uint8_t *buffer);

/* Frees the pages of a bucket that hold nothing from block `keep_from` on. */
void sf_bucket_free(sf_bucket_store *store, size_t bucket, uint64_t keep_from);
#define SF_NO_BLOCK UINT64_MAX

#endif
