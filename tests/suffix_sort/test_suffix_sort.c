#include "lcp/lcp.h"
#include "suffix_sort/suffix_sort.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tiers.h"
#include "support/workbench.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(suffix_sort, .init = sandbox_enter, .fini = sandbox_leave);

static const char *const ALGORITHMS[] = {"auto", "blockwise", "external", "dc3",     "dc7",
                                         "dc13", "dc21",      "sais",     "doubling"};
static const int THREADS[] = {1, 2, 3, 7};
static const unsigned WIDTHS[] = {4, 5, 8};

typedef struct build_case {
    const uint8_t *text;
    size_t length;
    sf_order order;
    const char *algorithm;
    unsigned width;
    bool lcp_apart; /* with no truncated LCPs from the sort */
} build_case;

static void run(sf_job *job, const build_case *test) {
    io_file text;
    io_file sa;
    sf_arrays arrays = {.length = test->length, .width = test->width, .order = test->order};
    for (size_t i = 0; i < test->length; i++)
        arrays.counts[test->text[i]]++;
    write_file("text", test->text, test->length);
    workbench_open(job);
    arrays.text = &text;
    arrays.sa = &sa;
    bool ok =
        io_file_open(&text, &job->io, "text", IO_READ) &&
        sf_build_sa(job, sf_suffix_sorter_named(job, test->algorithm), &arrays, !test->lcp_apart) &&
        sf_work_open(job, "sa", &sa) && sf_build_lcp(job, &arrays, SF_LCP_OUTPUTS);
    cr_assert(ok, "%s", job->message);
    io_file_close(&text);
    io_file_close(&sa);
    workbench_expect_checksums(job);
    workbench_close(job);
}

static void check_with(sf_job *job, const build_case *test) {
    run(job, test);
    oracle right = oracle_of(test->text, test->length, &test->order);
    expect_array(WORKBENCH "/sa", right.sa, test->length, test->width);
    expect_array(WORKBENCH "/lcp", right.lcp, test->length, test->width);
    expect_file(WORKBENCH "/branch", right.branch, 2 * test->length);
    oracle_free(&right);
}

static void check(int threads, sf_io_choice io, sf_tuning tuning, const build_case *test) {
    sf_job *job = job_new(threads, io, tuning);
    check_with(job, test);
    job_free(job);
}

/* The papers count from 1. */
static void expect_known(const char *text, const uint64_t *sa, const uint64_t *lcp) {
    size_t length = strlen(text);
    uint64_t from_zero[32];
    for (size_t i = 0; i < length; i++)
        from_zero[i] = sa[i] - 1;
    for (size_t i = 0; i < sizeof ALGORITHMS / sizeof *ALGORITHMS; i++) {
        sf_job *job = job_new(1, SF_IO_AUTO, (sf_tuning){0});
        run(job, &(build_case){(const uint8_t *)text, length, sf_order_of_bytes(), ALGORITHMS[i], 4,
                               false});
        expect_array(WORKBENCH "/sa", from_zero, length, 4);
        if (lcp)
            expect_array(WORKBENCH "/lcp", lcp, length, 4);
        job_free(job);
    }
}

Test(suffix_sort, known_values) {
    expect_known("abaab", (uint64_t[]){3, 4, 1, 5, 2}, (uint64_t[]){0, 1, 2, 0, 1});
    expect_known("abcaabcdabccabdabea",
                 (uint64_t[]){19, 4, 1, 9, 5, 13, 16, 2, 10, 6, 14, 17, 3, 12, 11, 7, 8, 15, 18},
                 (uint64_t[]){0, 1, 1, 3, 3, 2, 2, 0, 2, 2, 1, 1, 0, 2, 1, 1, 0, 3, 0});
    expect_known("yabbadabbado", (uint64_t[]){2, 7, 5, 10, 4, 9, 3, 8, 6, 11, 12, 1}, NULL);
}

Test(suffix_sort, every_short_string_under_every_order) {
    static const char *const orders[] = {"abc", "acb", "bac", "bca", "cab", "cba"};
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){0});
    uint8_t text[4];
    build_case test = {.text = text, .algorithm = "dc3", .width = 4};
    for (unsigned strings = 1; test.length <= sizeof text; test.length++, strings *= 3) {
        for (unsigned code = 0; code < strings * 6; code++) {
            sf_order bytes = sf_order_of_bytes();
            memcpy(&bytes.symbol['a'], orders[code % 6], 3);
            test.order = sf_order_from_symbols(bytes.symbol);
            for (unsigned i = 0, rest = code / 6; i < test.length; i++, rest /= 3)
                text[i] = (uint8_t)('a' + rest % 3);
            check_with(job, &test);
        }
    }
    job_free(job);
}

