#include "extsort/reader.h"
#include "support/oracle.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>

TestSuite(store, .init = sandbox_enter, .fini = sandbox_leave);

/* A record is its task above its number there. */
enum { RECORD_BYTES = 8, TASK_SHIFT = 32, MOST_TASKS = 16 };

typedef struct store_case {
    sf_bucket_store store;
    uint64_t tasks, records; /* of each task */
} store_case;

static size_t bucket_of(const store_case *test, uint64_t record) {
    return random_below(&record, test->store.bucket_count);
}

static bool produce(void *state, int worker, uint64_t task) {
    store_case *test = state;
    const sf_bucket_store_producer producer = sf_bucket_store_producer_of(&test->store, worker);
    for (uint64_t i = 0; i < test->records; i++)
        io_store64(sf_bucket_store_push(&producer, bucket_of(test, task << TASK_SHIFT | i)),
                   task << TASK_SHIFT | i);
    return true;
}

/* Reads a bucket back, and counts its records that belong there. */
static uint64_t count_right(store_case *test, size_t bucket, uint8_t *buffer, size_t bytes) {
    sf_bucket_reader reader;
    sf_bucket_reader_open(&reader, &test->store, 0, bucket, buffer, bytes);
    uint64_t right = 0;
    uint64_t least = 0;
    size_t count;
    for (const uint8_t *records; (records = sf_bucket_read(&reader, &count));) {
        for (size_t i = 0; i < count; i++) {
            uint64_t record = io_load64(records + i * RECORD_BYTES);
            right += bucket_of(test, record) == bucket && (test->tasks > 1 || record >= least);
            least = record + 1;
        }
    }
    sf_bucket_reader_close(&reader);
    return right;
}

static void check(sf_job *job, store_case test, size_t buckets, size_t memory) {
    uint64_t records = test.tasks * test.records;
    sf_job_plan(job, 100000000);
    sf_bucket_store_spec spec = {
        .record_bytes = RECORD_BYTES, .buckets = buckets, .memory = memory, .records = records};
    cr_assert(sf_bucket_store_open(&test.store, job, &spec) &&
                  sf_parallel(job, test.tasks, produce, &test) && sf_bucket_store_seal(&test.store),
              "%s", job->message);
    size_t bytes = io_max(SF_MIB, SF_READER_SLOTS * test.store.block_bytes);
    uint8_t *buffer = sf_alloc(job, bytes);
    uint64_t right = 0;
    for (size_t bucket = 0; bucket < buckets; bucket++)
        right += count_right(&test, bucket, buffer, bytes);
    cr_assert_eq(right, records);
    cr_assert_eq(test.store.starts[buckets], records);
    sf_bucket_store_close(&test.store);
}

Test(store, one_producer_keeps_its_order_and_many_lose_nothing) {
    uint64_t seed = 1;
    for (unsigned round = 0; round < 24; round++) {
        io_faults faults = {.longest = round % 3 == 0 ? 5000 : 0};
        sf_tuning tuning = {
            .max_items = 1 + random_below(&seed, 40), .on_disk = true, .faults = &faults};
        sf_job *job = job_new(1 + (int)round % 4, round % 5 ? SF_IO_AUTO : SF_IO_SYNC, tuning);
        store_case test = {.tasks = round % 2 ? MOST_TASKS : 1};
        test.records = 2000 / test.tasks;
        /* The least memory leaves each worker just two spare blocks. */
        check(job, test, 1 + random_below(&seed, 9), round % 8 < 4 ? 0 : SF_MIB);
        job_free(job);
    }
}

Test(store, buckets_grow_with_the_workers_and_the_memory) {
    size_t memory = 16384 * SF_MIB;
    sf_job few = {.threads = 2, .mpi_ranks = 1};
    sf_job many = {.threads = 128, .mpi_ranks = 1};
    cr_assert_eq(sf_bucket_store_good_fanout(&few, memory), 1024);
    cr_assert_geq(sf_bucket_store_good_fanout(&many, memory), 16 * 128);
    cr_assert_eq(sf_bucket_store_fanout(&few, memory, SF_MIB), 16384);
}

Test(store, writes_stay_long_when_many_workers_share_the_memory) {
    enum { THREADS = 7, BUCKETS = 32 };
    size_t memory = 8 * SF_MIB;
    sf_job *job = job_new(THREADS, SF_IO_AUTO, (sf_tuning){.on_disk = true});
    check(job, (store_case){.tasks = MOST_TASKS, .records = 750000}, BUCKETS, memory);
    size_t own_share = memory / THREADS / BUCKETS;
    cr_assert_gt(job->io.counters.bytes_written / job->io.counters.writes, 2 * own_share);
    job_free(job);
}
