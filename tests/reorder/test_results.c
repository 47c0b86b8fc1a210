/* Every algorithm gives the oracle's bytes, and so its siblings'. */
#include "reorder/trial.h"
#include "support/tiers.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(results, .init = sandbox_enter, .fini = sandbox_leave);

/* The first GENERAL take any order. */
static const char *const ALGORITHMS[] = {"auto",  "scan3", "list3", "linked3",
                                         "scan2", "list1", "list2"};
enum { GENERAL = 4, ALL = 7 };

typedef struct known {
    const char *text, *order;
    size_t algorithms;
    uint64_t sa[19], lcp[19]; /* as printed: `sa` counts from 1 */
} known;

static const known KNOWN[] = {
    {"abaab", "ab", GENERAL, {3, 4, 1, 5, 2}, {0, 1, 2, 0, 1}},
    {"abaab", "ba", ALL, {5, 2, 4, 1, 3}, {0, 1, 0, 2, 1}},
    {"abcaabcdabccabdabea",
     "edcba",
     ALL,
     {18, 15, 8, 7, 11, 12, 3, 17, 14, 6, 10, 2, 19, 16, 13, 5, 9, 1, 4},
     {0, 0, 3, 0, 1, 1, 2, 0, 1, 1, 2, 2, 0, 1, 2, 2, 3, 3, 1}},
    {"abcaabcdabccabdabea",
     "adbce",
     GENERAL,
     {19, 4, 13, 1, 5, 9, 16, 8, 15, 14, 2, 6, 10, 17, 3, 12, 7, 11, 18},
     {0, 1, 1, 2, 3, 3, 2, 0, 3, 0, 1, 2, 2, 1, 0, 2, 1, 1, 0}},
};

Test(results, the_papers_known_values) {
    for (const known *paper = KNOWN; paper < KNOWN + sizeof KNOWN / sizeof *KNOWN; paper++)
        for (size_t i = 0; i < paper->algorithms; i++) {
            size_t length = strlen(paper->text);
            uint64_t sa[19];
            for (size_t row = 0; row < length; row++)
                sa[row] = paper->sa[row] - 1;
            expect_reordered(&(trial){(const uint8_t *)paper->text, length, sf_order_of_bytes(),
                                      order_listing(paper->order), .algorithm = ALGORITHMS[i]});
            expect_array(WORKBENCH "/sa", sa, length, 4);
            expect_array(WORKBENCH "/lcp", paper->lcp, length, 4);
        }
}

Test(results, every_string_of_up_to_four_letters_under_every_order) {
    static const char *const orders[] = {"cba", "abc", "acb", "bac", "bca", "cab"};
    size_t turn = 0;
    for (size_t length = 0, strings = 1; length <= 4; length++, strings *= 3)
        for (size_t number = 0; number < strings; number++) {
            uint8_t text[4];
            for (size_t i = 0, rest = number; i < length; i++, rest /= 3)
                text[i] = (uint8_t)('a' + rest % 3);
            for (size_t order = 0; order < 6; order++, turn += 1 + order / 6)
                expect_reordered(&(trial){
                    text, length, sf_order_of_bytes(), order_listing(orders[order]),
                    ALGORITHMS[order == 0 ? GENERAL + number % 3 : turn % GENERAL],
                    .no_lcp = turn % 5 == 0, .io = SF_IO_SYNC, .tuning.max_items = 2 + number % 2});
        }
}

/* Draws everything but the text, the orders and the algorithm. */
static void draw_setting(trial *run, uint64_t *seed) {
    static const unsigned widths[] = {4, 5, 8};
    static const int threads[] = {1, 2, 3, 7};
    static const size_t windows[] = {0, 17, 64, 300, 1000};
    run->width = widths[random_below(seed, 3)];
    run->threads = threads[random_below(seed, 4)];
    run->io = random_below(seed, 2) ? SF_IO_AUTO : SF_IO_SYNC;
    run->no_lcp = random_below(seed, 4) == 0;
    run->tuning = (sf_tuning){.max_items = windows[random_below(seed, 5)],
                              .max_buckets = 2 * random_below(seed, 3),
                              .min_bytes = 5 * (unsigned)random_below(seed, 2),
                              .on_disk = random_below(seed, 4) == 0,
                              .max_tier = tier_in_turn(random_below(seed, 4))};
}

