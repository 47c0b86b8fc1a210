#include "extsort/spool.h"

#include "extsort/backlog.h"
#include "extsort/exchange.h"

#include <stdlib.h>

/* A request in smaller parts than this is slow. */
#define GOOD_BLOCK (16 * SF_KIB)

enum {
    MOST_BUCKETS = 1024, /* beyond this, the open blocks' ends fall out of the first-level cache */
    CURSORS_PER_LINE = 64 / sizeof(sf_block_cursor),
    LEAST_SPARES = 2,
};

/* Half the memory or more is left to full blocks. Those that wait in a bucket are on average half
 * of what it has when its turn comes. */
size_t sf_spool_fanout(const sf_job *job, size_t memory, size_t request_bytes) {
    size_t most = job->config.tuning.max_buckets ? job->config.tuning.max_buckets : MOST_BUCKETS;
    size_t by_blocks = memory / (size_t)job->threads / GOOD_BLOCK;
    return io_max(io_min(io_min(memory / request_bytes, by_blocks), most), 2);
}

/* A divisor of the scratch page that the records would fill. Open blocks take a quarter of the
 * memory, or up to half if they would be small. */
static size_t choose_block_bytes(const sf_spool *spool, const sf_spool_spec *spec) {
    size_t threads = (size_t)spool->job->threads;
    size_t blocks =
        threads * (spec->buckets + LEAST_SPARES) + (spool->shared ? SF_EXCHANGE_BLOCKS : 0);
    size_t half = spec->memory / 2 / blocks;
    size_t most = io_min(io_max(half / 2, io_min(half, GOOD_BLOCK)),
                         spec->records * spec->record_bytes / (spec->buckets * threads));
    if (spec->largest_block)
        most = io_min(most, spec->largest_block);
    size_t page = spool->job->scratch.page_bytes;
    size_t block = io_max(io_align_down(io_min(most, page)), IO_ALIGN);
    while (block > IO_ALIGN && page % block != 0)
        block -= IO_ALIGN;
    return block;
}

static bool open_writers(sf_spool *spool, const sf_spool_spec *spec) {
    sf_job *job = spool->job;
    size_t threads = (size_t)job->threads;
    size_t docked = spool->shared ? SF_EXCHANGE_BLOCKS : 0;
    size_t left = spec->memory / spool->block_bytes;
    left -= io_min(left, threads * (spec->buckets + LEAST_SPARES) + docked);
    size_t berths = spool->shared && spec->shipped ? left / 2 : 0;
    size_t useful = io_min((spec->buckets + 16 * threads) * SF_AMPLE_REQUEST / 4,
                           spec->records * spec->record_bytes);
    size_t spares = io_min(left - berths, useful / spool->block_bytes) / threads + LEAST_SPARES;
    size_t own_bytes = threads * (spec->buckets + spares) * spool->block_bytes;
    spool->cursor_stride = (spec->buckets / CURSORS_PER_LINE + 2) * CURSORS_PER_LINE;
    spool->cursors = sf_calloc(job, threads * spool->cursor_stride, sizeof *spool->cursors);
    uint8_t *blocks = sf_alloc(job, own_bytes + (docked + berths) * spool->block_bytes);
    return spool->cursors && blocks && sf_backlog_open(spool, blocks, spares) &&
           (!spool->shared || sf_dock_open(spool, blocks + own_bytes, docked + berths));
}

bool sf_spool_open(sf_spool *spool, sf_job *job, const sf_spool_spec *spec) {
    *spool = (sf_spool){.job = job,
                        .record_bytes = spec->record_bytes,
                        .bucket_count = spec->buckets,
                        .mark = sf_mark(job),
                        .shared = spec->shared && job->ranks > 1};
    if (!job->scratch.io)
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "scratch was used before it was planned");
    spool->owned = spool->shared ? sf_share(job, spec->buckets) : (sf_range){0, spec->buckets};
    spool->block_bytes = choose_block_bytes(spool, spec);
    spool->block_records =
        sf_limit(job, (spool->block_bytes - SF_RECORD_SLACK) / spec->record_bytes);
    spool->buckets = sf_calloc(job, spec->buckets, sizeof *spool->buckets);
    spool->starts = sf_calloc(job, spec->buckets + 1, sizeof *spool->starts);
    for (size_t bucket = 0; spool->buckets && bucket < spec->buckets; bucket++)
        spool->buckets[bucket] = (sf_bucket){.lock = PTHREAD_MUTEX_INITIALIZER};
    return spool->buckets && spool->starts && open_writers(spool, spec);
}

static sf_block_cursor *cursor_of(const sf_spool *spool, int worker, size_t bucket) {
    return &spool->cursors[(size_t)worker * spool->cursor_stride + bucket];
}

static uint8_t *block_of(const sf_spool *spool, const sf_block_cursor *cursor) {
    return cursor->end - spool->block_records * spool->record_bytes;
}

static size_t records_in(const sf_spool *spool, const sf_block_cursor *cursor) {
    return cursor->end ? (size_t)(cursor->next - block_of(spool, cursor)) / spool->record_bytes : 0;
}

static uint8_t *exchange_block(sf_spool *spool, int worker, size_t bucket, uint8_t *full) {
    uint8_t *block = spool->dock ? sf_dock_park(spool, bucket, full, spool->block_records) : NULL;
    return block ? block : sf_backlog_add(spool, worker, bucket, full);
}

