/* Sweeps, against a scan of the text: what the short patterns of test_patterns.c do not reach. */
#include "search/corpus.h"

#include "api/call.h"

#include <stdlib.h>

TestSuite(sweep, .init = sandbox_enter_quick, .fini = sandbox_leave);

typedef struct counts {
    const uint64_t *expected;
    size_t period, received; /* the patterns repeat after `period` */
} counts;

static bool check_count(void *user, const sufforge_pattern *pattern, uint64_t count) {
    counts *self = user;
    uint64_t expected = self->expected[self->received++ % self->period];
    if (count != expected)
        cr_assert_fail("pattern %zu of %zu symbols: %zu, not %zu", self->received, pattern->length,
                       count, expected);
    return true;
}

static uint64_t scan(const uint8_t *text, size_t length, const char *pattern, size_t symbols) {
    uint64_t count = 0;
    for (const uint8_t *at = text;
         (at = memmem(at, length - (size_t)(at - text), pattern, symbols)); at++)
        count++;
    return count;
}

static size_t reported_fact(const caller *asker, const char *name) {
    const char *fact = strstr(asker->context->statistics, name);
    cr_assert_not_null(fact);
    return strtoul(strchr(fact, ':') + 1, NULL, 10);
}

/* Returns how many patterns were swept. */
static size_t expect_counts(const caller *asker, const sufforge_patterns *source,
                            const char *algorithm, counts due, size_t total) {
    sufforge_count_options options = {.size = sizeof options,
                                      .index = INDEX,
                                      .patterns = source,
                                      .algorithm = algorithm,
                                      .receive = check_count,
                                      .user = &due};
    expect_ok(asker, sufforge_count(asker->context, &options));
    cr_assert_eq(due.received, total);
    return reported_fact(asker, "swept_patterns");
}

Test(sweep, needs_no_lcp) {
    for (uint64_t seed = 0; seed < TEXT_KINDS; seed++) {
        corpus self = {.length = 2047 + seed % 3, .random = seed};
        caller *asker =
            caller_new(2, (sf_tuning){.max_items = 16 + 40 * (seed % 2), .on_disk = true});
        pattern_set set;
        uint64_t expected[PATTERNS];
        self.text = text_of((text_kind)seed, self.length, seed);
        build_index(asker, INDEX, self.text, self.length, false);
        draw_patterns(&self, &set);
        for (size_t i = 0; i < PATTERNS; i++)
            expected[i] = scan(self.text, self.length, set.strings[i], set.lengths[i]);
        cr_assert_eq(
            expect_counts(asker, &set.source, "sweep", (counts){expected, PATTERNS, 0}, PATTERNS),
            PATTERNS);

        /* With few lengths, the text is scanned instead. */
        for (size_t i = 0; i < PATTERNS; i++) {
            set.lengths[i] = set.lengths[i] > 2 + 7 * seed ? 3 + 7 * seed : 1;
            expected[i] = scan(self.text, self.length, set.strings[i], set.lengths[i]);
        }
        expect_counts(asker, &set.source, NULL, (counts){expected, PATTERNS, 0}, PATTERNS);
        cr_assert_eq(reported_fact(asker, "scanned_patterns"), PATTERNS);
        self.caller = asker;
        corpus_free(&self);
    }
}

/* Copies of one word, each with a change, have LCPs of every size. */
static void expect_long_patterns(size_t word, size_t copies, sf_tuning tuning) {
    enum { COUNT = 40 };
    size_t length = word * copies;
    uint64_t random = word;
    uint8_t *text = text_of(TEXT_BINARY, length, word);
    for (size_t at = word; at < length; at++)
        text[at] = text[at - word];
    for (size_t copy = 1; copy < copies; copy++)
        text[copy * word + word - 1 - random_below(&random, word / 8)] = 'c';
    char *strings[COUNT];
    size_t lengths[COUNT];
    uint64_t expected[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        size_t from = random_below(&random, copies) * word + random_below(&random, word / 16);
        lengths[i] = i < 8 ? 246 + 2 * i : word - random_below(&random, word / 8);
        strings[i] = malloc(lengths[i]);
        for (size_t at = 0; at < lengths[i]; at++)
            strings[i][at] = (char)text[(from + at) % length];
        if (i % 3 == 0)
            strings[i][lengths[i] - 1 - random_below(&random, lengths[i] / 2) * (i % 2)] ^= 3;
        expected[i] = scan(text, length, strings[i], lengths[i]);
    }
    sufforge_patterns source = {.size = sizeof source,
                                .strings = (const char *const *)strings,
                                .lengths = lengths,
                                .count = COUNT};
    caller *builder = caller_new(1, (sf_tuning){0});
    caller *asker = caller_new(2, tuning);
    build_index(builder, INDEX, text, length, true);
    expect_counts(asker, &source, "sweep", (counts){expected, COUNT, 0}, COUNT);
    for (size_t i = 0; i < COUNT; i++)
        free(strings[i]);
    remove_tree(INDEX);
    caller_free(asker);
    caller_free(builder);
    free(text);
}

Test(sweep, patterns_may_outrun_samples_and_short_depths) {
    expect_long_patterns(600, 40, (sf_tuning){.max_items = 16});
    expect_long_patterns(600, 40, (sf_tuning){.max_items = 512});
}

Test(sweep, patterns_may_outrun_a_read) {
    expect_long_patterns(80000, 2, (sf_tuning){0});
}

Test(sweep, is_chosen_for_many_patterns_in_little_memory) {
    enum { LENGTH = 70000, SYMBOLS = 99, DISTINCT = 100, MANY = 150000 };
    static char lines[DISTINCT][SYMBOLS + 1];
    uint64_t expected[DISTINCT];
    uint8_t *text = text_of(TEXT_BINARY, LENGTH, 1);
    for (size_t i = 0; i < DISTINCT; i++) {
        memcpy(lines[i], text + i * 600, SYMBOLS);
        lines[i][i % SYMBOLS] = 'a';
        lines[i][SYMBOLS] = '\n';
        expected[i] = scan(text, LENGTH, lines[i], SYMBOLS);
    }
    char *file = malloc(MANY / DISTINCT * sizeof lines);
    for (size_t i = 0; i < MANY / DISTINCT; i++)
        memcpy(file + i * sizeof lines, lines, sizeof lines);
    write_file("many", file, MANY / DISTINCT * sizeof lines);
    write_file("some", file, sizeof lines);
    write_file("one", file, SYMBOLS);

    counts due = {expected, DISTINCT, 0};
    caller *ample = caller_new(1, (sf_tuning){0});
    caller *tight = caller_new(2, (sf_tuning){.on_disk = true});
    sufforge_patterns source = {.size = sizeof source, .file = "some"};
    build_index(ample, INDEX, text, LENGTH, true);
    cr_assert_eq(expect_counts(ample, &source, NULL, due, DISTINCT), 0);
    cr_assert_eq(expect_counts(tight, &source, "binary", due, DISTINCT), 0);
    source.file = "one";
    cr_assert_eq(expect_counts(tight, &source, NULL, due, 1), 0);
    source.file = "many"; /* more than one batch holds */
    cr_assert_eq(expect_counts(tight, &source, NULL, due, MANY), MANY);
    caller_free(tight);
    caller_free(ample);
    free(file);
    free(text);
}
