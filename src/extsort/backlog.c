#include "extsort/backlog.h"

/* What a worker tries to have in flight or free, so that the disk stays busy while it computes. */
#define RESERVE_BYTES (6 * SF_MIB)

enum { MOST_WRITES = 24, MOST_PARTS = 32 };

typedef struct pending_write {
    sf_chain blocks;
    struct iovec parts[MOST_PARTS];
    io_ticket ticket;
} pending_write;

typedef struct writer {
    uint8_t *untouched;
    size_t untouched_spares;
    sf_chain free;
    size_t held; /* blocks that are untouched spares, free, or being written */
    size_t started, finished;
    pending_write writes[MOST_WRITES];
} writer;

typedef struct sf_backlog {
    size_t reserve, longest_chain; /* in blocks */
    _Atomic size_t turn;
    writer writers[];
} sf_backlog;

bool sf_backlog_open(sf_spool *spool, uint8_t *blocks, size_t spares) {
    size_t threads = (size_t)spool->job->threads;
    sf_backlog *backlog = sf_calloc(spool->job, 1, sizeof *backlog + threads * sizeof(writer));
    if (!backlog)
        return false;
    backlog->reserve = io_min(RESERVE_BYTES / spool->block_bytes, spares / 4) + 1;
    backlog->longest_chain = io_min(io_div_up(SF_AMPLE_REQUEST, spool->block_bytes), MOST_PARTS);
    for (size_t worker = 0; worker < threads; worker++) {
        writer *own = &backlog->writers[worker];
        own->untouched = blocks + worker * (spool->bucket_count + spares) * spool->block_bytes;
        own->untouched_spares = own->held = spares;
    }
    spool->backlog = backlog;
    return true;
}

/* A block's link is the last word of its slack. */
static void push(const sf_spool *spool, sf_chain *chain, uint8_t *block) {
    if (chain->count++ == 0)
        chain->first = block;
    else
        memcpy(chain->last + spool->block_bytes - sizeof block, &block, sizeof block);
    chain->last = block;
}

static uint8_t *pop(const sf_spool *spool, sf_chain *chain) {
    uint8_t *block = chain->first;
    if (--chain->count > 0)
        memcpy(&chain->first, block + spool->block_bytes - sizeof block, sizeof block);
    return block;
}

static bool finish_oldest_write(sf_spool *spool, int worker) {
    writer *own = &spool->backlog->writers[worker];
    pending_write *oldest = &own->writes[own->finished++ % MOST_WRITES];
    bool ok = io_queue_wait(&spool->job->queues[worker], &oldest->ticket);
    while (oldest->blocks.count > 0)
        push(spool, &own->free, pop(spool, &oldest->blocks));
    return ok;
}

static io_page page_for_next_block(sf_spool *spool, sf_bucket *bucket, size_t slot) {
    if (spool->job->status != SUFFORGE_OK)
        return IO_NO_PAGE;
    if (slot > 0)
        return bucket->pages.items[bucket->pages.count - 1];
    return sf_pages_add(&bucket->pages, spool->job, &spool->job->scratch);
}

/* Starts one write from a bucket, if it has anything, after adding `block` unless that is NULL.
 * Each block has `records` records; one that is not full must be the only one. */
