/* The blockwise sort, under plans so small that short texts take every path. */
#include "suffix_sort/blockwise/blockwise.h"
#include "suffix_sort/blockwise/long_cover.h"
#include "suffix_sort/suffix_sort.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tiers.h"
#include "support/workbench.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <stdlib.h>

TestSuite(blockwise, .init = sandbox_enter, .fini = sandbox_leave);

Test(blockwise, a_long_cover_has_a_step_for_every_pair_and_numbers_its_sample) {
    sf_long_cover *cover = malloc(sizeof *cover);
    for (unsigned period = 4; period <= SF_LONGEST_PERIOD; period *= 2) {
        sf_long_cover_init(cover, period);
        cr_assert_leq(cover->size, SF_LARGEST_LONG_COVER);
        cr_assert_leq((cover->size - 2) * (cover->size - 2), period * 3 / 2);
        for (uint64_t b = 0, a = ((uint64_t)1 << 33) + 3; b < period; b++) {
            unsigned step = sf_step_to_sample(cover, a, b);
            uint32_t number = (uint32_t)sf_sample_number(cover, b + step);
            if (step >= period || sf_sample_position(cover, number) != b + step ||
                sf_sample_number(cover, a + step + 1) != sf_sample_number(cover, a + step) + 1)
                cr_assert_fail("period %u, residue %u", period, (unsigned)b);
        }
    }
    free(cover);
}

static sf_arrays arrays_of(const uint8_t *text, size_t length, sf_order order, unsigned width) {
    sf_arrays arrays = {.length = length, .width = width, .order = order};
    for (size_t i = 0; i < length; i++)
        arrays.counts[text[i]]++;
    write_file("text", text, length);
    return arrays;
}

static sf_blockwise_plan plan_of(unsigned period, size_t bucket_rows, size_t round) {
    return (sf_blockwise_plan){.period = period,
                               .longest_lcp = SF_LONGEST_SAMPLE_LCP,
                               .position_bytes = 4,
                               .bucket_rows = bucket_rows,
                               .bucket_capacity = 4 * bucket_rows,
                               .oversampling = 8,
                               .sample_round = round,
                               .text_round = round,
                               .stream_bytes = 64 * SF_KIB};
}

/* By the plan, or without one as --algorithm auto chooses. */
static bool sort(sf_job *job, const sf_blockwise_plan *plan, sf_arrays arrays, bool with_lcp) {
    io_file text = {0};
    arrays.text = &text;
    bool ok = io_file_open(&text, &job->io, "text", IO_READ) &&
              (plan ? sf_blockwise_sort(job, plan, &arrays, with_lcp)
                    : sf_build_sa(job, sf_suffix_sorter_named(job, NULL), &arrays, with_lcp));
    io_file_close(&text);
    return ok;
}

static void expect_arrays(const uint8_t *text, const sf_arrays *arrays, bool with_lcp) {
    oracle right = oracle_of(text, arrays->length, &arrays->order);
    expect_array(WORKBENCH "/sa", right.sa, arrays->length, arrays->width);
    if (with_lcp) {
        expect_array(WORKBENCH "/lcp", right.lcp, arrays->length, arrays->width);
        expect_file(WORKBENCH "/branch", right.branch, 2 * arrays->length);
    }
    oracle_free(&right);
}

static void check(sf_job *job, const sf_blockwise_plan *plan, const uint8_t *text, size_t length,
                  uint64_t *seed) {
    static const unsigned widths[] = {4, 5, 8};
    sf_arrays arrays = arrays_of(text, length, random_order(seed), widths[random_below(seed, 3)]);
    bool with_lcp = random_below(seed, 6) > 0;
    workbench_open(job);
    cr_assert(sort(job, plan, arrays, with_lcp), "%s", job->message);
    cr_assert_eq(sf_work_has(job, "lcp"), with_lcp);
    workbench_expect_checksums(job);
    workbench_close(job);
    expect_arrays(text, &arrays, with_lcp);
}

