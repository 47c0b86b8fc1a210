#include "extsort/sort.h"

#include "extsort/bucket_sort.h"
#include "extsort/exchange.h"
#include "extsort/sampler.h"

#define SMALL_REQUEST (96 * SF_KIB)
#define SMALL_BUCKET_BYTES (512 * SF_KIB)

/* Past this many, one more pass over the producer costs more than splitting buckets again. */
enum { MOST_ROUNDS = 16 };

typedef struct sample_sort {
    sf_job *job;
    const sf_sort_spec *spec;
    sf_bucket_sorter sorter;
    size_t distribute_memory;
    size_t rounds, buckets; /* the buckets of one round */
    sf_splitters splitters; /* of all rounds */
    size_t round_ends[MOST_ROUNDS];

    sf_sink sink; /* what the workers' sinks have in common */
} sample_sort;

static bool produce_task(void *state, int worker, uint64_t task, uint8_t *extra) {
    const sample_sort *sort = state;
    sf_sink sink = sort->sink;
    sink.worker = sink.lane = worker;
    sink.extra = extra;
    return sort->spec->produce(sort->spec->state, &sink, task) &&
           sf_advance(sort->job, sink.uncounted);
}

/* MPI ranks take a task for each thread, and then send what that has left for the others. */
static bool run_producer(sample_sort *sort, const sf_sampler *sampler,
                         const sf_classifier *classifier) {
    sf_job *job = sort->job;
    sf_bucket_store *store = classifier ? classifier->store : NULL;
    sort->sink = (sf_sink){.sampler = sampler, .classifier = classifier};
    sf_range own = sf_share(job, sort->spec->tasks);
    uint64_t most = io_div_up(sort->spec->tasks, (uint64_t)job->mpi_ranks);
    uint64_t step = store && store->shared ? (uint64_t)job->threads : most;
    bool ok = true;
    for (uint64_t from = own.from; ok && from < own.from + most; from += step)
        ok =
            sf_parallel_buffered(job, (sf_range){io_min(from, own.to), io_min(from + step, own.to)},
                                 sort->spec->producer_bytes, produce_task, sort) &&
            (!store || sf_exchange_buckets(store, false));
    return ok;
}

static uint64_t rounds_for_scratch(uint64_t bytes, uint64_t round_bytes) {
    return round_bytes ? io_min(io_max(io_div_up(bytes, round_bytes), 1), MOST_ROUNDS) : 1;
}

/* Rounds are equal, and differ from their plan by a few hundredths. */
uint64_t sf_sort_scratch(uint64_t bytes, uint64_t round_bytes) {
    return bytes / rounds_for_scratch(bytes, round_bytes) / 16 * 17;
}

/* Small buckets are sorted in cache, so a round has as many as get writes of a good size; or more,
 * with smaller writes, and then more rounds, if that lets every bucket fit the memory. */
static void plan_rounds(sample_sort *sort) {
    const sf_sort_spec *spec = sort->spec;
    sf_job *job = sort->job;
    uint64_t records = spec->items - spec->first_row;
    uint64_t bytes = records * spec->ordering.record_bytes;
    uint64_t needed = sf_buckets_needed(&sort->sorter, records);
    size_t good = sf_bucket_store_good_fanout(job, sort->distribute_memory);
    size_t most = sf_bucket_store_fanout(job, sort->distribute_memory, SMALL_REQUEST);
    uint64_t by_scratch = rounds_for_scratch(bytes, spec->round_bytes);
    uint64_t by_memory = io_div_up(needed, most);
    sort->rounds = by_memory > MOST_ROUNDS ? by_scratch : io_max(by_memory, by_scratch);
    uint64_t workers = (uint64_t)job->threads * (uint64_t)job->mpi_ranks;
    uint64_t useful = io_max(2 * workers, bytes / sort->rounds / SMALL_BUCKET_BYTES);
    sort->buckets = io_min(io_max(io_min(good, useful), io_div_up(needed, sort->rounds)), most);
}

static void choose_splitters(sample_sort *sort, sf_sample sample) {
    sf_splitters *splitters = &sort->splitters;
    while (splitters->lower && sample.count > 0 &&
           !sf_record_is_past(splitters->ordering, sf_entry_record(sample.base, *sample.entries),
                              splitters->lower)) {
        sample.entries++;
        sample.count--;
    }
    size_t parts = sort->rounds * sort->buckets;
    for (size_t part = 1; part < parts && sample.count > 0; part++) {
        sf_splitters_add(splitters, &sample, sample.count * part / parts, sample.count / parts);
        if (part % sort->buckets == 0)
            sort->round_ends[part / sort->buckets - 1] = splitters->count;
    }
    sort->round_ends[sort->rounds - 1] = splitters->count + 1;
}

