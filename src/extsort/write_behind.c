#include "extsort/write_behind.h"

/* What a worker tries to have in flight or free, so that the disk stays busy while it computes. */
#define RESERVE_BYTES (6 * SF_MIB)

enum { MOST_WRITES = 24, MOST_PARTS = 32 };

typedef struct pending_write {
    sf_chain blocks;
    struct iovec parts[MOST_PARTS];
    io_ticket ticket;
} pending_write;

typedef struct block_writer {
    uint8_t *untouched;
    size_t untouched_spares;
    sf_chain free;
    size_t available; /* blocks that are untouched spares, free, or being written */
    size_t started, finished;
    pending_write writes[MOST_WRITES];
} block_writer;

typedef struct sf_write_behind {
    size_t reserve, longest_chain; /* in blocks */
    _Atomic size_t next_bucket;
    block_writer writers[];
} sf_write_behind;

bool sf_write_behind_open(sf_bucket_store *store, uint8_t *blocks, size_t spares) {
    size_t threads = (size_t)store->job->threads;
    sf_write_behind *queue =
        sf_calloc(store->job, 1, sizeof *queue + threads * sizeof(block_writer));
    if (!queue)
        return false;
    queue->reserve = io_min(RESERVE_BYTES / store->block_bytes, spares / 4) + 1;
    queue->longest_chain = io_min(io_div_up(SF_AMPLE_REQUEST, store->block_bytes), MOST_PARTS);
    for (size_t worker = 0; worker < threads; worker++) {
        block_writer *own = &queue->writers[worker];
        own->untouched =
            blocks + worker * (sf_open_blocks_per_worker(store) + spares) * store->block_bytes;
        own->untouched_spares = own->available = spares;
    }
    store->write_behind = queue;
    return true;
}

/* A block's link is the last word of its slack. */
static void push(const sf_bucket_store *store, sf_chain *chain, uint8_t *block) {
    if (chain->count++ == 0)
        chain->first = block;
    else
        memcpy(chain->last + store->block_bytes - sizeof block, &block, sizeof block);
    chain->last = block;
}

static uint8_t *pop(const sf_bucket_store *store, sf_chain *chain) {
    uint8_t *block = chain->first;
    if (--chain->count > 0)
        memcpy(&chain->first, block + store->block_bytes - sizeof block, sizeof block);
    return block;
}

static bool finish_oldest_write(sf_bucket_store *store, int worker) {
    block_writer *own = &store->write_behind->writers[worker];
    pending_write *oldest = &own->writes[own->finished++ % MOST_WRITES];
    bool ok = io_queue_wait(&store->job->queues[worker], &oldest->ticket);
    while (oldest->blocks.count > 0)
        push(store, &own->free, pop(store, &oldest->blocks));
    return ok;
}

static io_page page_for_next_block(sf_bucket_store *store, sf_bucket *bucket, size_t slot) {
    if (store->job->status != SUFFORGE_OK)
        return IO_NO_PAGE;
    if (slot > 0)
        return bucket->pages.items[bucket->pages.count - 1];
    return sf_pages_add(&bucket->pages, store->job, &store->job->scratch);
}

/* Starts one write from a bucket, if it has anything, after adding `block` unless that is NULL.
 * A block that is not full must be the only one, and the bucket's last. */
