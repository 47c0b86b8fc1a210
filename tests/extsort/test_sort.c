#include "extsort/sort.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tiers.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(sort, .init = sandbox_enter, .fini = sandbox_leave);

static int compare_words(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a;
    uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* A record is a key of 8 + 3 bytes, then the item's number in 5. */
enum { KEY_BYTES = 11, RECORD_BYTES = 16, TASKS = 5, CHUNK = 100 };

typedef struct sort_item {
    uint64_t prefix, rest, number;
} sort_item;

typedef struct sort_case {
    size_t count;
    sort_item *items, *sorted;
    uint64_t *group_rows;
    const sf_ordering *ordering;
} sort_case;

static sort_item item_of(const uint8_t *record) {
    return (sort_item){io_load64(record), io_load(record + 8, 3), io_load(record + KEY_BYTES, 5)};
}

static int compare_items(const void *a, const void *b) {
    const sort_item *left = a;
    const sort_item *right = b;
    int order = compare_words(&left->prefix, &right->prefix);
    order = order ? order : compare_words(&left->rest, &right->rest);
    return order ? order : compare_words(&left->number, &right->number);
}

static bool produce(void *state, sf_sink *sink, uint64_t task) {
    const sort_case *test = state;
    sf_range range = sf_part(test->count, task, TASKS);
    for (uint64_t first = range.from; first < range.to; first += CHUNK) {
        size_t count = io_min(CHUNK, range.to - first);
        uint64_t prefixes[CHUNK];
        uint16_t picked[CHUNK + 32];
        uint8_t records[CHUNK * RECORD_BYTES + SF_RECORD_SLACK] = {0};
        for (size_t i = 0; i < count; i++)
            prefixes[i] = test->items[first + i].prefix;
        count = sf_sink_pick(sink, first, prefixes, count, picked);
        for (size_t i = 0; i < count; i++) {
            const sort_item *from = &test->items[first + picked[i]];
            io_store64(records + i * RECORD_BYTES, from->prefix);
            io_store64(records + i * RECORD_BYTES + 8, from->rest | from->number << 24);
        }
        sf_sink_put(sink, records, count);
    }
    return true;
}

static bool in_one_group(const sf_ordering *ordering, sort_item a, sort_item b) {
    if (ordering->ties)
        return ((a.prefix ^ b.prefix) & ordering->group_mask) == 0;
    return a.prefix == b.prefix && a.rest == b.rest;
}

static bool consume(void *state, sf_run *run) {
    const sort_case *test = state;
    const uint8_t *above = run->previous;
    uint64_t row = run->first_row;
    uint64_t group_row = test->ordering->ties ? run->group_row : run->key_row;
    const uint64_t *entries;
    for (size_t count; (count = sf_run_next(run, &entries)) > 0;) {
        for (size_t i = 0; i < count; i++, row++) {
            const uint8_t *record = sf_entry_record(run->base, entries[i]);
            bool continues =
                test->ordering->ties
                    ? above && in_one_group(test->ordering, item_of(above), item_of(record))
                    : run->uniform || (entries[i] & SF_SAME_KEY);
            test->group_rows[row] = group_row = continues ? group_row : row;
            test->sorted[row] = item_of(record);
            above = record;
        }
    }
    return true;
}

/* Rows that differ from qsort's, which may order equal keys otherwise unless ties are broken. */
static size_t count_wrong(const sort_case *test) {
    size_t wrong = 0;
    for (size_t row = 0, group_row = 0; row < test->count; row++) {
        if (row > 0 && !in_one_group(test->ordering, test->items[row - 1], test->items[row]))
            group_row = row;
        wrong += test->group_rows[row] != group_row ||
                 !in_one_group(test->ordering, test->sorted[row], test->items[row]);
    }
    if (!test->ordering->ties)
        qsort(test->sorted, test->count, sizeof(sort_item), compare_items);
    return wrong + (memcmp(test->sorted, test->items, test->count * sizeof(sort_item)) != 0);
}

/* Of every eight items, `equal` share one key, and the others are skewed. */
static void check(sf_job *job, size_t count, unsigned equal, bool break_ties, uint64_t seed) {
    sf_job_plan(job, count);
    sort_case test = {count, calloc(count + 1, sizeof(sort_item)),
                      calloc(count + 1, sizeof(sort_item)), calloc(count + 1, sizeof(uint64_t)),
                      NULL};
    for (size_t i = 0; i < count; i++) {
        sort_item skewed = {random_next(&seed), random_below(&seed, 3), i};
        skewed.prefix >>= random_below(&seed, 64);
        test.items[i] = random_below(&seed, 8) < equal ? (sort_item){1 << 20, 1, i} : skewed;
    }
    /* The number's top byte is 0, so four bytes break ties as well as five. */
    sf_tie_breaker by_number = {
        .ranks_at = KEY_BYTES, .rank_bytes = 4 + (unsigned)(seed % 2), .rank_mask = UINT32_MAX};
    sf_ties_choose(&by_number, 0, 0, 0);
    sf_ties_group(&by_number, 0, 0, 0);
    sf_sort_spec spec = {.ordering = sf_ordering_by_key(KEY_BYTES, RECORD_BYTES),
                         .items = count,
                         .memory = sf_working_memory(job),
                         .round_bytes = count * RECORD_BYTES / (1 + random_below(&seed, 4)),
                         .state = &test,
                         .tasks = TASKS,
                         .produce = produce,
                         .consume = consume};
    if (break_ties) {
        spec.ordering.ties = &by_number;
        spec.ordering.group_mask = UINT64_MAX << 10;
    }
    test.ordering = &spec.ordering;
    cr_assert(sf_sort(job, &spec), "%s", job->message);
    qsort(test.items, count, sizeof(sort_item), compare_items);
    cr_assert_eq(count_wrong(&test), 0);
    free(test.items);
    free(test.sorted);
    free(test.group_rows);
    job_free(job);
}

TEST_EACH_TIER(sort, skewed_and_equal_keys_in_tiny_buckets) {
    static const int threads[] = {1, 2, 3, 7};
    uint64_t seed = 2;
    for (unsigned round = 0; round < 72; round++) {
        sf_tuning tuning = {.on_disk = round % 7 == 0, .max_tier = tier};
        tuning.max_items = 8 + random_below(&seed, 60);
        tuning.max_buckets = 2 + random_below(&seed, 8);
        size_t count = round < 4 ? round : random_below(&seed, 2000);
        check(job_new(threads[round / 2 % 4], round % 3 ? SF_IO_AUTO : SF_IO_SYNC, tuning), count,
              round % 9, round % 2, round);
    }
}

Test(sort, more_equal_keys_than_memory_holds) {
    check(job_new(2, SF_IO_AUTO, (sf_tuning){0}), 1000000, 7, false, 3);
}

Test(sort, scratch_is_that_of_one_round) {
    cr_assert_eq(sf_sort_scratch(0, 1600), 0);
    cr_assert_eq(sf_sort_scratch(6400, 0), 6800);
    cr_assert_eq(sf_sort_scratch(6400, 1600), 1700, "four rounds, not five");
    cr_assert_eq(sf_sort_scratch(6400, 1599), 1360);
}
