#include "extsort/bucket_sort.h"

#include "extsort/reader.h"
#include "extsort/sampler.h"

#include <stdlib.h>

/* Offsets have 32 bits, and a larger bucket would delay a request to stop. */
#define LARGEST_BUCKET_BYTES (128 * SF_MIB)
#define FEWEST_RECORDS 8

sf_bucket_sorter sf_bucket_sorter_for(sf_job *job, const sf_sort_spec *spec, size_t memory) {
    size_t threads = (size_t)job->threads;
    size_t record_bytes = spec->ordering.record_bytes;
    size_t each = memory / threads - io_align_up(spec->consumer_bytes);
    /* Two buckets, since the next is read while one is sorted, and two arrays of entries. The
     * rest is for the blocks' padding and the last block's empty part. */
    size_t capacity = each / 16 * 14 / (2 * record_bytes + 2 * sizeof(uint64_t));
    capacity = sf_limit(job, io_min(capacity, LARGEST_BUCKET_BYTES / record_bytes));
    return (sf_bucket_sorter){.job = job,
                              .spec = spec,
                              .memory = each * threads,
                              .capacity = io_max(capacity, FEWEST_RECORDS),
                              .largest_block = each / 32,
                              .row = spec->first_row};
}

uint64_t sf_buckets_needed(const sf_bucket_sorter *sorter, uint64_t records) {
    return io_div_up(records, sorter->capacity * 2 / 3);
}

/* Some blocks of a bucket that become one run. */
typedef struct stored_run {
    size_t bucket;
    sf_range blocks;
    uint64_t bucket_row, group_row;
} stored_run;

typedef struct run_queue {
    const sf_bucket_sorter *sorter;
    sf_bucket_store *store;
    const sf_splitters *splitters;
    const stored_run *runs;
    size_t count;
    _Atomic size_t next;
    _Atomic uint64_t *uniform_rows; /* of a uniform bucket that its runs have taken, or NULL */
    uint8_t *memory; /* for each worker: blocks, their records, and two arrays of entries */
    size_t blocks_bytes, records_bytes, entries_bytes;
    sf_run_kernels kernels;
} run_queue;

static size_t most_records_of(const sf_bucket_store *store, const stored_run *part) {
    return io_min((part->blocks.to - part->blocks.from) * store->block_records,
                  store->buckets[part->bucket].count);
}

static size_t worker_bytes(const run_queue *all) {
    return all->blocks_bytes + all->records_bytes + 2 * all->entries_bytes;
}

static uint8_t *blocks_of(const run_queue *all, int worker) {
    return all->memory + (size_t)worker * worker_bytes(all);
}

/* Claims the next run, and starts reading it. */
static const stored_run *load_next(run_queue *all, int worker, io_ticket *ticket) {
    size_t next = all->next++;
    if (next >= all->count)
        return NULL;
    const stored_run *part = &all->runs[next];
    sf_bucket_load(all->store, worker, ticket, part->bucket, part->blocks, blocks_of(all, worker));
    return part;
}

/* Lays the records of a run that has been read side by side, and returns how many they are. */
static size_t unpack_run(const run_queue *all, int worker, const stored_run *part) {
    const sf_bucket_store *store = all->store;
    const uint8_t *block = blocks_of(all, worker);
    uint8_t *first = blocks_of(all, worker) + all->blocks_bytes;
    uint8_t *to = first;
    for (uint64_t i = part->blocks.from; i < part->blocks.to; i++, block += store->block_bytes) {
        const uint8_t *end = block + sf_header_of(block).bytes;
        size_t count;
        for (const uint8_t *segment = block + sizeof(sf_block_header); segment < end;
             to += count * store->record_bytes) {
            const uint8_t *records = sf_segment_unpack(&store->format, &segment, to, &count);
            if (records != to)
                memcpy(to, records, count * store->record_bytes);
        }
    }
    return (size_t)(to - first) / store->record_bytes;
}

