#include "extsort/spool.h"

#include "extsort/exchange.h"

#include <stdlib.h>

enum {
    MOST_BUCKETS = 1024, /* beyond this, the open blocks' ends fall out of the first-level cache */
    MOST_IN_FLIGHT = 32,
    CURSORS_PER_LINE = 64 / sizeof(sf_block_cursor),
};

/* A worker has one block for each bucket, and some spare ones for the writes in flight. */
typedef struct sf_spool_writer {
    uint8_t *unused; /* blocks not yet handed out */
    size_t spares;
    size_t written;
    struct {
        uint8_t *block;
        io_ticket ticket;
    } in_flight[MOST_IN_FLIGHT];
} sf_spool_writer;

static size_t spare_blocks(size_t buckets) {
    return io_min(buckets / 8 + 2, MOST_IN_FLIGHT);
}

size_t sf_spool_fanout(const sf_job *job, size_t memory, size_t block_bytes) {
    size_t blocks = memory / (size_t)job->threads / block_bytes;
    size_t overhead = spare_blocks(blocks) + (job->ranks > 1 ? SF_EXCHANGE_BLOCKS : 0) + 1;
    size_t most = job->config.tuning.max_buckets ? job->config.tuning.max_buckets : MOST_BUCKETS;
    return io_max(io_min(blocks > overhead ? blocks - overhead : 0, most), 2);
}

static size_t dock_blocks(const sf_spool *spool, const sf_spool_spec *spec) {
    size_t berths = spec->shipped ? (size_t)spool->job->threads * spec->buckets / 2 : 0;
    return spool->shared ? SF_EXCHANGE_BLOCKS + berths : 0;
}

/* The largest divisor of the scratch page that the memory allows and the records would fill. */
static size_t choose_block_bytes(const sf_spool *spool, const sf_spool_spec *spec) {
    size_t threads = (size_t)spool->job->threads;
    size_t blocks =
        threads * (spec->buckets + spare_blocks(spec->buckets)) + dock_blocks(spool, spec);
    size_t most = io_min(spec->memory / blocks,
                         spec->records * spec->record_bytes / (spec->buckets * threads));
    if (spec->largest_block)
        most = io_min(most, spec->largest_block);
    size_t page = spool->job->scratch.page_bytes;
    size_t block = io_max(io_align_down(io_min(most, page)), IO_ALIGN);
    while (block > IO_ALIGN && page % block != 0)
        block -= IO_ALIGN;
    return block;
}

static bool open_writers(sf_spool *spool, size_t docked) {
    sf_job *job = spool->job;
    size_t threads = (size_t)job->threads;
    size_t spares = spare_blocks(spool->bucket_count);
    size_t worker_bytes = (spool->bucket_count + spares) * spool->block_bytes;
    spool->cursor_stride = (spool->bucket_count / CURSORS_PER_LINE + 2) * CURSORS_PER_LINE;
    spool->cursors = sf_calloc(job, threads * spool->cursor_stride, sizeof *spool->cursors);
    spool->writers = sf_calloc(job, threads, sizeof *spool->writers);
    uint8_t *blocks = sf_alloc(job, threads * worker_bytes + docked * spool->block_bytes);
    if (!spool->cursors || !spool->writers || !blocks)
        return false;
    for (size_t worker = 0; worker < threads; worker++)
        spool->writers[worker] =
            (sf_spool_writer){.unused = blocks + worker * worker_bytes, .spares = spares};
    return !spool->shared || sf_dock_open(spool, blocks + threads * worker_bytes, docked);
}