static bool write_some(sf_spool *spool, int worker, sf_bucket *bucket, uint8_t *block,
                       size_t records) {
    writer *own = &spool->backlog->writers[worker];
    if (own->started - own->finished == MOST_WRITES)
        finish_oldest_write(spool, worker);
    pending_write *next = &own->writes[own->started % MOST_WRITES];
    size_t per_page = sf_spool_blocks_per_page(spool);
    pthread_mutex_lock(&bucket->lock);
    if (block)
        push(spool, &bucket->waiting, block);
    size_t slot = bucket->count / spool->block_records % per_page;
    size_t count = io_min(io_min(bucket->waiting.count, per_page - slot), MOST_PARTS);
    io_page page = count > 0 ? page_for_next_block(spool, bucket, slot) : IO_NO_PAGE;
    for (size_t i = 0; i < count; i++) {
        push(spool, &next->blocks, pop(spool, &bucket->waiting));
        next->parts[i] = (struct iovec){next->blocks.last, spool->block_bytes};
    }
    if (page != IO_NO_PAGE)
        bucket->count += count * records;
    pthread_mutex_unlock(&bucket->lock);
    if (count == 0)
        return false;
    if (records < spool->block_records)
        next->parts[0].iov_len = io_align_up(records * spool->record_bytes);
    if (page != IO_NO_PAGE)
        io_scratch_gather(&spool->job->scratch, &spool->job->queues[worker], &next->ticket, page,
                          next->parts, (unsigned)count, slot * spool->block_bytes);
    own->started++;
    own->held += count;
    return true;
}

static bool write_waiting(sf_spool *spool, int worker, size_t bucket) {
    return write_some(spool, worker, &spool->buckets[bucket], NULL, spool->block_records);
}

static void restore_reserve(sf_spool *spool, int worker) {
    sf_backlog *backlog = spool->backlog;
    for (size_t tries = spool->bucket_count;
         tries > 0 && backlog->writers[worker].held < backlog->reserve; tries--) {
        size_t bucket = atomic_fetch_add(&backlog->turn, 1) % spool->bucket_count;
        write_waiting(spool, worker, bucket);
    }
}

uint8_t *sf_backlog_first_block(sf_spool *spool, int worker) {
    writer *own = &spool->backlog->writers[worker];
    own->untouched += spool->block_bytes;
    return own->untouched - spool->block_bytes;
}

static uint8_t *take_block(sf_spool *spool, int worker) {
    writer *own = &spool->backlog->writers[worker];
    own->held--;
    if (own->free.count == 0 && own->untouched_spares > 0) {
        own->untouched_spares--;
        return sf_backlog_first_block(spool, worker);
    }
    if (own->free.count == 0)
        finish_oldest_write(spool, worker);
    return pop(spool, &own->free);
}

/* Scratch in memory takes a block best while that is in the cache. */
static bool goes_to_memory(const sf_spool *spool, const sf_bucket *bucket) {
    io_page page = bucket->pages.count > 0 ? bucket->pages.items[bucket->pages.count - 1] : 0;
    return page < spool->job->scratch.memory_pages;
}

static bool is_left_waiting(const sf_spool *spool, sf_bucket *bucket, uint8_t *block) {
    pthread_mutex_lock(&bucket->lock);
    bool waits =
        bucket->waiting.count + 1 < spool->backlog->longest_chain && !goes_to_memory(spool, bucket);
    if (waits)
        push(spool, &bucket->waiting, block);
    pthread_mutex_unlock(&bucket->lock);
    return waits;
}

uint8_t *sf_backlog_add(sf_spool *spool, int worker, size_t bucket, uint8_t *block) {
    restore_reserve(spool, worker);
    /* A worker that holds no block must not let another write this one. */
    if (spool->backlog->writers[worker].held == 0 ||
        !is_left_waiting(spool, &spool->buckets[bucket], block))
        write_some(spool, worker, &spool->buckets[bucket], block, spool->block_records);
    return take_block(spool, worker);
}

void sf_backlog_finish(sf_spool *spool, int worker, size_t bucket, uint8_t *last, size_t records) {
    while (write_waiting(spool, worker, bucket)) {
    }
    if (last)
        write_some(spool, worker, &spool->buckets[bucket], last, records);
}

bool sf_backlog_wait(sf_spool *spool) {
    bool ok = true;
    for (int worker = 0; worker < spool->job->threads; worker++)
        for (const writer *own = &spool->backlog->writers[worker]; own->finished < own->started;)
            ok &= finish_oldest_write(spool, worker);
    return ok;
}