static bool is_past(const sf_run *run, size_t row, const uint8_t *border) {
    return sf_record_is_past(run->ordering, sf_entry_record(run->base, run->entries[row]), border);
}

static bool sort_run(const run_queue *all, int worker, const stored_run *part, size_t count) {
    const sf_bucket_sorter *sorter = all->sorter;
    const sf_sort_spec *spec = sorter->spec;
    const sf_ordering *ordering = &spec->ordering;
    const uint8_t *below = sf_splitter_below(all->splitters, part->bucket);
    const uint8_t *above = sf_splitter_above(all->splitters, part->bucket);
    uint8_t *records = blocks_of(all, worker) + all->blocks_bytes;
    uint64_t *entries = (uint64_t *)(records + all->records_bytes);
    uint64_t rows_before = all->uniform_rows ? atomic_fetch_add(all->uniform_rows, count) : 0;
    sf_run run = {.worker = worker,
                  .extra = sorter->extras + (size_t)worker * io_align_up(spec->consumer_bytes),
                  .first_row = part->bucket_row + rows_before,
                  .key_row = part->bucket_row,
                  .count = count,
                  .base = records,
                  .previous = sf_splitter_is_inside(ordering, below) ? below : NULL,
                  .group_row = part->group_row,
                  .uniform = all->uniform_rows != NULL,
                  .ordering = ordering,
                  .kernels = &all->kernels,
                  .entries = entries,
                  .spare = entries + all->entries_bytes / sizeof *entries};
    if (!run.uniform)
        sf_bucket_free(all->store, part->bucket, SF_NO_BLOCK);
    sf_run_sort(&run, below ? sf_key_word(ordering, below, 0) : 0,
                above ? sf_key_word(ordering, above, 0) : ordering->masks[0]);
    if (!spec->consume(spec->state, &run))
        return false;
    /* A run is in order, so its ends show that all its records are in their bucket's range. */
    IO_INVARIANT(!below || run.next == 0 || is_past(&run, 0, below));
    IO_INVARIANT(!above || run.next == 0 || !is_past(&run, run.next - 1, above));
    return sf_advance(sorter->job, run.count);
}

static void sort_claimed_runs(void *state, int worker) {
    run_queue *all = state;
    sf_job *job = all->sorter->job;
    io_ticket ticket = {0};
    for (const stored_run *part = load_next(all, worker, &ticket); part;) {
        if (!io_queue_wait(&job->queues[worker], &ticket) || !sf_alive(job))
            return;
        size_t count = unpack_run(all, worker, part);
        /* Near the end, reading ahead would take the last runs from idle workers. */
        bool ahead = all->next + (size_t)job->threads <= all->count;
        const stored_run *next = ahead ? load_next(all, worker, &ticket) : NULL;
        bool ok = sf_succeeded(job, sort_run(all, worker, part, count));
        sf_end_task(job, worker);
        part = next || !ok ? next : load_next(all, worker, &ticket);
    }
}

static bool sort_runs(const sf_bucket_sorter *sorter, sf_bucket_store *store,
                      const sf_splitters *splitters, const stored_run *runs, size_t count,
                      _Atomic uint64_t *uniform_rows) {
    sf_job *job = sorter->job;
    size_t mark = sf_mark(job);
    size_t largest = 0;
    size_t most_blocks = 0;
    for (size_t i = 0; i < count; i++) {
        largest = io_max(largest, most_records_of(store, &runs[i]));
        most_blocks = io_max(most_blocks, runs[i].blocks.to - runs[i].blocks.from);
    }
    run_queue all = {.sorter = sorter,
                     .store = store,
                     .splitters = splitters,
                     .runs = runs,
                     .count = count,
                     .uniform_rows = uniform_rows,
                     .blocks_bytes = most_blocks * store->block_bytes,
                     .records_bytes =
                         io_align_up(largest * store->record_bytes + 2 * SF_RECORD_SLACK),
                     .entries_bytes = io_align_up((largest + SF_SLICE) * sizeof(uint64_t))};
    sf_run_kernels_open(&all.kernels, job, splitters->ordering);
    all.memory = sf_alloc(job, worker_bytes(&all) * (size_t)job->threads);
    bool ok = all.memory && sf_on_workers(job, sort_claimed_runs, &all);
    sf_release(job, mark);
    return ok;
}