bool sf_spool_open(sf_spool *spool, sf_job *job, const sf_spool_spec *spec) {
    *spool = (sf_spool){.job = job,
                        .record_bytes = spec->record_bytes,
                        .bucket_count = spec->buckets,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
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
    return spool->buckets && spool->starts && open_writers(spool, dock_blocks(spool, spec));
}

static size_t blocks_per_page(const sf_spool *spool) {
    return spool->job->scratch.page_bytes / spool->block_bytes;
}

static bool add_page(sf_spool *spool, sf_bucket *bucket) {
    if (bucket->page_count == bucket->page_room) {
        size_t room = bucket->page_room + bucket->page_room / 2 + 4;
        io_page *pages = realloc(bucket->pages, room * sizeof *pages);
        if (!pages)
            return sf_fail(spool->job, SUFFORGE_ERROR_MEMORY, "the system is out of memory");
        bucket->pages = pages;
        bucket->page_room = room;
    }
    io_page page = io_scratch_take(&spool->job->scratch);
    if (page != IO_NO_PAGE)
        bucket->pages[bucket->page_count++] = page;
    return page != IO_NO_PAGE;
}

/* Finds the place of a bucket's next block. */
static io_page place_block(sf_spool *spool, sf_bucket *bucket, size_t records, size_t *offset) {
    io_page page = IO_NO_PAGE;
    pthread_mutex_lock(&spool->lock);
    size_t slot = bucket->count / spool->block_records % blocks_per_page(spool);
    if (spool->job->status == SUFFORGE_OK && (slot > 0 || add_page(spool, bucket))) {
        page = bucket->pages[bucket->page_count - 1];
        bucket->count += records;
    }
    pthread_mutex_unlock(&spool->lock);
    *offset = slot * spool->block_bytes;
    return page;
}

static uint8_t *fresh_block(sf_spool *spool, sf_spool_writer *writer) {
    uint8_t *block = writer->unused;
    writer->unused += spool->block_bytes;
    return block;
}

uint8_t *sf_spool_write_block(sf_spool *spool, int worker, size_t bucket, uint8_t *block,
                              size_t records) {
    uint8_t *exchanged = spool->dock ? sf_dock_park(spool, bucket, block, records) : NULL;
    if (exchanged)
        return exchanged;
    sf_spool_writer *writer = &spool->writers[worker];
    io_queue *queue = &spool->job->queues[worker];
    size_t oldest = writer->written % writer->spares;
    io_ticket *ticket = &writer->in_flight[oldest].ticket;
    size_t offset;
    io_page page = place_block(spool, &spool->buckets[bucket], records, &offset);
    if (page == IO_NO_PAGE || !io_queue_wait(queue, ticket))
        return block;
    io_scratch_write(&spool->job->scratch, queue, ticket, page, block,
                     io_align_up(records * spool->record_bytes), offset);
    uint8_t *free_block = writer->in_flight[oldest].block;
    writer->in_flight[oldest].block = block;
    writer->written++;
    return free_block ? free_block : fresh_block(spool, writer);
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

void sf_spool_next_block(sf_spool *spool, int worker, size_t bucket) {
    sf_block_cursor *cursor = cursor_of(spool, worker, bucket);
    cursor->next = cursor->end
                       ? sf_spool_write_block(spool, worker, bucket, block_of(spool, cursor),
                                              records_in(spool, cursor))
                       : fresh_block(spool, &spool->writers[worker]);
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
    if (records_in(spool, cursor_of(spool, worker, bucket)) > 0)
        sf_spool_next_block(spool, worker, bucket);
    return true;
}

static bool wait_for_writes(sf_spool *spool) {
    bool ok = true;
    for (int worker = 0; worker < spool->job->threads; worker++)
        for (size_t i = 0; i < MOST_IN_FLIGHT; i++)
            ok &= io_queue_wait(&spool->job->queues[worker],
                                &spool->writers[worker].in_flight[i].ticket);
    return ok;
}

static bool finish_buckets(sf_spool *spool, uint64_t from, uint64_t to) {
    return sf_parallel_local(spool->job, (sf_range){from, to}, finish_bucket, spool) &&
           wait_for_writes(spool);
}

static void close_writers(sf_spool *spool) {
    if (spool->writers)
        wait_for_writes(spool);
    free(spool->dock);
    free(spool->writers);
    spool->dock = NULL;
    free(spool->cursors);
    spool->writers = NULL;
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
    bool holds_arena = spool->writers && spool->mark < sf_mark(spool->job);
    close_writers(spool);
    if (holds_arena)
        sf_release(spool->job, spool->mark);
    for (size_t bucket = 0; spool->buckets && bucket < spool->bucket_count; bucket++) {
        sf_spool_free(spool, bucket, SF_NO_BLOCK);
        free(spool->buckets[bucket].pages);
    }
    free(spool->buckets);
    free(spool->starts);
    *spool = (sf_spool){0};
}

void sf_spool_load(sf_spool *spool, int worker, io_ticket *ticket, size_t bucket, sf_range blocks,
                   uint8_t *buffer) {
    size_t per_page = blocks_per_page(spool);
    for (uint64_t from = blocks.from, to; from < blocks.to; from = to) {
        to = io_min(blocks.to, (from / per_page + 1) * per_page);
        size_t last_bytes = sf_spool_block_count(spool, bucket, to - 1) * spool->record_bytes;
        io_scratch_read(&spool->job->scratch, &spool->job->queues[worker], ticket,
                        spool->buckets[bucket].pages[from / per_page],
                        buffer + (from - blocks.from) * spool->block_bytes,
                        (to - 1 - from) * spool->block_bytes + io_align_up(last_bytes),
                        from % per_page * spool->block_bytes);
    }
}

void sf_spool_free(sf_spool *spool, size_t bucket, uint64_t keep_from) {
    sf_bucket *freed = &spool->buckets[bucket];
    size_t end = io_min(keep_from / blocks_per_page(spool), freed->page_count);
    for (; freed->pages_freed < end; freed->pages_freed++)
        io_scratch_give(&spool->job->scratch, freed->pages[freed->pages_freed]);
}