static bool write_some(sf_bucket_store *store, int worker, sf_bucket *bucket, uint8_t *block) {
    block_writer *own = &store->write_behind->writers[worker];
    if (own->started - own->finished == MOST_WRITES)
        finish_oldest_write(store, worker);
    pending_write *next = &own->writes[own->started % MOST_WRITES];
    size_t per_page = sf_blocks_per_page(store);
    pthread_mutex_lock(&bucket->lock);
    if (block)
        push(store, &bucket->waiting, block);
    size_t slot = bucket->blocks % per_page;
    size_t count = io_min(io_min(bucket->waiting.count, per_page - slot), MOST_PARTS);
    io_page page = count > 0 ? page_for_next_block(store, bucket, slot) : IO_NO_PAGE;
    for (size_t i = 0; i < count; i++) {
        push(store, &next->blocks, pop(store, &bucket->waiting));
        sf_block_header header = sf_header_of(next->blocks.last);
        next->parts[i] = (struct iovec){
            next->blocks.last, header.is_full ? store->block_bytes : io_align_up(header.bytes)};
        if (page != IO_NO_PAGE) {
            bucket->count += header.records;
            bucket->blocks++;
            bucket->last_bytes = next->parts[i].iov_len;
        }
    }
    pthread_mutex_unlock(&bucket->lock);
    if (count == 0)
        return false;
    if (page != IO_NO_PAGE)
        io_scratch_gather(&store->job->scratch, &store->job->queues[worker], &next->ticket, page,
                          next->parts, (unsigned)count, slot * store->block_bytes);
    own->started++;
    own->available += count;
    return true;
}

static bool write_waiting(sf_bucket_store *store, int worker, size_t bucket) {
    return write_some(store, worker, &store->buckets[bucket], NULL);
}

static void restore_reserve(sf_bucket_store *store, int worker) {
    sf_write_behind *queue = store->write_behind;
    for (size_t tries = store->bucket_count;
         tries > 0 && queue->writers[worker].available < queue->reserve; tries--) {
        size_t bucket = atomic_fetch_add(&queue->next_bucket, 1) % store->bucket_count;
        write_waiting(store, worker, bucket);
    }
}

uint8_t *sf_write_behind_first_block(sf_bucket_store *store, int worker) {
    block_writer *own = &store->write_behind->writers[worker];
    own->untouched += store->block_bytes;
    return own->untouched - store->block_bytes;
}

static uint8_t *take_block(sf_bucket_store *store, int worker) {
    block_writer *own = &store->write_behind->writers[worker];
    own->available--;
    if (own->free.count == 0 && own->untouched_spares > 0) {
        own->untouched_spares--;
        return sf_write_behind_first_block(store, worker);
    }
    if (own->free.count == 0)
        finish_oldest_write(store, worker);
    return pop(store, &own->free);
}

/* Scratch in memory takes a block best while that is in the cache. */
static bool goes_to_memory(const sf_bucket_store *store, const sf_bucket *bucket) {
    io_page page = bucket->pages.count > 0 ? bucket->pages.items[bucket->pages.count - 1] : 0;
    return page < store->job->scratch.memory_pages;
}

static bool is_left_waiting(const sf_bucket_store *store, sf_bucket *bucket, uint8_t *block) {
    pthread_mutex_lock(&bucket->lock);
    bool waits = bucket->waiting.count + 1 < store->write_behind->longest_chain &&
                 !goes_to_memory(store, bucket);
    if (waits)
        push(store, &bucket->waiting, block);
    pthread_mutex_unlock(&bucket->lock);
    return waits;
}

uint8_t *sf_write_behind_add(sf_bucket_store *store, int worker, size_t bucket, uint8_t *block) {
    restore_reserve(store, worker);
    /* A worker with no block available must not let another write this one. */
    if (store->write_behind->writers[worker].available == 0 ||
        !is_left_waiting(store, &store->buckets[bucket], block))
        write_some(store, worker, &store->buckets[bucket], block);
    return take_block(store, worker);
}

void sf_write_behind_finish(sf_bucket_store *store, int worker, size_t bucket, uint8_t *last) {
    while (write_waiting(store, worker, bucket)) {
    }
    if (last)
        write_some(store, worker, &store->buckets[bucket], last);
}

bool sf_write_behind_wait(sf_bucket_store *store) {
    bool ok = true;
    for (int worker = 0; worker < store->job->threads; worker++)
        for (const block_writer *own = &store->write_behind->writers[worker];
             own->finished < own->started;)
            ok &= finish_oldest_write(store, worker);
    return ok;
}
