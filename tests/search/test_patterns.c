/* count and locate, against a scan of the text. */
#include "search/corpus.h"

#include <stdlib.h>

TestSuite(patterns, .init = sandbox_enter_quick, .fini = sandbox_leave);

typedef struct pattern_trial {
    corpus corpus;
    pattern_set set;
    size_t received;

    /* The scan that hits are compared with: it goes by position, then pattern, then strand. */
    uint64_t most, strands, step;
    uint64_t taken[PATTERNS];
} pattern_trial;

static bool is_pattern(const pattern_trial *self, size_t number, const sufforge_pattern *pattern) {
    return pattern->length == self->set.lengths[number] && pattern->name[0] == '\0' &&
           memcmp(pattern->symbols, self->set.strings[number], pattern->length) == 0;
}

static bool check_count(void *user, const sufforge_pattern *pattern, uint64_t count) {
    pattern_trial *self = user;
    uint64_t expected = 0;
    for (size_t at = 0; at < self->corpus.length; at++)
        expected += occurs_at(&self->corpus, at, pattern->symbols, pattern->length);
    if (!is_pattern(self, self->received++, pattern) || count != expected)
        cr_assert_fail("pattern %zu: %zu, not %zu", self->received, count, expected);
    return true;
}

static void expect_counts(pattern_trial *self, const char *algorithm) {
    const caller *asker = self->corpus.caller;
    sufforge_count_options options = {.size = sizeof options,
                                      .index = INDEX,
                                      .patterns = &self->set.source,
                                      .algorithm = algorithm,
                                      .receive = check_count,
                                      .user = self};
    self->received = 0;
    expect_ok(asker, sufforge_count(asker->context, &options));
    cr_assert_eq(self->received, self->set.source.count);
}

Test(patterns, all_algorithms_count_as_a_scan_does) {
    for (uint64_t seed = 0; seed < 2 * CORPUS_SEEDS; seed++) {
        pattern_trial self = {.corpus = corpus_new(seed, seed < CORPUS_SEEDS ? 900 : 1 + seed % 7)};
        const caller *asker = self.corpus.caller;
        sufforge_bwt_options bwt = {.size = sizeof bwt, .index = INDEX};
        draw_patterns(&self.corpus, &self.set);
        expect_ok(asker, sufforge_add_bwt(asker->context, &bwt, NULL));
        expect_counts(&self, "binary");
        expect_counts(&self, "sweep");
        expect_counts(&self, "backward");
        self.set.source.count = 3; /* too few to sample keys */
        expect_counts(&self, "binary");
        expect_counts(&self, "sweep");
        corpus_free(&self.corpus);
    }
}

static char complement(char base) {
    static const char opposite[] = {
        ['A'] = 'T', ['C'] = 'G', ['G'] = 'C', ['T'] = 'A', ['N'] = 'N'};
    return opposite[(uint8_t)base];
}

/* Moves `step` to the next hit, if there is one. */
static bool scan_on(pattern_trial *self) {
    for (; self->step < self->corpus.length * PATTERNS * self->strands; self->step++) {
        size_t number = self->step / self->strands % PATTERNS;
        size_t length = self->set.lengths[number];
        const char *symbols = self->set.strings[number];
        char reversed[LONGEST_PATTERN];
        if (self->step % self->strands) {
            for (size_t at = 0; at < length; at++)
                reversed[at] = complement(symbols[length - 1 - at]);
            symbols = reversed;
        }
        if (occurs_at(&self->corpus, self->step / self->strands / PATTERNS, symbols, length) &&
            (self->most == 0 || self->taken[number]++ < self->most))
            return true;
    }
    return false;
}

static bool check_hit(void *user, const sufforge_hit *hit) {
    pattern_trial *self = user;
    if (!scan_on(self))
        cr_assert_fail("a hit too many, at %zu", hit->position);
    uint64_t step = self->step++;
    size_t position = step / self->strands / PATTERNS;
    size_t record = record_at(&self->corpus, position);
    if (hit->position != position || hit->reverse != (step % self->strands == 1) ||
        !is_pattern(self, step / self->strands % PATTERNS, hit->pattern) ||
        strtoul(hit->record + 1, NULL, 10) != record ||
        hit->start != position - self->corpus.starts[record])
        cr_assert_fail("a wrong hit at %zu, where one at %zu is due", hit->position, position);
    return true;
}

