/* sufforge_match against a comparison of every pair of positions. */
#include "support/corpus.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(matches, .init = sandbox_enter_quick, .fini = sandbox_leave);

enum { TEXT_LENGTH = 330, QUERIES = 4, LONGEST_QUERY = 150, ROUNDS = 6 };

typedef struct trial {
    const sample *corpus;
    sufforge_match_options options;
    char symbols[QUERIES][LONGEST_QUERY];
    size_t lengths[QUERIES];

    sufforge_exact_match *expected; /* of one query, without names */
    size_t query, count, received;
} trial;

static int complement_of(int symbol) {
    const char *pairs = "ATTACGGCRYYRKMMKBVVBDHHDSSWWNNattacggcryyrkmmkbvvbdhhdsswwnnUAua";
    for (; *pairs; pairs += 2)
        if (*pairs == symbol)
            return pairs[1];
    return -1;
}

static int base_of(const trial *self, int symbol) {
    return self->options.both_strands && (symbol == 'U' || symbol == 'u') ? symbol - 1 : symbol;
}

/* Whether a position of the current query matches one of a record. Either may lie outside. */
static bool agree(const trial *self, size_t at, size_t record, size_t position, bool reverse) {
    const sample *corpus = self->corpus;
    if (at >= self->lengths[self->query] || position < corpus->starts[record] ||
        position >= corpus->starts[record + 1] - 1)
        return false;
    int ours = base_of(self, (uint8_t)self->symbols[self->query][at]);
    int theirs = base_of(self, corpus->text[position]);
    int stop = self->options.break_at ? self->options.break_at[0] : -1;
    return ours != stop && theirs != stop && theirs == (reverse ? complement_of(ours) : ours);
}

static bool occurs_elsewhere(const trial *self, size_t position, size_t length) {
    const sample *corpus = self->corpus;
    for (size_t other = 0; other < corpus->length; other++) {
        size_t end = corpus->starts[sample_record_at(corpus, other) + 1] - 1;
        size_t same = 0;
        while (same < length && other + same < end &&
               base_of(self, corpus->text[other + same]) ==
                   base_of(self, corpus->text[position + same]))
            same++;
        if (same == length && other != position)
            return true;
    }
    return false;
}

static void try_pair(trial *self, size_t at, size_t position, bool reverse) {
    const sample *corpus = self->corpus;
    size_t record = sample_record_at(corpus, position);
    size_t step = reverse ? SIZE_MAX : 1;
    size_t length = 0;
    if (agree(self, at - 1, record, position - step, reverse))
        return;
    while (agree(self, at + length, record, position + step * length, reverse))
        length++;
    size_t first = reverse ? position + 1 - length : position;
    if (length >= self->options.min_length &&
        !(self->options.unique && occurs_elsewhere(self, first, length)))
        self->expected[self->count++] = (sufforge_exact_match){
            .query_start = at, .position = first, .length = length, .reverse = reverse};
}

static int compare_matches(const void *first, const void *second) {
    const sufforge_exact_match *a = first;
    const sufforge_exact_match *b = second;
    uint64_t of_a[] = {a->query_start, a->reverse, b->length, a->position};
    uint64_t of_b[] = {b->query_start, b->reverse, a->length, b->position};
    for (size_t i = 0; i < 4; i++)
        if (of_a[i] != of_b[i])
            return of_a[i] < of_b[i] ? -1 : 1;
    return 0;
}

static void list_matches(trial *self) {
    self->count = self->received = 0;
    for (size_t at = 0; self->query < QUERIES && at < self->lengths[self->query]; at++)
        for (size_t position = 0; position < self->corpus->length; position++) {
            try_pair(self, at, position, false);
            if (self->options.both_strands)
                try_pair(self, at, position, true);
        }
    qsort(self->expected, self->count, sizeof *self->expected, compare_matches);
}