/* A bucket of one key needs no sorting, and goes to the consumer as several runs. */
static bool consume_uniform(const sf_bucket_sorter *sorter, sf_bucket_store *store,
                            const sf_splitters *splitters, const stored_run *whole) {
    enum { AT_ONCE = 256 };
    uint64_t step = io_max(sorter->capacity / 4 / store->block_records, 1);
    stored_run runs[AT_ONCE];
    _Atomic uint64_t rows = 0;
    bool ok = true;
    for (uint64_t block = 0; ok && block < whole->blocks.to;) {
        size_t count = 0;
        for (; count < AT_ONCE && block < whole->blocks.to; block += step) {
            sf_range blocks = {block, io_min(block + step, whole->blocks.to)};
            runs[count++] =
                (stored_run){whole->bucket, blocks, whole->bucket_row, whole->group_row};
        }
        ok = sort_runs(sorter, store, splitters, runs, count, &rows);
        sf_bucket_free(store, whole->bucket, block);
    }
    return ok;
}

typedef struct bucket_sample {
    sf_sampler sampler;
    pthread_mutex_t lock;
    bool has_key;
    uint8_t key[8 * SF_MAX_KEY_WORDS];
    _Atomic bool keys_differ;
} bucket_sample;

static void sample_records(void *state, int worker, const uint8_t *records, size_t count,
                           uint64_t first) {
    (void)worker;
    bucket_sample *seen = state;
    const sf_ordering *ordering = seen->sampler.ordering;
    size_t bytes = ordering->record_bytes;
    sf_range slots = sf_sampler_slots(&seen->sampler, first, count);
    for (uint64_t slot = slots.from; slot < slots.to; slot++)
        memcpy(seen->sampler.records + slot * bytes,
               records + (sf_sampler_item(&seen->sampler, slot) - first) * bytes, bytes);
    pthread_mutex_lock(&seen->lock);
    if (!seen->has_key)
        memcpy(seen->key, records, ordering->key_bytes);
    seen->has_key = true;
    pthread_mutex_unlock(&seen->lock);
    for (size_t i = 0; i < count && !seen->keys_differ; i++)
        if (sf_compare_keys(ordering, seen->key, records + i * bytes) != 0)
            seen->keys_differ = true;
}

/* Samples a bucket: it is all of one key, or else gets splitters, which stay in the arena. */
static bool plan_split(const sf_bucket_sorter *sorter, sf_bucket_store *store, size_t bucket,
                       sf_splitters *splitters, bool *uniform) {
    sf_job *job = sorter->job;
    const sf_ordering *ordering = splitters->ordering;
    uint64_t records = store->buckets[bucket].count;
    size_t parts = io_min(io_max(sf_buckets_needed(sorter, records), 2 * (size_t)job->threads),
                          sf_bucket_store_fanout(job, sorter->memory / 2, 64 * SF_KIB));
    parts = io_min(parts, records / 4);
    splitters->items = sf_alloc(job, SF_SPLITTERS_AT_ONCE * parts * splitters->stride);
    size_t mark = sf_mark(job);
    bucket_sample seen = {.lock = PTHREAD_MUTEX_INITIALIZER};
    sf_sample sample;
    if (!splitters->items ||
        !sf_sampler_open(&seen.sampler, job, ordering, records, parts * SF_OVERSAMPLING) ||
        !sf_bucket_visit(store, bucket, sample_records, &seen) ||
        !sf_sampler_sort(&seen.sampler, job, &sample))
        return false;
    *uniform = !seen.keys_differ && !ordering->ties;
    for (size_t part = 1; part < parts; part++)
        sf_splitters_add(splitters, &sample, sample.count * part / parts, sample.count / parts);
    sf_release(job, mark);
    return true;
}

