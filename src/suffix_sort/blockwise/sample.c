#include "suffix_sort/blockwise/sample.h"

#include "index/minima_tree.h"
#include "suffix_sort/blockwise/rounds.h"

enum { AHEAD = 32, MINIMA_TASK_BLOCKS = 4096 };

static bool store_rows(void *state, int worker, uint64_t first_row, const sf_bucket *bucket) {
    const sf_sample *sample = state;
    const sf_resident *resident = sample->resident;
    (void)worker;
    for (size_t i = 0; i < bucket->count; i++) {
        uint64_t lcp = bucket->entries[i] >> SF_ENTRY_LCP_SHIFT;
        sample->numbers[first_row + i] =
            (uint32_t)sf_sample_number(&resident->cover, bucket->positions[i]);
        sample->lcp[first_row + i] =
            lcp < resident->deep ? (uint32_t)bucket->entries[i] : SF_ROW_TIED;
    }
    return true;
}

/* A task compares the first suffix of each residue from its start, so tasks are few. */
static uint64_t kasai_tasks(const sf_sample *sample) {
    return 4 * (uint64_t)sample->job->threads;
}

static void prefetch_row(const sf_sample *sample, uint64_t number) {
    if (number < sample->size) {
        __builtin_prefetch(&sample->lcp[sample->ranks[number]]);
        __builtin_prefetch(&sample->numbers[sample->ranks[number]]);
    }
}

static uint32_t sample_entry(const sf_resident *resident, uint64_t a, uint64_t b, uint64_t lcp) {
    uint64_t entry = sf_entry_of(&resident->text, a, b, lcp);
    return entry < SF_LCP_ALONE && lcp < resident->longest_lcp
               ? (uint32_t)entry
               : SF_LCP_ALONE + (uint32_t)io_min(lcp, resident->longest_lcp);
}

/* A suffix shares with the row before it at most a period less than the one a period earlier. */
static bool extend_matches(void *state, int worker, uint64_t task) {
    const sf_sample *sample = state;
    const sf_resident *resident = sample->resident;
    const sf_long_cover *cover = &resident->cover;
    sf_range numbers = sf_part(sample->size, task, kasai_tasks(sample));
    uint64_t earlier[SF_LARGEST_LONG_COVER] = {0};
    (void)worker;
    for (uint32_t number = (uint32_t)numbers.from, slot = 0; number < numbers.to; number++) {
        uint32_t row = sample->ranks[number];
        uint64_t known = io_max(earlier[slot], resident->deep + cover->period) - cover->period;
        uint64_t lcp = 0;
        prefetch_row(sample, (uint64_t)number + AHEAD);
        if (sample->lcp[row] == SF_ROW_RANKED) {
            uint64_t a = sf_sample_position(cover, sample->numbers[row - 1]);
            uint64_t b = sf_sample_position(cover, number);

            lcp =
                resident->match(&resident->text, a, b, known, resident->text.length - io_max(a, b));
            sample->lcp[row] = sample_entry(resident, a, b, lcp);
        }
        earlier[slot] = lcp;
        slot = slot + 1 < cover->size ? slot + 1 : 0;
        if ((number % SF_MIB == 0 || lcp > known + SF_MIB) && !sf_alive(sample->job))
            return false;
    }
    return true;
}

typedef struct minima_level {
    uint32_t *entries; /* the level above follows them */
    uint64_t count;
} minima_level;

static bool find_minima(void *state, int worker, uint64_t task) {
    const minima_level *level = state;
    uint64_t first = task * MINIMA_TASK_BLOCKS * SF_SAMPLE_BLOCK;
    (void)worker;
    sf_block_minima((const uint8_t *)(level->entries + first),
                    io_min(level->count - first, MINIMA_TASK_BLOCKS * SF_SAMPLE_BLOCK),
                    SF_SAMPLE_BLOCK, sizeof(uint32_t),
                    (uint8_t *)(level->entries + level->count + task * MINIMA_TASK_BLOCKS));
    return true;
}

static bool finish_lcp(sf_sample *sample) {
    sf_job *job = sample->job;
    bool ok = sf_parallel_local(job, (sf_range){0, kasai_tasks(sample)}, extend_matches, sample);
    minima_level level = {sample->lcp, sample->size};
    for (uint64_t above; ok && (above = sf_minima_above(level.count, SF_SAMPLE_BLOCK)) > 0;) {
        ok = sf_parallel_local(job, (sf_range){0, io_div_up(above, MINIMA_TASK_BLOCKS)},
                               find_minima, &level);
        level = (minima_level){level.entries + level.count, above};
    }
    return ok;
}

bool sf_sort_sample(sf_job *job, const sf_blockwise_plan *plan, sf_resident *resident,
                    bool with_lcp) {
    uint64_t size = resident->sample_size;
    sf_sample sample = {.job = job, .plan = plan, .resident = resident, .size = (uint32_t)size};
    sample.ranks = sf_alloc(job, size * sizeof(uint32_t));
    sample.lcp = sf_alloc(job, (size + sf_minima_count(size, SF_SAMPLE_BLOCK)) * sizeof(uint32_t));
    size_t mark = sf_mark(job);
    sample.numbers = sf_alloc(job, size * sizeof(uint32_t));
    if (!sample.ranks || !sample.lcp || !sample.numbers)
        return false;
    sf_stage_begin(job, size * (uint64_t)job->mpi_ranks, "sort sample");
    if (!sf_sort_in_rounds(job, plan, resident, (sf_rows_done){0, SF_NO_SUFFIX},
                           &(sf_bucket_consumer){.state = &sample, .take = store_rows}))
        return false;
    sf_stage_begin(job, 0, "rank sample");
    if (!sf_break_sample_ties(&sample) || (with_lcp && !finish_lcp(&sample)))
        return false;
    sf_release(job, mark);
    resident->ranks = sample.ranks;
    resident->lcp = with_lcp ? sample.lcp : NULL;
    return true;
}
