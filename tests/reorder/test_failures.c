/* Refusals, damaged sources, failed I/O and reruns. */
#include "reorder/trial.h"
#include "support/tiers.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <stdlib.h>

TestSuite(failures, .init = sandbox_enter, .fini = sandbox_leave);

static void expect_refusal(const trial *run, sufforge_status status, const char *words) {
    sf_job *job = trial_job(run);
    cr_assert_not(trial_reorder(job, run));
    cr_assert_eq((sufforge_status)job->status, status);
    cr_assert_not_null(strstr(job->message, words), "%s", job->message);
    cr_assert_eq(job->io.counters.bytes_read, 0);
    trial_job_free(job);
}

Test(failures, wrong_algorithms_are_refused_at_once) {
    static const char *const reversers[] = {"scan2", "list1", "list2"};
    trial run = {(const uint8_t *)"abc", 3, sf_order_of_bytes(), order_listing("bca"),
                 .algorithm = "quick"};
    write_source(&run);
    expect_refusal(&run, SUFFORGE_ERROR_USAGE,
                   "auto, scan2, scan3, linked3, list1, list2 or list3");
    for (size_t i = 0; i < 3; i++) {
        run.algorithm = reversers[i];
        expect_refusal(&run, SUFFORGE_ERROR_USAGE, "only reverses");
    }
}

Test(failures, list_forms_that_do_not_fit_name_the_scalable_choice) {
    static const char *const lists[] = {"list1", "list2", "list3"};
    uint8_t *text = calloc(4 * SF_MIB, 1);
    trial run = {text, 1, sf_order_of_bytes(), .to = sf_order_of_bytes()};
    write_source(&run);
    run.length = 4 * SF_MIB;
    for (size_t i = 0; i < 3; i++) {
        run.algorithm = lists[i];
        expect_refusal(&run, SUFFORGE_ERROR_MEMORY, "--algorithm auto");
    }
    free(text);
}

static void damage(oracle *arrays, uint64_t *seed) {
    size_t length = arrays->length;
    size_t from = random_below(seed, length);
    size_t to = io_min(from + ((size_t)1 << random_below(seed, 11)), length);
    uint64_t bound = (uint64_t[]){1, 3, length + 1, UINT64_MAX}[random_below(seed, 4)];
    uint64_t columns = 1 + random_below(seed, 7);
    for (size_t row = from; row < to; row++) {
        if (columns & 1)
            arrays->sa[row] = random_below(seed, bound);
        if (columns & 2)
            arrays->lcp[row] = random_below(seed, bound);
        if (columns & 4)
            arrays->branch[2 * row + row % 2] = (uint8_t)random_below(seed, bound);
    }
    if (random_below(seed, 4) == 0)
        for (size_t row = 0; row < length; row++)
            arrays->sa[row] = (row * 7 + 3) % length;
}

/* A run that goes through has checksummed the damage, as trial_reorder makes sure. */
Test(failures, damage_is_refused_or_checksummed) {
    static const char *const algorithms[] = {"scan3", "linked3", "scan3", "list3",
                                             "scan2", "scan2",   "list1", "list2"};
    uint64_t seed = 6;
    unsigned refused = 0;
    enum { CASES = 240, LENGTH = 1500 };
    for (unsigned i = 0; i < CASES; i++) {
        uint8_t *text = text_of(i % TEXT_KINDS, LENGTH, seed);
        trial run = {text, LENGTH, random_order(&seed), .algorithm = algorithms[i / 3 % 8]};
        run.to = i / 3 % 8 < 4 ? random_order(&seed) : sf_order_reversed(&run.from);
        run.width = (unsigned[]){4, 5, 8}[i % 3];
        run.no_lcp = i / 3 % 8 > 4;
        run.tuning =
            (sf_tuning){.max_items = i % 5 * 100, .max_tier = tier_in_turn(random_below(&seed, 4))};
        oracle arrays = oracle_of(text, LENGTH, &run.from);
        damage(&arrays, &seed);
        write_source_of(&run, &arrays);
        sf_job *job = trial_job(&run);
        if (trial_reorder(job, &run))
            workbench_expect_checksums(job);
        else if (refused++, job->status != SUFFORGE_ERROR_INDEX)
            cr_assert_fail("case %u: %s", i, job->message);
        trial_job_free(job);
        oracle_free(&arrays);
        free(text);
    }
    cr_assert(refused > 0 && refused < CASES);
}

/* Fails an I/O call, and then runs again with other threads and windows. Returns the bytes that
 * the second run wrote. */
static uint64_t fail_and_rerun(trial run, uint64_t call, size_t later_window) {
    io_faults faults = {.fail_at = call, .error = EIO};
    run.tuning.faults = &faults;
    sf_job *job = trial_job(&run);
    if (!trial_reorder(job, &run))
        cr_assert_eq(job->status, SUFFORGE_ERROR_IO, "call %lu: %s", call, job->message);
    trial_job_free(job);
    job = job_new(2, SF_IO_SYNC, (sf_tuning){.max_items = later_window});
    workbench_resume(job);
    cr_assert(trial_reorder(job, &run), "after call %lu: %s", call, job->message);
    expect_sorted(job, &run, keeps_lcp(&run));
    uint64_t written = job->io.counters.bytes_written;
    trial_job_free(job);
    return written;
}

static uint64_t count_calls(trial run) {
    io_faults faults = {.fail_at = UINT64_MAX};
    run.tuning.faults = &faults;
    expect_reordered(&run);
    return faults.seen;
}

Test(failures, a_rerun_after_a_failed_call_gives_the_same_bytes) {
    enum { LENGTH = 700, WINDOW = 60, TRIES = 40 };
    uint8_t *text = text_of(TEXT_DNA, LENGTH, 7);
    for (unsigned way = 0; way < 6; way++) {
        trial run = {text, LENGTH, sf_order_of_bytes(), .no_lcp = way == 1,
                     .tuning = {.max_items = WINDOW, .on_disk = true}};
        run.to = way < 3    ? sf_order_reversed(&run.from)
                 : way != 4 ? order_listing("GTAC")
                            : run.from;
        run.algorithm = way == 2 ? "list2" : way == 5 ? "linked3" : NULL;
        uint64_t calls = count_calls(run);
        for (uint64_t i = 0; i < TRIES; i++)
            fail_and_rerun(run, 1 + i * calls / TRIES, WINDOW / 2 * (i % 3));
    }
    free(text);
}

Test(failures, a_late_failure_leaves_little_to_write) {
    enum { LENGTH = 60000, WINDOW = 1000 };
    uint8_t *text = text_of(TEXT_DNA, LENGTH, 8);
    trial run = {text, LENGTH, sf_order_of_bytes(), order_listing("GTAC"),
                 .tuning.max_items = WINDOW};
    cr_assert_lt(fail_and_rerun(run, count_calls(run) * 9 / 10, WINDOW), LENGTH * 10 / 2);
    run.algorithm = "linked3";
    cr_assert_lt(fail_and_rerun(run, count_calls(run) * 9 / 10, WINDOW), LENGTH * 10 / 2);
    free(text);
}