static void distribute_records(void *classifier, int worker, const uint8_t *records, size_t count,
                               uint64_t first) {
    (void)first;
    sf_distribute(classifier, worker, records, count);
}

static bool split_and_sort(sf_bucket_sorter *inner, sf_bucket_store *store, size_t bucket,
                           const sf_splitters *splitters) {
    sf_job *job = inner->job;
    sf_bucket_store parts = {0};
    sf_classifier classifier;
    bool ok =
        sf_bucket_store_open(&parts, job,
                             &(sf_bucket_store_spec){.record_bytes = store->record_bytes,
                                                     .buckets = splitters->count + 1,
                                                     .memory = inner->memory * 3 / 4,
                                                     .records = store->buckets[bucket].count,
                                                     .largest_block = inner->largest_block}) &&
        sf_classifier_open(&classifier, job, *splitters, &parts) &&
        sf_bucket_visit(store, bucket, distribute_records, &classifier) &&
        sf_bucket_store_seal(&parts);
    IO_INVARIANT(!ok || parts.starts[parts.bucket_count] == store->buckets[bucket].count);
    sf_bucket_free(store, bucket, SF_NO_BLOCK);
    ok = ok && sf_sort_buckets(inner, &parts, splitters);
    sf_bucket_store_close(&parts);
    return ok;
}

static bool sort_oversized(const sf_bucket_sorter *sorter, sf_bucket_store *store,
                           const sf_splitters *splitters, const stored_run *whole) {
    size_t mark = sf_mark(sorter->job);
    sf_splitters inner_splitters = {.ordering = splitters->ordering,
                                    .stride = splitters->stride,
                                    .lower = sf_splitter_below(splitters, whole->bucket),
                                    .upper = sf_splitter_above(splitters, whole->bucket)};
    sf_bucket_sorter inner = *sorter;
    inner.row = whole->bucket_row;
    inner.group_row = whole->group_row;
    bool uniform = false;
    bool ok = plan_split(sorter, store, whole->bucket, &inner_splitters, &uniform) &&
              (uniform ? consume_uniform(sorter, store, splitters, whole)
                       : split_and_sort(&inner, store, whole->bucket, &inner_splitters));
    sf_release(sorter->job, mark);
    return ok;
}

bool sf_sort_buckets(sf_bucket_sorter *sorter, sf_bucket_store *store,
                     const sf_splitters *splitters) {
    /* Buckets that fit are listed from the front, and the others from the back. */
    stored_run *runs = sf_calloc(sorter->job, store->bucket_count, sizeof *runs);
    size_t fitting = 0;
    size_t oversized = store->bucket_count;
    if (!runs)
        return false;
    for (size_t bucket = 0; bucket < store->bucket_count; bucket++) {
        const uint8_t *below = sf_splitter_below(splitters, bucket);
        uint64_t records = store->starts[bucket + 1] - store->starts[bucket];
        if (!sf_splitter_is_inside(splitters->ordering, below))
            sorter->group_row = sorter->row;
        sf_range blocks = {0, sf_bucket_blocks(store, bucket)};
        stored_run run = {bucket, blocks, sorter->row, sorter->group_row};
        if (records > 0 && bucket >= store->owned.from && bucket < store->owned.to)
            runs[records <= sorter->capacity ? fitting++ : --oversized] = run;
        sorter->row += records;
    }
    bool ok = sort_runs(sorter, store, splitters, runs, fitting, NULL);
    for (size_t i = store->bucket_count; ok && i > oversized; i--)
        ok = sort_oversized(sorter, store, splitters, &runs[i - 1]);
    free(runs);
    return ok;
}