static void expect_hits(pattern_trial *self, uint64_t most, bool both_strands) {
    const caller *asker = self->corpus.caller;
    sufforge_locate_options options = {.size = sizeof options,
                                       .index = INDEX,
                                       .patterns = &self->set.source,
                                       .most = most,
                                       .both_strands = both_strands,
                                       .receive = check_hit,
                                       .user = self};
    self->most = most;
    self->strands = both_strands ? 2 : 1;
    self->step = 0;
    memset(self->taken, 0, sizeof self->taken);
    expect_ok(asker, sufforge_locate(asker->context, &options));
    cr_assert_not(scan_on(self), "a hit is missing");
}

Test(patterns, hits_come_in_text_order_and_a_limit_keeps_the_first) {
    for (uint64_t seed = 0; seed < CORPUS_SEEDS; seed++) {
        pattern_trial self = {.corpus = corpus_new(seed, 200)};
        draw_patterns(&self.corpus, &self.set);
        expect_hits(&self, 0, false);
        expect_hits(&self, 1 + seed * seed % 23, false);
        corpus_free(&self.corpus);
    }
}

Test(patterns, both_strands_add_reverse_complements) {
    for (uint64_t seed = TEXT_DNA; seed < CORPUS_SEEDS; seed += TEXT_KINDS) {
        pattern_trial self = {.corpus = corpus_new(seed, 700)};
        draw_patterns(&self.corpus, &self.set);
        for (size_t i = 0; i < PATTERNS; i++)
            for (char *at = self.set.bytes[i]; at < self.set.bytes[i] + self.set.lengths[i]; at++)
                if (!*at || !strchr("ACGTN", *at))
                    *at = 'A';
        expect_hits(&self, 0, true);
        expect_hits(&self, 1, true);
        expect_hits(&self, 40, true);
        corpus_free(&self.corpus);
    }
}

static bool keep_count(void *user, const sufforge_pattern *pattern, uint64_t count) {
    (void)pattern;
    *(uint64_t *)user = count;
    return true;
}

Test(patterns, a_long_pattern_is_compared_to_its_end) {
    enum { LENGTH = 10000, PATTERN = 9000 };
    static char text[LENGTH];
    static char pattern[PATTERN + 1];
    const char *strings[] = {pattern};
    uint64_t count = 0;
    caller *asker = caller_new(1, (sf_tuning){.on_disk = true});
    sufforge_patterns source = {.size = sizeof source, .strings = strings, .count = 1};
    sufforge_count_options options = {.size = sizeof options,
                                      .index = INDEX,
                                      .patterns = &source,
                                      .algorithm = "binary",
                                      .receive = keep_count,
                                      .user = &count};
    build_index(asker, INDEX, memset(text, 'a', LENGTH), LENGTH, false);
    memset(pattern, 'a', PATTERN);
    expect_ok(asker, sufforge_count(asker->context, &options));
    cr_assert_eq(count, LENGTH - PATTERN + 1);
    pattern[PATTERN - 1] = 'b';
    expect_ok(asker, sufforge_count(asker->context, &options));
    cr_assert_eq(count, 0);
    caller_free(asker);
}

static bool check_pattern_of_hit(void *user, const sufforge_hit *hit) {
    const char **next = user;
    cr_assert_arr_eq(hit->pattern->symbols, *next, hit->pattern->length);
    *next += hit->pattern->length;
    return true;
}

Test(patterns, long_patterns_come_back_whole_from_scratch) {
    static const size_t lengths[] = {239, 240, 9000, 50};
    enum { LENGTH = 239 + 240 + 9000 + 50 };
    char *text = (char *)text_of(TEXT_DNA, LENGTH, 1);
    const char *strings[] = {text, text + 239, text + 479, text + 9479};
    const char *next = text;
    caller *asker = caller_new(1, (sf_tuning){.max_items = 4096, .on_disk = true});
    sufforge_patterns source = {
        .size = sizeof source, .strings = strings, .lengths = lengths, .count = 4};
    sufforge_locate_options options = {.size = sizeof options,
                                       .index = INDEX,
                                       .patterns = &source,
                                       .most = 1,
                                       .both_strands = false,
                                       .receive = check_pattern_of_hit,
                                       .user = &next};
    build_index(asker, INDEX, text, LENGTH, false);
    expect_ok(asker, sufforge_locate(asker->context, &options));
    cr_assert_eq(next, text + LENGTH);
    caller_free(asker);
    free(text);
}
