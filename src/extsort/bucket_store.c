#include "extsort/bucket_store.h"

#include "extsort/exchange.h"
#include "extsort/write_behind.h"

#include <stdlib.h>

/* A write of this size costs little more for each byte than a longer one. */
#define GOOD_REQUEST (256 * SF_KIB)

/* A request in smaller parts than this is slow. */
#define GOOD_BLOCK (16 * SF_KIB)

enum {
    CACHED_BUCKETS = 1024,   /* beyond this, the open blocks' ends leave the first-level cache */
    BUCKETS_PER_WORKER = 32, /* so that the last ones leave few workers idle */
    CURSORS_PER_LINE = 64 / sizeof(sf_block_cursor),
    LEAST_SPARES = 2,
    MOST_SHRINKAGE = 4, /* bounds the room that a block needs once it is unpacked */
};

typedef struct sf_open_block {
    uint8_t *start;          /* NULL before the first record */
    uint32_t records, bytes; /* before the open segment */
} sf_open_block;

/* Half the memory or more is left to full blocks. Those that wait in a bucket are on average half
 * of what it has when it is next written. */
size_t sf_bucket_store_fanout(const sf_job *job, size_t memory, size_t request_bytes) {
    size_t most = job->config.tuning.max_buckets ? job->config.tuning.max_buckets : SIZE_MAX;
    size_t by_blocks = memory / (size_t)job->threads / GOOD_BLOCK;
    return io_max(io_min(io_min(memory / request_bytes, by_blocks), most), 2);
}

size_t sf_bucket_store_good_fanout(const sf_job *job, size_t memory) {
    size_t workers = (size_t)job->threads * (size_t)job->mpi_ranks;
    return io_min(sf_bucket_store_fanout(job, memory, GOOD_REQUEST),
                  io_max(CACHED_BUCKETS, BUCKETS_PER_WORKER * workers));
}

/* The blocks that a store cannot do without. */
static size_t least_blocks(const sf_bucket_store *store) {
    return (size_t)store->job->threads * (sf_open_blocks_per_worker(store) + LEAST_SPARES) +
           (store->shared ? SF_EXCHANGE_BLOCKS : 0);
}

/* A divisor of the scratch page that the records would fill. Open blocks take a quarter of the
 * memory, or up to half if they would be small. */
static size_t choose_block_bytes(const sf_bucket_store *store, const sf_bucket_store_spec *spec) {
    size_t threads = (size_t)store->job->threads;
    size_t half = spec->memory / 2 / least_blocks(store);
    size_t most = io_min(io_max(half / 2, io_min(half, GOOD_BLOCK)),
                         spec->records * spec->record_bytes / (spec->buckets * threads));
    if (spec->largest_block)
        most = io_min(most, spec->largest_block);
    size_t page = store->job->scratch.page_bytes;
    size_t block = io_max(io_align_down(io_min(most, page)), IO_ALIGN);
    while (block > IO_ALIGN && page % block != 0)
        block -= IO_ALIGN;
    return block;
}

static bool open_writers(sf_bucket_store *store, const sf_bucket_store_spec *spec) {
    sf_job *job = store->job;
    size_t threads = (size_t)job->threads;
    size_t left = spec->memory / store->block_bytes;
    left -= io_min(left, least_blocks(store));
    size_t queued = store->shared && spec->sends_early ? left / 2 : 0;
    size_t for_sending = store->shared ? SF_EXCHANGE_BLOCKS + queued : 0;
    size_t useful = io_min((spec->buckets + 16 * threads) * SF_AMPLE_REQUEST / 4,
                           spec->records * spec->record_bytes);
    size_t spares = io_min(left - queued, useful / store->block_bytes) / threads + LEAST_SPARES;
    size_t own_bytes = threads * (sf_open_blocks_per_worker(store) + spares) * store->block_bytes;
    store->cursor_stride = (spec->buckets / CURSORS_PER_LINE + 2) * CURSORS_PER_LINE;
    store->cursors =
        sf_calloc(job, (size_t)store->lanes * store->cursor_stride, sizeof *store->cursors);
    store->open_blocks =
        sf_calloc(job, (size_t)store->lanes * store->cursor_stride, sizeof *store->open_blocks);
    uint8_t *blocks = sf_alloc(job, own_bytes + for_sending * store->block_bytes);
    return store->cursors && store->open_blocks && blocks &&
           sf_write_behind_open(store, blocks, spares) &&
           (!store->shared || sf_send_queue_open(store, blocks + own_bytes, for_sending));
}