/* Near copies of earlier stretches, short and long, over `symbols` bytes. It may end in a run. */
static uint8_t *near_copies(size_t length, unsigned symbols, uint64_t *seed) {
    uint8_t *text = malloc(length);
    size_t distance = 0;
    uint64_t rarity = 8;
    for (size_t i = 0; i < length; i++) {
        if (i > symbols && random_below(seed, 400) == 0) {
            distance = random_below(seed, random_below(seed, 3) ? i : 4);
            rarity = (uint64_t)16 << random_below(seed, 8);
        }
        bool copies = distance > 0 && random_below(seed, rarity) > 0;
        text[i] =
            copies ? text[i - distance] : (uint8_t)(i < symbols ? i : random_below(seed, symbols));
    }
    size_t run = io_min(random_below(seed, 2) * random_below(seed, 300), length);
    memset(text + length - run, 0, run);
    return text;
}

static sf_blockwise_plan random_plan(uint64_t *seed) {
    static const unsigned position_bytes[] = {4, 5, 8};
    unsigned period = 4U << random_below(seed, 9);
    sf_blockwise_plan plan =
        plan_of(period, (size_t)8 << random_below(seed, 8), 4 + random_below(seed, 60));
    plan.position_bytes = position_bytes[random_below(seed, 3)];
    if (random_below(seed, 2))
        plan.longest_lcp = period + 56 + (uint32_t)random_below(seed, 100);
    return plan;
}

TEST_EACH_TIER(blockwise, near_copies_over_symbols_of_every_size) {
    uint64_t seed = 1 + (uint64_t)tier;
    sf_job *job = job_new(2, SF_IO_SYNC, (sf_tuning){.max_tier = tier, .max_items = 1});
    for (unsigned round = 0; round < 24; round++) {
        size_t length = 1000 + random_below(&seed, 9000);
        uint8_t *text =
            near_copies(length, (2U << round % 8) - (unsigned)random_below(&seed, 2), &seed);
        sf_blockwise_plan plan = random_plan(&seed);
        check(job, &plan, text, length, &seed);
        free(text);
    }
    job_free(job);
}

Test(blockwise, every_kind_of_text_under_random_plans) {
    uint64_t seed = 6;
    for (unsigned round = 0; round < 10 * TEXT_KINDS; round++) {
        sf_job *job =
            job_new(1 + (int)(round % 3), SF_IO_SYNC,
                    (sf_tuning){.max_tier = tier_in_turn(round / TEXT_KINDS), .max_items = 1});
        size_t length = 1 + random_below(&seed, (uint64_t)20 << round / TEXT_KINDS);
        uint8_t *text = text_of(round % TEXT_KINDS, length, round);
        sf_blockwise_plan plan = random_plan(&seed);
        check(job, &plan, text, length, &seed);
        free(text);
        job_free(job);
    }
}

/* The padding is the first symbol, so a text that ends in it runs on. */
Test(blockwise, a_run_of_the_first_symbol_ends_with_the_text) {
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){0});
    uint8_t text[700];
    for (size_t run = 0; run < 300; run += 13) {
        memset(text, 'a', sizeof text);
        text[0] = text[250] = text[sizeof text - 1 - run] = 'b';
        sf_arrays arrays = arrays_of(text, sizeof text, sf_order_of_bytes(), 4);
        sf_blockwise_plan plan = plan_of(4U << run % 7, 64, 100);
        workbench_open(job);
        cr_assert(sort(job, &plan, arrays, true), "%s", job->message);
        workbench_close(job);
        expect_arrays(text, &arrays, true);
    }
    job_free(job);
}

/* They make one large deep tie, which the suffixes that run into the padding join. */
Test(blockwise, ever_longer_runs_and_one_at_the_end) {
    uint8_t text[20000];
    memset(text, 'a', sizeof text);
    for (size_t at = 0, run = 800; at + 300 < sizeof text; at += run, run += 5)
        text[at] = 'b';
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){0});
    sf_arrays arrays = arrays_of(text, sizeof text, sf_order_of_bytes(), 4);
    sf_blockwise_plan plan = plan_of(256, sizeof text, 1);
    workbench_open(job);
    cr_assert(sort(job, &plan, arrays, true), "%s", job->message);
    workbench_close(job);
    expect_arrays(text, &arrays, true);
    job_free(job);
}

