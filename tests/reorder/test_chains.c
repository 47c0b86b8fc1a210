/* Texts with long runs, whose top trees have chains with rows on either side. */
#include "reorder/trial.h"
#include "support/tiers.h"

#include <criterion/criterion.h>

TestSuite(chains, .init = sandbox_enter, .fini = sandbox_leave);

enum { LENGTH = 3000 };

/* Runs of one unit, each ended by a few letters that come before or after its own. */
static void write_runs(uint8_t *text, uint64_t *seed) {
    const char *unit = (const char *[]){"m", "m", "mn", "mmn"}[random_below(seed, 4)];
    size_t longest = LENGTH >> random_below(seed, 4);
    for (size_t at = 0; at < LENGTH;) {
        for (size_t i = 0, run = random_below(seed, longest); i < run && at < LENGTH; i++)
            text[at++] = (uint8_t)unit[i % strlen(unit)];
        for (size_t i = 1 + random_below(seed, 3); i > 0 && at < LENGTH; i--)
            text[at++] = (uint8_t) "\0abyz"[random_below(seed, 5)];
    }
}

Test(chains, give_the_oracles_bytes) {
    uint64_t seed = 11;
    uint8_t text[LENGTH];
    for (unsigned i = 0; i < 24; i++) {
        write_runs(text, &seed);
        trial run = {text, LENGTH, random_order(&seed), .algorithm = i % 4 ? "scan3" : "scan2"};
        run.to = i % 4 ? random_order(&seed) : sf_order_reversed(&run.from);
        run.width = (unsigned[]){4, 5, 8}[i % 3];
        run.threads = 1 + (int)random_below(&seed, 3);
        run.tuning = (sf_tuning){.max_items = 20 + random_below(&seed, 400),
                                 .max_tier = tier_in_turn(random_below(&seed, 4))};
        expect_reordered(&run);
    }
}

/* Two runs, of which one ends in a smaller letter and one in a greater. */
Test(chains, leave_the_top_tree_a_few_subtrees_a_window) {
    enum { WINDOW = 100 };
    uint8_t text[LENGTH];
    memset(text, 'm', LENGTH);
    text[LENGTH / 3] = 'a';
    text[LENGTH - 1] = 'z';
    trial run = {text,
                 LENGTH,
                 sf_order_of_bytes(),
                 order_listing("zam"),
                 "scan3",
                 .tuning.max_items = 2 * WINDOW};
    write_source(&run);
    sf_job *job = trial_job(&run);
    cr_assert(trial_reorder(job, &run), "%s", job->message);
    expect_sorted(job, &run, true);
    cr_assert_gt(fact_of(job, "subtrees"), 0);
    cr_assert_lt(fact_of(job, "subtrees"), LENGTH / 10);
    /* The root, and a family for each length of a run but the longest. */
    cr_assert_eq(fact_of(job, "families"), LENGTH - LENGTH / 3 - 2);
    trial_job_free(job);
}