static void check_random(uint64_t *seed, text_kind kind, size_t length, sf_tuning tuning) {
    uint8_t *text = text_of(kind, length, random_next(seed));
    build_case test = {.text = text, .length = length, .order = random_order(seed)};
    test.algorithm = ALGORITHMS[random_below(seed, sizeof ALGORITHMS / sizeof *ALGORITHMS)];
    test.width = WIDTHS[random_below(seed, 3)];
    test.lcp_apart = random_below(seed, 4) == 0;
    tuning.max_tier = tier_in_turn(random_below(seed, 4));
    tuning.min_bytes = random_below(seed, 3) == 0 ? 4 + (unsigned)random_below(seed, 2) : 0;
    int threads = THREADS[random_below(seed, 4)];
    check(threads, random_below(seed, 2) ? SF_IO_SYNC : SF_IO_AUTO, tuning, &test);
    free(text);
}

Test(suffix_sort, every_length_around_keys_periods_and_windows) {
    uint64_t seed = 2;
    for (size_t length = 0; length < 200; length++)
        check_random(&seed, (text_kind)random_below(&seed, TEXT_KINDS), length,
                     (sf_tuning){.max_items = 16, .max_buckets = 4});
}

Test(suffix_sort, tiny_blocks_and_buckets) {
    uint64_t seed = 3;
    for (unsigned round = 0; round < 12 * TEXT_KINDS; round++) {
        sf_tuning tuning = {.on_disk = round % 3 == 0};
        tuning.max_items = 8 + random_below(&seed, 120);
        tuning.max_buckets = 2 + random_below(&seed, 12);
        size_t length = random_below(&seed, 30 * tuning.max_items);
        check_random(&seed, round % TEXT_KINDS, length, tuning);
    }
}

Test(suffix_sort, buckets_of_real_size) {
    uint64_t seed = 4;
    for (unsigned round = 0; round < 2 * TEXT_KINDS; round++)
        check_random(&seed, round % TEXT_KINDS, 100000 + random_below(&seed, 200000),
                     (sf_tuning){.on_disk = round < TEXT_KINDS});
}

/* The lengths give ranks with many bits to spare, with few, and with none. */
TEST_EACH_TIER(suffix_sort, many_ties_under_every_cover_and_record_layout) {
    static const char *const covers[] = {"dc3", "dc7", "dc13", "dc21"};
    static const size_t lengths[] = {300, 600, 4000, 30000};
    uint64_t seed = 5;
    for (unsigned round = 0; round < 64; round++) {
        size_t length = lengths[round / 4 % 4];
        uint8_t *text = malloc(length);
        uint8_t symbols[3];
        for (size_t i = 0; i < sizeof symbols; i++)
            symbols[i] = (uint8_t)random_next(&seed);
        /* Rare changes to a short period, and in every other text all bytes at its start. */
        for (size_t i = 0; i < length; i++)
            text[i] = symbols[random_below(&seed, 200) ? i % 3 / 2 : 2];
        for (size_t i = 0; round / 16 % 2 && i < 256; i++)
            text[i] = (uint8_t)i;
        sf_tuning tuning = {.max_tier = tier, .min_bytes = round / 32 * 5};
        check(2, SF_IO_AUTO, tuning,
              &(build_case){text, length, random_order(&seed), covers[round % 4], 4, false});
        free(text);
    }
}

/* Random over `common` symbols from byte 1 on, with a few others and a few copies. */
static uint8_t *text_with_few_repeats(size_t length, unsigned common, uint64_t *seed) {
    uint8_t *text = malloc(length);
    for (size_t i = 0; i < length; i++)
        text[i] = (uint8_t)(random_below(seed, 100) ? 1 + random_below(seed, common)
                                                    : random_below(seed, 2) * (common + 1));
    for (size_t copy = 0; copy < length / 1500; copy++)
        memmove(text + random_below(seed, length - 99), text + random_below(seed, length - 99),
                20 + random_below(seed, 60));
    return text;
}

