#include "extsort/exchange.h"

#include "extsort/reader.h"
#include "extsort/write_behind.h"

/* Precedes each block. No bytes means no more blocks. */
typedef struct block_label {
    uint64_t bucket, bytes;
} block_label;

typedef struct queued_block {
    uint8_t *block;
    block_label header;
} queued_block;

typedef struct sf_send_queue {
    uint8_t *incoming, *reader_buffer;
    _Atomic size_t claimed; /* may count past `count` */
    size_t count;
    queued_block blocks[];
} sf_send_queue;

bool sf_send_queue_open(sf_bucket_store *store, uint8_t *blocks, size_t count) {
    size_t capacity = count - SF_EXCHANGE_BLOCKS;
    sf_send_queue *queue = store->send_queue =
        sf_calloc(store->job, 1, sizeof *queue + capacity * sizeof(queued_block));
    if (!queue)
        return false;
    queue->incoming = blocks;
    queue->reader_buffer = blocks + store->block_bytes;
    queue->count = capacity;
    for (size_t i = 0; i < capacity; i++)
        queue->blocks[i].block = blocks + (SF_EXCHANGE_BLOCKS + i) * store->block_bytes;
    return true;
}

static bool is_among(sf_range buckets, uint64_t bucket) {
    return bucket >= buckets.from && bucket < buckets.to;
}

uint8_t *sf_send_queue_add(sf_bucket_store *store, size_t bucket, uint8_t *block) {
    if (is_among(store->owned, bucket))
        return NULL;
    sf_send_queue *queue = store->send_queue;
    size_t at = queue->claimed++;
    if (at >= queue->count)
        return NULL;
    uint8_t *free_block = queue->blocks[at].block;
    queue->blocks[at].block = block;
    queue->blocks[at].header = (block_label){bucket, sf_header_of(block).bytes};
    return free_block;
}

/* What goes to one MPI rank. */
typedef struct outgoing_blocks {
    sf_bucket_store *store;
    sf_range buckets;
    size_t next_queued;
    uint64_t next_in_scratch;
    sf_bucket_reader reader;
} outgoing_blocks;

static const uint8_t *next_block(outgoing_blocks *out, block_label *sent) {
    sf_bucket_store *store = out->store;
    const sf_send_queue *queue = store->send_queue;
    while (out->next_queued < io_min(queue->claimed, queue->count)) {
        const queued_block *queued = &queue->blocks[out->next_queued++];
        *sent = queued->header;
        if (is_among(out->buckets, sent->bucket))
            return queued->block;
    }
    const uint8_t *block = out->reader.store ? sf_bucket_read_block(&out->reader) : NULL;
    while (!block && out->next_in_scratch < out->buckets.to) {
        sf_bucket_reader_close(&out->reader);
        sf_bucket_reader_open(&out->reader, store, 0, out->next_in_scratch++, queue->reader_buffer,
                              (SF_EXCHANGE_BLOCKS - 1) * store->block_bytes);
        block = sf_bucket_read_block(&out->reader);
    }
    *sent = (block_label){out->reader.bucket, block ? sf_header_of(block).bytes : 0};
    return block;
}

static void store_received(sf_bucket_store *store, size_t bucket) {
    sf_send_queue *queue = store->send_queue;
    if (sf_header_of(queue->incoming).is_full)
        queue->incoming = sf_write_behind_add(store, 0, bucket, queue->incoming);
    else
        sf_bucket_store_append(store, 0, bucket, queue->incoming);
}

static bool is_expected(sf_bucket_store *store, const block_label *got) {
    return got->bytes == 0 ||
           (got->bytes <= store->block_bytes && is_among(store->owned, got->bucket)) ||
           sf_fail(store->job, SUFFORGE_ERROR_CLUSTER,
                   "the ranks disagree on their work; give all the same program and arguments");
}

static bool exchange_with(sf_bucket_store *store, int to, int from, bool at_end) {
    sf_job *job = store->job;
    sf_range buckets = sf_part(store->bucket_count, (uint64_t)to, (uint64_t)job->mpi_ranks);
    outgoing_blocks out = {store, buckets, 0, at_end ? buckets.from : buckets.to, {0}};
    bool ok = true;
    for (bool sending = true, receiving = true; ok && (sending || receiving);) {
        block_label sent = {0};
        block_label got = {0};
        const uint8_t *block = sending ? next_block(&out, &sent) : NULL;
        ok = sf_alive(job) &&
             sf_exchange(job, to, &sent, sending ? sizeof sent : 0, from, &got,
                         receiving ? sizeof got : 0) &&
             is_expected(store, &got) &&
             sf_exchange(job, to, block, sent.bytes, from, store->send_queue->incoming, got.bytes);
        if (ok && got.bytes > 0)
            store_received(store, got.bucket);
        sending = sent.bytes > 0;
        receiving = got.bytes > 0;
    }
    sf_bucket_reader_close(&out.reader);
    return ok;
}

/* In step s, every MPI rank sends to the one s ahead of it. */
bool sf_exchange_buckets(sf_bucket_store *store, bool at_end) {
    if (!store->shared)
        return true;
    int own = store->job->mpi_rank;
    int all = store->job->mpi_ranks;
    bool ok = true;
    for (int step = 1; ok && step < all; step++)
        ok = exchange_with(store, (own + step) % all, (own - step + all) % all, at_end);
    store->send_queue->claimed = 0;
    return ok;
}