Test(results, seeded_texts_of_every_kind) {
    uint64_t seed = 1;
    for (unsigned i = 0; i < 2 * TEXT_KINDS * ALL; i++) {
        size_t algorithm = i % ALL;
        size_t length = 1 + random_below(&seed, 4000);
        uint8_t *text = text_of(i / ALL % TEXT_KINDS, length, seed);
        trial run = {text, length, random_order(&seed), .algorithm = ALGORITHMS[algorithm]};
        run.to = algorithm < GENERAL ? random_order(&seed) : sf_order_reversed(&run.from);
        draw_setting(&run, &seed);
        expect_reordered(&run);
        free(text);
    }
}

Test(results, reversal_without_lcp) {
    uint64_t seed = 2;
    for (unsigned i = 0; i < 4 * TEXT_KINDS; i++) {
        size_t length = 1 + random_below(&seed, 3000);
        uint8_t *text = text_of(i % TEXT_KINDS, length, seed);
        trial run = {text, length, random_order(&seed), .algorithm = "scan2"};
        run.to = sf_order_reversed(&run.from);
        draw_setting(&run, &seed);
        run.no_lcp = true;
        expect_reordered(&run);
        free(text);
    }
}

Test(results, lengths_around_the_edges_of_windows_stripes_and_slices) {
    enum { WINDOW = 16 };
    static const size_t edges[] = {1, WINDOW, 2 * WINDOW, 4 * WINDOW, 32 * WINDOW};
    uint64_t seed = 3;
    for (size_t i = 0; i < 3 * sizeof edges / sizeof *edges; i++) {
        size_t length = edges[i / 3] - 1 + i % 3;
        uint8_t *text = text_of(TEXT_DNA, length, seed);
        for (unsigned way = 0; way < 4; way++) {
            trial run = {text, length, sf_order_of_bytes(), .tuning.max_items = WINDOW};
            run.to = way == 0   ? order_listing("GTAC")
                     : way == 1 ? run.from
                                : sf_order_reversed(&run.from);
            run.no_lcp = way == 3;
            run.threads = 1 + (int)random_below(&seed, 2);
            expect_reordered(&run);
        }
        free(text);
    }
}

Test(results, texts_of_several_real_windows) {
    static const text_kind kinds[] = {TEXT_DNA, TEXT_BYTES, TEXT_SAME, TEXT_FIBONACCI};
    enum { LENGTH = 400000 };
    uint64_t seed = 4;
    for (size_t i = 0; i < 6; i++) {
        uint8_t *text = text_of(kinds[i % 4], LENGTH, seed);
        trial run = {text, LENGTH, sf_order_of_bytes(), random_order(&seed), "scan3", .threads = 2};
        if (i >= 3) {
            run.algorithm = "scan2";
            run.to = sf_order_reversed(&run.from);
        }
        run.width = i % 2 ? 5 : 4;
        run.no_lcp = i == 5;
        run.tuning.on_disk = true;
        expect_reordered(&run);
        free(text);
    }
}

Test(results, a_family_of_all_257_members) {
    uint8_t text[2 * 256 + 1];
    uint64_t seed = 5;
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = i % 2 ? (uint8_t)(i / 2) : 'x';
    for (size_t i = 0; i < 2 * GENERAL; i++)
        expect_reordered(&(trial){text, sizeof text, sf_order_of_bytes(), random_order(&seed),
                                  ALGORITHMS[i / 2], .tuning.max_items = i % 2 * 50});
}

Test(results, families_are_counted) {
    /* The root, a, ab and b, of two members each. */
    for (size_t i = 0; i < 4; i++) {
        trial run = {(const uint8_t *)"abaab",
                     5,
                     sf_order_of_bytes(),
                     order_listing("ba"),
                     i == 0   ? "list3"
                     : i == 3 ? "linked3"
                              : "scan3",
                     .tuning.max_items = i == 2 ? 2 : 0};
        write_source(&run);
        sf_job *job = trial_job(&run);
        cr_assert(trial_reorder(job, &run), "%s", job->message);
        cr_assert_eq(fact_of(job, "families"), 4);
        cr_assert_eq(fact_of(job, "family_members"), 8);
        cr_assert(fact_of(job, "family_steps") >= 8 && fact_of(job, "family_steps") <= 5 * 8);
        trial_job_free(job);
    }
}
