#include "suffix_sort/blockwise/plan.h"

#include "index/minima_tree.h"
#include "io/stream.h"
#include "suffix_sort/blockwise/rounds.h"

enum {
    /* A bucket's size then varies by 18%, and fewer than one in 10^9 is 2.5 times the average. */
    OVERSAMPLING = 32,
    /* A longer period makes the sample smaller, and comparisons read more of the text. */
    BEST_PERIOD = 256,
    /* Past this, a repetitive text is sorted faster out of core. */
    LONGEST_USEFUL_PERIOD = 1024,
    /* Each round scans the text. With fewer, touching a larger pool costs more than that. */
    FEWEST_ROUNDS = 6,
    MOST_ROUNDS = 48,
    MOST_SAMPLE_ROUNDS = 12,
    /* A worker writes to the end of every bucket of a round, and those must stay in its cache. */
    MOST_ROUND_BUCKETS = 4096,
    /* Each allocation is rounded up to a page. */
    ALLOCATIONS = 24,
    ALLOCATIONS_PER_WORKER = 4
};

/* Prefix doubling sorts by twice a sample rank in 32 bits. */
#define LARGEST_SAMPLE ((uint64_t)1 << 31)

/* The most positions that a round's counters hold, with a margin. */
#define LARGEST_ROUND ((uint64_t)1 << 31)

/* Small buckets sort in cache. Large ones need fewer splitters, which one thread sorts. Most
 * stay below the next power of two, and so leave one more bit of a word to the key. */
static size_t best_bucket_rows(uint64_t length) {
    return (size_t)3 << io_max(io_min(io_bits_for(length) / 2, 15), 10);
}

typedef struct planner {
    sf_blockwise_plan *plan;
    const sf_job *job;
    int threads;
    uint64_t length, available;
    unsigned symbol_bits;
} planner;

/* Chooses the largest round that helps and fits beside `used` bytes. Returns the memory with it,
 * which is too much if even the smallest does not fit. */
static uint64_t plan_rounds(const planner *self, uint64_t suffixes, int sharing_ranks,
                            uint64_t used, unsigned most_rounds, size_t *round) {
    const sf_blockwise_plan *plan = self->plan;
    uint64_t buckets = io_div_up(suffixes, plan->bucket_rows);
    uint64_t mine = io_div_up(buckets, (uint64_t)sharing_ranks);
    uint64_t rounds = io_max(FEWEST_ROUNDS, io_min(mine / MOST_ROUND_BUCKETS, most_rounds));
    for (rounds = io_max(rounds, mine * plan->bucket_rows / LARGEST_ROUND + 1);; rounds++) {
        *round = io_max(io_div_up(mine, rounds), 1);
        uint64_t memory = used + sf_rounds_bytes(plan, self->threads, suffixes, *round);
        if (memory <= self->available || rounds >= most_rounds)
            return memory;
    }
}

static bool plan_with(const planner *self, unsigned period, size_t bucket_rows) {
    sf_blockwise_plan *plan = self->plan;
    unsigned position_bytes = sf_field_bytes(self->job, self->length);
    size_t rows = sf_limit(self->job, bucket_rows);
    *plan = (sf_blockwise_plan){
        .period = period,
        .longest_lcp = SF_LONGEST_SAMPLE_LCP,
        .position_bytes = position_bytes > 5 ? 8 : (unsigned)io_max(position_bytes, 4),
        .bucket_rows = rows,
        .bucket_capacity = rows * 5 / 2 + 8,
        .spare_rows = 5 * rows,
        .oversampling = OVERSAMPLING,
        .stream_bytes = io_align_up(io_min(io_max(32 * bucket_rows, IO_STREAM_LEAST), 2 * SF_MIB))};
    sf_long_cover cover;
    sf_long_cover_init(&cover, period);
    uint64_t sample = sf_sample_number(&cover, self->length);
    uint64_t threads = (uint64_t)self->threads;
    uint64_t resident = sf_packed_text_bytes(self->length, self->symbol_bits, sf_deep_for(period)) +
                        sizeof(sf_resident) +
                        (2 * sample + sf_minima_count(sample, SF_SAMPLE_BLOCK)) * sizeof(uint32_t) +
                        (ALLOCATIONS + threads * ALLOCATIONS_PER_WORKER) * (IO_ALIGN + 64);

    plan->memory = io_max(plan_rounds(self, sample, 1, resident + sample * sizeof(uint32_t),
                                      MOST_SAMPLE_ROUNDS, &plan->sample_round),
                          plan_rounds(self, self->length, self->job->mpi_ranks,
                                      resident + threads * 3 * plan->stream_bytes, MOST_ROUNDS,
                                      &plan->text_round));
    if (sample >= LARGEST_SAMPLE)
        plan->memory = UINT64_MAX;
    return plan->memory <= self->available;
}

/* Every worker has room for a bucket, so with many of them smaller buckets may be what fits. */
static bool plan_for_period(const planner *self, unsigned period) {
    size_t best = best_bucket_rows(self->length);
    size_t thriftiest = best;
    uint64_t least = UINT64_MAX;
    for (size_t rows = best; rows >= best / 8; rows /= 2) {
        if (plan_with(self, period, rows))
            return true;
        thriftiest = self->plan->memory < least ? rows : thriftiest;
        least = io_min(least, self->plan->memory);
    }
    return plan_with(self, period, thriftiest);
}

static planner planner_for(sf_blockwise_plan *plan, const sf_job *job, int threads,
                           const sf_arrays *arrays, uint64_t available) {
    return (planner){plan,           job,       threads,
                     arrays->length, available, sf_alphabet_of(job, arrays).bits};
}

/* Tries the periods from `first` to `last`, and longer ones while the sample is too large. */
static bool plan_for_periods(const planner *self, unsigned first, unsigned last) {
    for (unsigned period = first;; period *= 2) {
        if (plan_for_period(self, period))
            return true;
        if (period == SF_LONGEST_PERIOD || (period >= last && self->plan->memory != UINT64_MAX))
            return false;
    }
}

bool sf_plan_blockwise(sf_blockwise_plan *plan, const sf_job *job, int threads,
                       const sf_arrays *arrays, uint64_t available) {
    planner self = planner_for(plan, job, threads, arrays, available);
    return plan_for_periods(&self, BEST_PERIOD, LONGEST_USEFUL_PERIOD);
}

uint64_t sf_fast_blockwise_memory(const sf_job *job, int threads, const sf_arrays *arrays) {
    sf_blockwise_plan plan = {0};
    planner self = planner_for(&plan, job, threads, arrays, 0);
    plan_for_periods(&self, 2 * BEST_PERIOD, 2 * BEST_PERIOD);
    return plan.memory;
}