Test(blockwise, a_bucket_or_a_round_that_overflows_gets_new_bounds) {
    uint64_t seed = 7;
    uint8_t *text = text_of(TEXT_DNA, 60000, 7);
    for (int overflows_pool = 0; overflows_pool < 2; overflows_pool++) {
        sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){0});
        sf_blockwise_plan plan = plan_of(64, overflows_pool ? 15000 : 5000, 1);
        plan.oversampling = 1;
        plan.bucket_capacity = overflows_pool ? 60000 : 6000;
        check(job, &plan, text, 60000, &seed);
        cr_assert_gt(fact_of(job, "redrawn_bounds"), 0);
        job_free(job);
    }
    free(text);
}

/* The plan's figure is all that is left of the arena. */
Test(blockwise, a_plan_holds_in_its_own_memory_and_less_memory_lengthens_the_period) {
    enum { LENGTH = 400000 };
    uint8_t *text = text_of(TEXT_DNA, LENGTH, 8);
    sf_arrays arrays = arrays_of(text, LENGTH, sf_order_of_bytes(), 4);
    sf_job *job = job_new(2, SF_IO_SYNC, (sf_tuning){0});
    sf_blockwise_plan plans[2];
    cr_assert(sf_plan_blockwise(&plans[0], job, 2, &arrays, UINT64_MAX - 1));
    cr_assert_not(sf_plan_blockwise(&plans[1], job, 2, &arrays, 0));
    cr_assert(sf_plan_blockwise(&plans[1], job, 2, &arrays, plans[1].memory));
    cr_assert(plans[1].memory < plans[0].memory && plans[1].period > plans[0].period);
    for (size_t i = 0; i < 2; i++) {
        cr_assert(sf_set_aside(job, io_align_down(sf_available(job) - plans[i].memory)));
        workbench_open(job);
        cr_assert(sort(job, &plans[i], arrays, true), "%s", job->message);
        workbench_close(job);
        expect_arrays(text, &arrays, true);
    }
    job_free(job);
    free(text);
}

/* Returns the rows that were committed before the I/O call of that number failed. */
static uint64_t stop_at(uint64_t call, const sf_blockwise_plan *plan, sf_arrays arrays) {
    io_faults faults = {.error = EIO};
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){.faults = &faults});
    workbench_open(job);
    faults.fail_at = faults.seen + call;
    cr_assert_not(sort(job, plan, arrays, true));
    cr_assert_eq(job->status, SUFFORGE_ERROR_IO);
    workbench_close(job);
    job_free(job);

    job = job_new(1, SF_IO_SYNC, (sf_tuning){0});
    workbench_resume(job);
    uint64_t rows = sf_work_value(job, "blockwise.rows");
    workbench_close(job);
    job_free(job);
    return rows;
}

Test(blockwise, resumes_under_another_plan_or_gives_way_to_the_external_sort) {
    enum { LENGTH = 5000 };
    sf_blockwise_plan first = plan_of(16, 50, 5);
    sf_blockwise_plan second = plan_of(64, 300, 20);
    unsigned midway = 0;
    for (uint64_t round = 0; round < 12; round++) {
        bool external = round % 4 == 3;
        uint8_t *text = text_of(round % 2 ? TEXT_DNA : TEXT_SAME, LENGTH, round);
        sf_arrays arrays = arrays_of(text, LENGTH, sf_order_of_bytes(), 5);
        uint64_t rows = stop_at(3 + 11 * round, &first, arrays);
        midway += rows > 0;
        sf_job *job = job_new(2, SF_IO_SYNC, (sf_tuning){.on_disk = true, .max_items = 1000});
        workbench_resume(job);
        cr_assert(sort(job, external ? NULL : &second, arrays, true), "%s", job->message);
        if (!external)
            cr_assert_leq(sf_job_totals(job).bytes_written, (LENGTH - rows) * 12 + 2 * IO_ALIGN);
        workbench_expect_checksums(job);
        workbench_close(job);
        expect_arrays(text, &arrays, !external);
        job_free(job);
        free(text);
    }
    cr_assert_geq(midway, 6);
}