bool sf_bucket_store_open(sf_bucket_store *store, sf_job *job, const sf_bucket_store_spec *spec) {
    *store = (sf_bucket_store){.job = job,
                               .record_bytes = spec->record_bytes,
                               .bucket_count = spec->buckets,
                               .lanes = job->threads * (spec->two_lanes ? 2 : 1),
                               .mark = sf_mark(job),
                               .shared = spec->shared && job->mpi_ranks > 1};
    if (!job->scratch.io)
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "scratch was used before it was planned");
    store->owned = store->shared ? sf_share(job, spec->buckets) : (sf_range){0, spec->buckets};
    store->block_bytes = choose_block_bytes(store, spec);
    store->block_records = sf_limit(job, MOST_SHRINKAGE * store->block_bytes / spec->record_bytes);
    /* Packing pays only where it saves a transfer. */
    uint64_t in_memory = (uint64_t)job->scratch.memory_pages * job->scratch.page_bytes;
    store->format = sf_segment_format_for(
        job, spec->record_bytes, spec->records * spec->record_bytes > in_memory, store->shared);
    store->buckets = sf_calloc(job, spec->buckets, sizeof *store->buckets);
    store->starts = sf_calloc(job, spec->buckets + 1, sizeof *store->starts);
    for (size_t bucket = 0; store->buckets && bucket < spec->buckets; bucket++)
        store->buckets[bucket] = (sf_bucket){.lock = PTHREAD_MUTEX_INITIALIZER};
    return store->buckets && store->starts && open_writers(store, spec);
}

static sf_block_cursor *cursor_of(const sf_bucket_store *store, int lane, size_t bucket) {
    return &store->cursors[(size_t)lane * store->cursor_stride + bucket];
}

static sf_open_block *open_block_of(const sf_bucket_store *store, int lane, size_t bucket) {
    return &store->open_blocks[(size_t)lane * store->cursor_stride + bucket];
}

/* The records that the next segment of a block can take. */
static size_t segment_room(const sf_bucket_store *store, const sf_open_block *open) {
    size_t left = store->block_bytes - SF_RECORD_SLACK - open->bytes;
    left = io_min(left - io_min(left, SF_SEGMENT_HEADER), SF_SEGMENT_BYTES);
    return io_min(left / store->record_bytes, store->block_records - open->records);
}

/* Packs the open segment, and brings the block's header up to date. Returns that. */
static sf_block_header close_segment(sf_bucket_store *store, int lane, size_t bucket) {
    sf_open_block *open = open_block_of(store, lane, bucket);
    const sf_block_cursor *cursor = cursor_of(store, lane, bucket);
    if (!open->start)
        return (sf_block_header){0};
    uint8_t *segment = open->start + open->bytes;
    size_t count = (size_t)(cursor->next - segment - SF_SEGMENT_HEADER) / store->record_bytes;
    open->records += (uint32_t)count;
    open->bytes = (uint32_t)(sf_segment_pack(&store->format, segment, count) - open->start);
    sf_block_header header = {open->records, open->bytes, segment_room(store, open) == 0};
    memcpy(open->start, &header, sizeof header);
    return header;
}

void sf_bucket_store_next_segment(sf_bucket_store *store, int lane, size_t bucket) {
    int worker = lane % store->job->threads;
    sf_open_block *open = open_block_of(store, lane, bucket);
    if (!open->start) {
        *open =
            (sf_open_block){sf_write_behind_first_block(store, worker), 0, sizeof(sf_block_header)};
    } else if (close_segment(store, lane, bucket).is_full) {
        uint8_t *spare = sf_send_queue_add(store, bucket, open->start);
        *open =
            (sf_open_block){spare ? spare : sf_write_behind_add(store, worker, bucket, open->start),
                            0, sizeof(sf_block_header)};
    }
    uint8_t *records = open->start + open->bytes + SF_SEGMENT_HEADER;
    *cursor_of(store, lane, bucket) =
        (sf_block_cursor){records, records + segment_room(store, open) * store->record_bytes};
}

static void append_records(sf_bucket_store *store, int worker, size_t bucket,
                           const uint8_t *records, size_t count) {
    sf_block_cursor *cursor = cursor_of(store, worker, bucket);
    for (size_t left = count * store->record_bytes; left > 0;) {
        if (cursor->next == cursor->end)
            sf_bucket_store_next_segment(store, worker, bucket);
        size_t bytes = io_min(left, (size_t)(cursor->end - cursor->next));
        memcpy(cursor->next, records, bytes);
        cursor->next += bytes;
        records += bytes;
        left -= bytes;
    }
}

