/* The table is a counting sort of the seeds by bucket, with atomic counters. */
#include "search/match/seeds.h"

enum { TASK_ITEMS = 1 << 16, BATCH = 64, CROWD = 128 };

static sf_range items_of(uint64_t task, size_t total) {
    return (sf_range){task * TASK_ITEMS, io_min((task + 1) * TASK_ITEMS, total)};
}

typedef struct seed_batch {
    size_t count;
    uint32_t entries[BATCH];
    uint32_t *counters[BATCH];
} seed_batch;

/* Takes seeds from the start of the range, and prefetches their buckets' counters. */
static void take_seeds(const sf_seed_table *table, sf_range *numbers, seed_batch *batch) {
    const sf_view *queries = table->queries;
    size_t length = table->plan.length;
    size_t count = 0;
    for (; numbers->from < numbers->to && count < BATCH; numbers->from++) {
        uint64_t position = sf_seed_position(table, (uint32_t)numbers->from);
        if (sf_clear_from(queries, position, length) < length)
            continue;
        uint64_t hash = sf_seed_hash(sf_view_at(queries, position), length);
        batch->entries[count] = ((uint32_t)hash & ~table->number_mask) | (uint32_t)numbers->from;
        batch->counters[count] = table->starts + sf_seed_bucket(table, hash);
        __builtin_prefetch(batch->counters[count++], 1);
    }
    batch->count = count;
}

static bool count_seeds(void *state, int worker, uint64_t task) {
    const sf_seed_table *table = state;
    seed_batch batch;
    (void)worker;
    for (sf_range numbers = items_of(task, table->seeds); numbers.from < numbers.to;) {
        take_seeds(table, &numbers, &batch);
        for (size_t i = 0; i < batch.count; i++)
            __atomic_fetch_add(batch.counters[i], 1, __ATOMIC_RELAXED);
    }
    return sf_alive(table->job);
}

/* Each counter goes down from its bucket's end to its start. */
static bool place_seeds(void *state, int worker, uint64_t task) {
    const sf_seed_table *table = state;
    seed_batch batch;
    uint32_t places[BATCH];
    (void)worker;
    for (sf_range numbers = items_of(task, table->seeds); numbers.from < numbers.to;) {
        take_seeds(table, &numbers, &batch);
        for (size_t i = 0; i < batch.count; i++) {
            places[i] = __atomic_sub_fetch(batch.counters[i], 1, __ATOMIC_RELAXED);
            __builtin_prefetch(table->entries + places[i], 1);
        }
        for (size_t i = 0; i < batch.count; i++)
            table->entries[places[i]] = batch.entries[i];
    }
    return sf_alive(table->job);
}

const uint8_t *sf_span_before(const sf_view *view, uint64_t position, size_t span) {
    bool whole =
        position - view->from >= span && sf_clear_from(view, position - span, span) == span;
    return whole ? sf_view_at(view, position - span) : NULL;
}

static const uint8_t *span_of(const sf_seed_table *table, uint32_t entry) {
    return sf_span_before(table->queries, sf_seed_position(table, entry), table->plan.span);
}

/* As memcmp, with NULL first. */
static int compare_spans(const sf_seed_table *table, const uint8_t *a, const uint8_t *b) {
    return a && b ? memcmp(a, b, table->plan.span) : (a != NULL) - (b != NULL);
}

static void sift_down(const sf_seed_table *table, uint32_t *heap, size_t at, size_t count) {
    uint32_t entry = heap[at];
    const uint8_t *span = span_of(table, entry);
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        if (child + 1 < count &&
            compare_spans(table, span_of(table, heap[child]), span_of(table, heap[child + 1])) < 0)
            child++;
        if (compare_spans(table, span, span_of(table, heap[child])) >= 0)
            break;
        heap[at] = heap[child];
    }
    heap[at] = entry;
}

/* A heapsort, which takes no memory, and linear time where the spans are equal. */
static void sort_by_span(const sf_seed_table *table, uint32_t *entries, size_t count) {
    for (size_t at = count / 2; at-- > 0;)
        sift_down(table, entries, at, count);
    while (count-- > 1) {
        uint32_t largest = entries[0];
        entries[0] = entries[count];
        entries[count] = largest;
        sift_down(table, entries, 0, count);
    }
}

static bool sort_crowds(void *state, int worker, uint64_t task) {
    const sf_seed_table *table = state;
    sf_range buckets = items_of(task, table->buckets);
    (void)worker;
    for (size_t bucket = buckets.from; bucket < buckets.to; bucket++) {
        size_t count = table->starts[bucket + 1] - table->starts[bucket];
        if (count > table->crowd)
            sort_by_span(table, table->entries + table->starts[bucket], count);
    }
    return sf_alive(table->job);
}

/* The first entry whose span compares with this one as `least` or more. */
static uint64_t bisect(const sf_seed_table *table, sf_range among, const uint8_t *span, int least) {
    while (among.from < among.to) {
        uint64_t middle = (among.from + among.to) / 2;
        if (compare_spans(table, span_of(table, table->entries[middle]), span) < least)
            among.from = middle + 1;
        else
            among.to = middle;
    }
    return among.from;
}

sf_range sf_seeds_after(const sf_seed_table *table, sf_range bucket, const uint8_t *span) {
    bucket.from = bisect(table, bucket, span, 0);
    bucket.to = bisect(table, bucket, span, 1);
    return bucket;
}

static bool for_items(sf_seed_table *table, size_t total, sf_task_fn run) {
    return sf_parallel_local(table->job, (sf_range){0, io_div_up(total, TASK_ITEMS)}, run, table);
}

bool sf_seed_table_build(sf_seed_table *table, sf_job *job, sf_seed_plan plan,
                         const sf_view *queries, sf_range window) {
    uint64_t first = io_round_up(window.from, plan.query_step);
    uint64_t end = io_min(window.to, queries->to + 1 - io_min(plan.length, queries->to + 1));
    size_t seeds = first < end ? io_div_up(end - first, plan.query_step) : 0;
    size_t buckets = seeds / 2 + 1;
    *table = (sf_seed_table){.job = job,
                             .plan = plan,
                             .queries = queries,
                             .first = first,
                             .seeds = seeds,
                             .buckets = buckets,
                             .crowd = sf_limit(job, 16 * CROWD) / 16,
                             .number_mask = (uint32_t)io_low_bits(io_bits_for(seeds)),
                             .starts = sf_alloc(job, (buckets + 1) * sizeof(uint32_t)),
                             .entries = sf_alloc(job, seeds * sizeof(uint32_t))};
    if (!table->starts || !table->entries)
        return false;
    memset(table->starts, 0, (buckets + 1) * sizeof(uint32_t));
    if (!for_items(table, seeds, count_seeds))
        return false;
    for (size_t bucket = 0; bucket < buckets; bucket++)
        table->starts[bucket + 1] += table->starts[bucket];
    return for_items(table, seeds, place_seeds) && for_items(table, buckets, sort_crowds);
}