void sf_spool_next_block(sf_spool *spool, int worker, size_t bucket) {
    sf_block_cursor *cursor = cursor_of(spool, worker, bucket);
    cursor->next = cursor->end ? exchange_block(spool, worker, bucket, block_of(spool, cursor))
                               : sf_backlog_first_block(spool, worker);
    cursor->end = cursor->next + spool->block_records * spool->record_bytes;
}

void sf_spool_append(sf_spool *spool, int worker, size_t bucket, const uint8_t *records,
                     size_t count) {
    sf_block_cursor *cursor = cursor_of(spool, worker, bucket);
    for (size_t left = count * spool->record_bytes; left > 0;) {
        if (cursor->next == cursor->end)
            sf_spool_next_block(spool, worker, bucket);
        size_t bytes = io_min(left, (size_t)(cursor->end - cursor->next));
        memcpy(cursor->next, records, bytes);
        cursor->next += bytes;
        records += bytes;
        left -= bytes;
    }
}

/* Joins all workers' open blocks of a bucket, so that only its last block is partial. */
static bool finish_bucket(void *state, int worker, uint64_t bucket) {
    sf_spool *spool = state;
    for (int other = 0; other < spool->job->threads; other++) {
        sf_block_cursor *cursor = cursor_of(spool, other, bucket);
        if (other != worker && records_in(spool, cursor) > 0)
            sf_spool_append(spool, worker, bucket, block_of(spool, cursor),
                            records_in(spool, cursor));
    }
    sf_block_cursor *own = cursor_of(spool, worker, bucket);
    size_t records = records_in(spool, own);
    bool is_left =
        records > 0 && !(spool->dock && sf_dock_park(spool, bucket, block_of(spool, own), records));
    sf_backlog_finish(spool, worker, bucket, is_left ? block_of(spool, own) : NULL, records);
    return true;
}

static bool finish_buckets(sf_spool *spool, uint64_t from, uint64_t to) {
    return sf_parallel_local(spool->job, (sf_range){from, to}, finish_bucket, spool) &&
           sf_backlog_wait(spool);
}

static void close_writers(sf_spool *spool) {
    if (spool->backlog)
        sf_backlog_wait(spool);
    free(spool->dock);
    free(spool->backlog);
    free(spool->cursors);
    spool->dock = NULL;
    spool->backlog = NULL;
    spool->cursors = NULL;
}

static bool count_starts(sf_spool *spool) {
    for (size_t bucket = spool->owned.from; bucket < spool->owned.to; bucket++)
        spool->starts[bucket + 1] = spool->buckets[bucket].count;
    if (spool->shared && !sf_combine(spool->job, SF_SUM, spool->starts + 1, spool->bucket_count))
        return false;
    for (size_t bucket = 0; bucket < spool->bucket_count; bucket++)
        spool->starts[bucket + 1] += spool->starts[bucket];
    return true;
}

bool sf_spool_ship(sf_spool *spool) {
    return !spool->shared || sf_exchange_buckets(spool, false);
}

bool sf_spool_seal(sf_spool *spool) {
    bool ok = finish_buckets(spool, 0, spool->owned.from) &&
              finish_buckets(spool, spool->owned.to, spool->bucket_count) &&
              (!spool->shared || sf_exchange_buckets(spool, true)) &&
              finish_buckets(spool, spool->owned.from, spool->owned.to) && count_starts(spool);
    close_writers(spool);
    sf_release(spool->job, spool->mark);
    return ok;
}

void sf_spool_close(sf_spool *spool) {
    bool holds_arena = spool->cursors && spool->mark < sf_mark(spool->job);
    close_writers(spool);
    if (holds_arena)
        sf_release(spool->job, spool->mark);
    for (size_t bucket = 0; spool->buckets && bucket < spool->bucket_count; bucket++) {
        sf_spool_free(spool, bucket, SF_NO_BLOCK);
        free(spool->buckets[bucket].pages.items);
    }
    free(spool->buckets);
    free(spool->starts);
    *spool = (sf_spool){0};
}

void sf_spool_load(sf_spool *spool, int worker, io_ticket *ticket, size_t bucket, sf_range blocks,
                   uint8_t *buffer) {
    size_t per_page = sf_spool_blocks_per_page(spool);
    for (uint64_t from = blocks.from, to; from < blocks.to; from = to) {
        to = io_min(blocks.to, (from / per_page + 1) * per_page);
        size_t last_bytes = sf_spool_block_count(spool, bucket, to - 1) * spool->record_bytes;
        io_scratch_read(&spool->job->scratch, &spool->job->queues[worker], ticket,
                        spool->buckets[bucket].pages.items[from / per_page],
                        buffer + (from - blocks.from) * spool->block_bytes,
                        (to - 1 - from) * spool->block_bytes + io_align_up(last_bytes),
                        from % per_page * spool->block_bytes);
    }
}

void sf_spool_free(sf_spool *spool, size_t bucket, uint64_t keep_from) {
    sf_bucket *freed = &spool->buckets[bucket];
    size_t end = io_min(keep_from / sf_spool_blocks_per_page(spool), freed->pages.count);
    for (; freed->pages_freed < end; freed->pages_freed++)
        io_scratch_give(&spool->job->scratch, freed->pages.items[freed->pages_freed]);
}