static bool plan_splitters(sample_sort *sort) {
    sf_job *job = sort->job;
    const sf_sort_spec *spec = sort->spec;
    const sf_ordering *ordering = &spec->ordering;
    size_t parts = sort->rounds * sort->buckets;
    sort->splitters.items = sf_alloc(job, SF_SPLITTERS_AT_ONCE * parts * sort->splitters.stride);
    size_t mark = sf_mark(job);
    /* Each sampled record has two entries. A resumed sort drops the sample's part that is done. */
    size_t fitting = io_min(sort->distribute_memory, SF_TIES_REACH) / 2 /
                     (ordering->record_bytes + 2 * sizeof(uint64_t));
    size_t scale = spec->items / (spec->items - spec->first_row);
    size_t wanted = io_min(parts * SF_OVERSAMPLING * scale, fitting);
    sf_sampler sampler;
    sf_sample sample;
    if (!sort->splitters.items || !sf_sampler_open(&sampler, job, ordering, spec->items, wanted) ||
        !run_producer(sort, &sampler, NULL) ||
        !sf_combine(job, SF_XOR, (uint64_t *)sampler.records,
                    io_div_up(sampler.slots * ordering->record_bytes, sizeof(uint64_t))) ||
        !sf_sampler_sort(&sampler, job, &sample))
        return false;
    choose_splitters(sort, sample);
    sf_release(job, mark);
    return true;
}

static bool consume_round(sample_sort *sort, sf_bucket_store *store,
                          const sf_splitters *splitters) {
    sf_job *job = sort->job;
    const sf_sort_spec *spec = sort->spec;
    sort->sorter.extras = sf_alloc(job, (size_t)job->threads * io_align_up(spec->consumer_bytes));
    bool ok = sort->sorter.extras && sf_sort_buckets(&sort->sorter, store, splitters);
    return (!spec->end_round || spec->end_round(spec->state, sort->sorter.row)) && ok;
}

/* Sorts the buckets [from, to). */
static bool run_round(sample_sort *sort, size_t from, size_t to) {
    sf_job *job = sort->job;
    size_t mark = sf_mark(job);
    sf_splitters splitters = sort->splitters;
    splitters.lower = sf_splitter_below(&sort->splitters, from);
    splitters.upper = sf_splitter_above(&sort->splitters, to - 1);
    splitters.items += from * splitters.stride;
    splitters.count = to - from - 1;
    sf_bucket_store store = {0};
    sf_classifier classifier;
    sf_bucket_store_spec buckets = {.record_bytes = splitters.ordering->record_bytes,
                                    .buckets = to - from,
                                    .memory = sort->distribute_memory,
                                    .records =
                                        sort->spec->items / sort->rounds / (uint64_t)job->mpi_ranks,
                                    .largest_block = sort->sorter.largest_block,
                                    .shared = true,
                                    .sends_early = true,
                                    .two_lanes = sort->spec->two_lanes};
    bool ok = sf_bucket_store_open(&store, job, &buckets) &&
              sf_classifier_open(&classifier, job, splitters, &store) &&
              run_producer(sort, NULL, &classifier) && sf_bucket_store_seal(&store) &&
              consume_round(sort, &store, &splitters);
    sf_bucket_store_close(&store);
    sf_release(job, mark);
    return ok;
}

bool sf_sort(sf_job *job, const sf_sort_spec *spec) {
    const sf_ordering *ordering = &spec->ordering;
    size_t mark = sf_mark(job);
    if (spec->first_row == spec->items)
        return true;
    uint8_t resume_splitter[SF_SPLITTER_BYTES];
    sample_sort sort = {
        .job = job,
        .spec = spec,
        .splitters = {.ordering = ordering, .stride = ordering->record_bytes + SF_SPLITTER_TAIL}};
    if (spec->resume_after) {
        sf_splitter_at(ordering, spec->resume_after, SF_AFTER_RECORD, resume_splitter);
        sort.splitters.lower = resume_splitter;
    }
    size_t memory = spec->memory - spec->memory / 32; /* the rest is for the splitters */
    sort.sorter = sf_bucket_sorter_for(job, spec, memory);
    sort.distribute_memory = memory - (size_t)job->threads * io_align_up(spec->producer_bytes);
    plan_rounds(&sort);
    bool ok = plan_splitters(&sort);
    for (size_t round = 0, from = 0; ok && round < sort.rounds; from = sort.round_ends[round++])
        ok = from == sort.round_ends[round] || run_round(&sort, from, sort.round_ends[round]);
    IO_INVARIANT(!ok || sort.sorter.row == spec->items);
    sf_release(job, mark);
    return ok;
}