static bool check_match(void *user, const sufforge_exact_match *match) {
    trial *self = user;
    const size_t *starts = self->corpus->starts;
    size_t record = sample_record_at(self->corpus, match->position);
    if (self->received == self->count ||
        compare_matches(match, &self->expected[self->received++]) != 0 ||
        match->query[0] != '1' + (int)self->query ||
        match->query_length != self->lengths[self->query] ||
        match->record[0] != '0' + (int)record ||
        match->record_start != match->position - starts[record] ||
        match->record_length != starts[record + 1] - 1 - starts[record])
        cr_assert_fail("match %zu of query %zu is wrong", self->received, self->query);
    return true;
}

static bool check_summary(void *user, const sufforge_query_summary *summary) {
    trial *self = user;
    bool covered[LONGEST_QUERY] = {0};
    sufforge_query_summary expected = {0};
    for (const sufforge_exact_match *match = self->expected; match < self->expected + self->count;
         match++) {
        memset(covered + match->query_start, true, match->length);
        expected.longest = io_max(expected.longest, match->length);
    }
    for (size_t at = 0; at < LONGEST_QUERY; at++)
        expected.covered += covered[at];
    cr_assert(self->received == self->count && summary->matches == self->count &&
                  summary->length == self->lengths[self->query] &&
                  summary->covered == expected.covered && summary->longest == expected.longest,
              "query %zu has %zu of %zu matches, or a wrong summary", self->query, self->received,
              self->count);
    self->query++;
    list_matches(self);
    return true;
}

/* Pieces of the text, across its records' ends too, some inverted and some changed. */
static void draw_query(trial *self, size_t query, uint64_t *seed) {
    const sample *corpus = self->corpus;
    size_t position = 0;
    bool reverse = false;
    self->lengths[query] = random_below(seed, 8) ? random_below(seed, LONGEST_QUERY + 1) : 0;
    for (size_t at = 0; at < self->lengths[query]; at++) {
        if (at == 0 || random_below(seed, 70) == 0) {
            position = random_below(seed, corpus->length);
            reverse = random_below(seed, 3) == 0;
        }
        int symbol = corpus->text[position];
        if (reverse && complement_of(symbol) >= 0)
            symbol = complement_of(symbol);
        self->symbols[query][at] = (char)(random_below(seed, 90) ? symbol : 'U');
        position = (position + (reverse ? corpus->length - 1 : 1)) % corpus->length;
    }
}

static void run_trial(const sample *corpus, uint64_t seed) {
    trial self = {.corpus = corpus,
                  .expected =
                      calloc((size_t)2 * TEXT_LENGTH * LONGEST_QUERY, sizeof *self.expected)};
    const char *strings[QUERIES];
    for (size_t query = 0; query < QUERIES; query++) {
        draw_query(&self, query, &seed);
        strings[query] = self.symbols[query];
    }
    sufforge_patterns patterns = {
        .size = sizeof patterns, .strings = strings, .lengths = self.lengths, .count = QUERIES};
    self.options = (sufforge_match_options){.size = sizeof self.options,
                                            .index = "idx",
                                            .patterns = &patterns,
                                            .receive = check_match,
                                            .summarize = check_summary,
                                            .user = &self};
    self.options.min_length = 1 + random_below(&seed, random_below(&seed, 3) ? 24 : 80);
    self.options.break_at =
        (const char *[]){"N", "b", "G", NULL, NULL, NULL}[random_below(&seed, 6)];
    self.options.both_strands = random_below(&seed, 3) > 0;
    self.options.unique = random_below(&seed, 4) == 0;
    sf_tuning tuning = random_below(&seed, 5) ? tiny_tuning(seed) : (sf_tuning){0};
    caller *user = caller_new(1 + (int)random_below(&seed, 3), tuning);
    list_matches(&self);
    expect_ok(user, sufforge_match(user->context, &self.options));
    cr_assert_eq(self.query, QUERIES);
    caller_free(user);
    free(self.expected);
}

Test(matches, are_those_of_a_naive_search) {
    for (uint64_t seed = 0; seed < TEXT_KINDS + 4; seed++) {
        sample corpus =
            sample_of(seed < TEXT_KINDS ? (text_kind)seed : TEXT_DNA, TEXT_LENGTH, seed);
        sample_build(&corpus, 0);
        for (uint64_t round = 0; round < ROUNDS; round++)
            run_trial(&corpus, ROUNDS * seed + round + 1);
        free(corpus.text);
    }
}