/* The text's end is also found inside it, before as many least symbols as would pad its key. */
Test(suffix_sort, blank_ranks_decide_no_tie_even_at_the_end) {
    enum { LENGTH = 3000 };
    uint64_t seed = 6;
    for (size_t tail = 1; tail < 48; tail++) {
        uint8_t *text = text_with_few_repeats(LENGTH, 4, &seed);
        size_t copy = 100 + random_below(&seed, 1000);
        memcpy(text + copy, text + LENGTH - tail, tail);
        memset(text + copy + tail, 0, 48 - tail);
        sf_tuning tuning = {.on_disk = tail % 2, .min_bytes = tail % 3 ? 0 : 4 + tail % 2};
        check(
            2, SF_IO_SYNC, tuning,
            &(build_case){text, LENGTH, sf_order_of_bytes(), tail % 4 ? "dc21" : "dc13", 4, false});
        free(text);
    }
}

Test(suffix_sort, rare_symbols_under_codes_of_each_size) {
    static const unsigned commons[] = {4, 5, 60, 104, 200};
    uint64_t seed = 7;
    for (size_t round = 0; round < 10; round++) {
        uint8_t *text = text_with_few_repeats(8000, commons[round / 2], &seed);
        check(2, SF_IO_SYNC, (sf_tuning){0},
              &(build_case){text, 8000, random_order(&seed), "dc13", 4, round % 2});
        free(text);
    }
}

/* The index takes 10 bytes a symbol, the sample 6, and whole records would take 32 more. */
Test(suffix_sort, a_text_with_few_repeats_writes_little) {
    enum { LENGTH = 400000 };
    uint64_t seed = 8;
    uint8_t *text = text_with_few_repeats(LENGTH, 4, &seed);
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){.on_disk = true});
    check_with(job, &(build_case){text, LENGTH, sf_order_of_bytes(), "dc21", 4, false});
    cr_assert_lt(job->io.counters.bytes_written / LENGTH, 38);
    job_free(job);
    free(text);
}

Test(suffix_sort, more_than_memory_holds) {
    uint8_t *text = text_of(TEXT_DNA, 3000000, 5);
    check(2, SF_IO_AUTO, (sf_tuning){0},
          &(build_case){text, 3000000, sf_order_of_bytes(), "external", 4, false});
    free(text);
}

Test(suffix_sort, every_algorithm_on_every_kind_of_text) {
    for (unsigned round = 0; round < 3 * TEXT_KINDS; round++) {
        static const char *const algorithms[] = {"dc3", "sais", "doubling"};
        uint8_t *text = text_of(round / 3, 1500, round);
        check(2, SF_IO_AUTO,
              (sf_tuning){.max_items = 100, .max_buckets = 6, .min_bytes = round % 2 * 5},
              &(build_case){text, 1500, sf_order_of_bytes(), algorithms[round % 3], 4, false});
        free(text);
    }
}

Test(suffix_sort, sais_refuses_a_text_that_does_not_fit) {
    sf_job *job = job_new(1, SF_IO_AUTO, (sf_tuning){0});
    sf_arrays arrays = {.length = 10000000, .width = 4};
    workbench_open(job);
    cr_assert_not(sf_build_sa(job, sf_suffix_sorter_named(job, "sais"), &arrays, true));
    cr_assert_eq(job->status, SUFFORGE_ERROR_MEMORY);
    cr_assert_not_null(strstr(job->message, "dc3"));
    workbench_close(job);
    job_free(job);
}

Test(suffix_sort, lcp_refuses_an_array_that_is_no_permutation) {
    static const uint64_t damaged[][3] = {{2, 0, 3}, {2, 0, 0}};
    for (size_t i = 0; i < 2; i++) {
        sf_job *job = job_new(1, SF_IO_AUTO, (sf_tuning){0});
        io_file text;
        io_file sa;
        sf_arrays arrays = {3,        4, sf_order_of_bytes(), {['a'] = 2, ['b'] = 1}, .text = &text,
                            .sa = &sa};
        write_file("text", "aba", 3);
        write_array("sa", damaged[i], 3, 4);
        workbench_open(job);
        cr_assert(io_file_open(&text, &job->io, "text", IO_READ));
        cr_assert(io_file_open(&sa, &job->io, "sa", IO_READ));
        cr_assert_not(sf_build_lcp(job, &arrays, SF_LCP_OUTPUTS));
        cr_assert_eq(job->status, SUFFORGE_ERROR_INDEX);
        io_file_close(&text);
        io_file_close(&sa);
        workbench_close(job);
        job_free(job);
    }
}