void sf_bucket_store_append(sf_bucket_store *store, int worker, size_t bucket,
                            const uint8_t *block) {
    uint8_t room[SF_SEGMENT_BYTES + SF_RECORD_SLACK];
    const uint8_t *end = block + sf_header_of(block).bytes;
    for (const uint8_t *segment = block + sizeof(sf_block_header); segment < end;) {
        size_t count;
        const uint8_t *records = sf_segment_unpack(&store->format, &segment, room, &count);
        append_records(store, worker, bucket, records, count);
    }
}

/* Joins all lanes' open blocks of a bucket, so that only its last block is partial. */
static bool finish_bucket(void *state, int worker, uint64_t bucket) {
    sf_bucket_store *store = state;
    for (int other = 0; other < store->lanes; other++)
        if (other != worker && close_segment(store, other, bucket).records > 0)
            sf_bucket_store_append(store, worker, bucket,
                                   open_block_of(store, other, bucket)->start);
    uint8_t *last = close_segment(store, worker, bucket).records > 0
                        ? open_block_of(store, worker, bucket)->start
                        : NULL;
    if (last && sf_send_queue_add(store, bucket, last))
        last = NULL;
    sf_write_behind_finish(store, worker, bucket, last);
    IO_INVARIANT(store->buckets[bucket].waiting.count == 0);
    return true;
}

static bool finish_buckets(sf_bucket_store *store, uint64_t from, uint64_t to) {
    return sf_parallel_local(store->job, (sf_range){from, to}, finish_bucket, store) &&
           sf_write_behind_wait(store);
}

static void close_writers(sf_bucket_store *store) {
    if (store->write_behind)
        sf_write_behind_wait(store);
    free(store->send_queue);
    free(store->write_behind);
    free(store->cursors);
    free(store->open_blocks);
    store->open_blocks = NULL;
    store->send_queue = NULL;
    store->write_behind = NULL;
    store->cursors = NULL;
}

static bool count_starts(sf_bucket_store *store) {
    for (size_t bucket = store->owned.from; bucket < store->owned.to; bucket++)
        store->starts[bucket + 1] = store->buckets[bucket].count;
    if (store->shared && !sf_combine(store->job, SF_SUM, store->starts + 1, store->bucket_count))
        return false;
    for (size_t bucket = 0; bucket < store->bucket_count; bucket++)
        store->starts[bucket + 1] += store->starts[bucket];
    return true;
}

bool sf_bucket_store_seal(sf_bucket_store *store) {
    IO_INVARIANT(sf_bucket_store_is_filling(store));
    bool ok = finish_buckets(store, 0, store->owned.from) &&
              finish_buckets(store, store->owned.to, store->bucket_count) &&
              sf_exchange_buckets(store, true) &&
              finish_buckets(store, store->owned.from, store->owned.to) && count_starts(store);
    close_writers(store);
    sf_release(store->job, store->mark);
    return ok;
}

void sf_bucket_store_close(sf_bucket_store *store) {
    bool holds_arena = sf_bucket_store_is_filling(store) && store->mark < sf_mark(store->job);
    close_writers(store);
    if (holds_arena)
        sf_release(store->job, store->mark);
    for (size_t bucket = 0; store->buckets && bucket < store->bucket_count; bucket++) {
        sf_bucket_free(store, bucket, SF_NO_BLOCK);
        free(store->buckets[bucket].pages.items);
    }
    free(store->buckets);
    free(store->starts);
    *store = (sf_bucket_store){0};
}

void sf_bucket_load(sf_bucket_store *store, int worker, io_ticket *ticket, size_t bucket,
                    sf_range blocks, uint8_t *buffer) {
    size_t per_page = sf_blocks_per_page(store);
    for (uint64_t from = blocks.from, to; from < blocks.to; from = to) {
        to = io_min(blocks.to, (from / per_page + 1) * per_page);
        size_t last_bytes = to == sf_bucket_blocks(store, bucket)
                                ? store->buckets[bucket].last_bytes
                                : store->block_bytes;
        io_scratch_read(&store->job->scratch, &store->job->queues[worker], ticket,
                        store->buckets[bucket].pages.items[from / per_page],
                        buffer + (from - blocks.from) * store->block_bytes,
                        (to - 1 - from) * store->block_bytes + last_bytes,
                        from % per_page * store->block_bytes);
    }
}

void sf_bucket_free(sf_bucket_store *store, size_t bucket, uint64_t keep_from) {
    sf_bucket *freed = &store->buckets[bucket];
    size_t end = io_min(keep_from / sf_blocks_per_page(store), freed->pages.count);
    for (; freed->pages_freed < end; freed->pages_freed++)
        io_scratch_give(&store->job->scratch, freed->pages.items[freed->pages_freed]);
}
