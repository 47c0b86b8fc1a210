/* Mismatches, codes, case and origins in every combination, against a scan of each record. */
#include "search/corpus.h"

#include "api/call.h"

#include <ctype.h>
#include <stdlib.h>

TestSuite(inexact, .init = sandbox_enter_quick, .fini = sandbox_leave);

enum { DRAWN = 12, OPTIONS = 16 };

typedef struct due_hit {
    size_t position, pattern;
    bool reverse;
} due_hit;

typedef struct inexact_trial {
    corpus corpus;
    pattern_set set;
    sufforge_count_options asked;
    due_hit *due;
    size_t due_count, received;
    uint64_t counts[DRAWN], taken[DRAWN], most;
} inexact_trial;

/* A set of the bases A, C, G and T, from the lowest bit. Reversing the bits complements it. */
static unsigned bases_of(int code) {
    static const char sets[] = "-ACMGRSVTWYHKDBN";
    const char *found = strchr(sets, toupper(code) == 'U' ? 'T' : toupper(code));
    return code && found ? (unsigned)(found - sets) : 0;
}

static bool agree(const sufforge_count_options *asked, int given, bool reverse, int symbol) {
    unsigned bases = bases_of(given);
    if (reverse)
        bases = (bases & 1) << 3 | (bases & 2) << 1 | (bases & 4) >> 1 | bases >> 3;
    if (!asked->ignore_case && !islower(given) != !islower(symbol))
        return false;
    if (asked->iupac)
        return __builtin_popcount(bases_of(symbol)) == 1 && (bases & bases_of(symbol));
    return asked->both_strands ? bases == bases_of(symbol) : toupper(given) == toupper(symbol);
}

static bool is_hit(const inexact_trial *self, due_hit hit) {
    const corpus *text = &self->corpus;
    size_t record = record_at(text, hit.position);
    size_t first = text->starts[record];
    size_t room = text->starts[record + 1] - 1 - first;
    size_t start = hit.position - first;
    size_t length = self->set.lengths[hit.pattern];
    if (start >= room || length + (self->asked.circular ? 0 : start) > room)
        return false;
    unsigned mismatches = 0;
    for (size_t at = 0; at < length && mismatches <= self->asked.mismatches; at++)
        mismatches +=
            !agree(&self->asked, self->set.bytes[hit.pattern][hit.reverse ? length - 1 - at : at],
                   hit.reverse, text->text[first + (start + at) % room]);
    return mismatches <= self->asked.mismatches;
}

static void scan(inexact_trial *self) {
    self->due_count = 0;
    memset(self->counts, 0, sizeof self->counts);
    for (size_t step = 0; step < self->corpus.length * DRAWN * 2; step++) {
        due_hit hit = {step / 2 / DRAWN, step / 2 % DRAWN, step % 2};
        if ((!hit.reverse || self->asked.both_strands) && is_hit(self, hit)) {
            self->due[self->due_count++] = hit;
            self->counts[hit.pattern]++;
        }
    }
}

/* Pieces of records, a third of them across the origin, with a few symbols changed to codes. */
static void draw(inexact_trial *self) {
    corpus *text = &self->corpus;
    uint64_t *random = &text->random;
    pattern_set *set = &self->set;
    for (size_t i = 0; i < DRAWN; i++) {
        size_t record = random_below(random, text->records);
        size_t room = text->starts[record + 1] - 1 - text->starts[record];
        size_t length = 1 + random_below(random, i % 4 ? 12 : LONGEST_PATTERN);
        size_t start = i % 3 ? random_below(random, room + 1)
                             : room * LONGEST_PATTERN - random_below(random, length);
        for (size_t at = 0; at < length; at++)
            set->bytes[i][at] =
                (char)(room ? text->text[text->starts[record] + (start + at) % room] : 'A');
        for (size_t changes = random_below(random, 4); changes > 0; changes--)
            set->bytes[i][random_below(random, length)] =
                "ACGTUacgtuNNNnRYKMBVDHSWy"[random_below(random, 25)];
        set->strings[i] = set->bytes[i];
        set->lengths[i] = length;
    }
    set->source = (sufforge_patterns){.size = sizeof set->source,
                                      .strings = set->strings,
                                      .lengths = set->lengths,
                                      .count = DRAWN};
}

static bool check_count(void *user, const sufforge_pattern *pattern, uint64_t count) {
    inexact_trial *self = user;
    uint64_t due = self->counts[self->received++];
    if (count != due)
        cr_assert_fail("%.*s: %zu, not %zu", (int)pattern->length, pattern->symbols, count, due);
    return true;
}

static const due_hit *next_due(inexact_trial *self) {
    while (self->received < self->due_count) {
        const due_hit *due = &self->due[self->received++];
        if (self->most == 0 || self->taken[due->pattern]++ < self->most)
            return due;
    }
    return NULL;
}

static bool check_hit(void *user, const sufforge_hit *hit) {
    inexact_trial *self = user;
    const due_hit *due = next_due(self);
    if (!due || hit->position != due->position || hit->reverse != due->reverse ||
        hit->pattern->length != self->set.lengths[due->pattern] ||
        memcmp(hit->pattern->symbols, self->set.bytes[due->pattern], hit->pattern->length) != 0)
        cr_assert_fail("a wrong hit at %zu", hit->position);
    return true;
}

static void expect_hits(inexact_trial *self, uint64_t most) {
    const sufforge_count_options *asked = &self->asked;
    const caller *asker = self->corpus.caller;
    sufforge_locate_options options = {.size = sizeof options,
                                       .index = INDEX,
                                       .patterns = asked->patterns,
                                       .most = most,
                                       .both_strands = asked->both_strands,
                                       .receive = check_hit,
                                       .user = self,
                                       .mismatches = asked->mismatches,
                                       .iupac = asked->iupac,
                                       .ignore_case = asked->ignore_case,
                                       .circular = asked->circular};
    self->most = most;
    self->received = 0;
    memset(self->taken, 0, sizeof self->taken);
    expect_ok(asker, sufforge_locate(asker->context, &options));
    cr_assert_null(next_due(self), "a hit is missing");
}

static void try_options(inexact_trial *self, uint64_t options, uint32_t mismatches) {
    caller *asker = self->corpus.caller;
    self->asked = (sufforge_count_options){.size = sizeof self->asked,
                                           .index = INDEX,
                                           .patterns = &self->set.source,
                                           .receive = check_count,
                                           .user = self,
                                           .mismatches = mismatches,
                                           .iupac = options & 1,
                                           .ignore_case = options & 2,
                                           .circular = options & 4,
                                           .both_strands = options & 8};
    caller_reset(asker, NULL);
    draw(self);
    scan(self);
    self->received = 0;
    expect_ok(asker, sufforge_count(asker->context, &self->asked));
    cr_assert_eq(self->received, DRAWN);
    uint64_t most = 1 + random_below(&self->corpus.random, mismatches % 2 ? 3 : 150);
    expect_hits(self, random_below(&self->corpus.random, 3) ? most : 0);
}

/* Random symbols, with copies of earlier ones. */
static uint8_t *genome_of(const char *alphabet, size_t length, uint64_t random) {
    uint8_t *text = malloc(length);
    for (size_t at = 0, distance = 0; at < length; at++) {
        if (random_below(&random, 30) == 0)
            distance = random_below(&random, 2) * random_below(&random, at + 1);
        text[at] = distance ? text[at - distance]
                            : (uint8_t)alphabet[random_below(&random, strlen(alphabet))];
    }
    return text;
}

Test(inexact, options_combine_as_in_a_scan) {
    static const char *const alphabets[] = {"ACGT", "ACGTACGTacgtN", "ACGU", "ACGTUacgtuNR", "at"};
    for (uint64_t seed = 0; seed < 10; seed++) {
        size_t length = seed == 6 ? 9 : 400;
        inexact_trial self = {
            .corpus = corpus_of(seed, genome_of(alphabets[seed % 5], length, seed), length),
            .due = malloc(length * DRAWN * 2 * sizeof *self.due)};
        for (uint64_t options = seed % 3; options < OPTIONS; options += 3) {
            try_options(&self, options, 0);
            try_options(&self, options, 1 + (uint32_t)random_below(&self.corpus.random, 4));
        }
        free(self.due);
        corpus_free(&self.corpus);
    }
}

static bool keep_position(void *user, const sufforge_hit *hit) {
    *(uint64_t *)user = hit->position;
    return true;
}

/* What the search reads to find the last of the first 5 hits. */
static uint64_t bytes_to_find(caller *asker, const char *pattern, uint64_t due) {
    uint64_t position = 0;
    sufforge_patterns source = {.size = sizeof source, .strings = &pattern, .count = 1};
    sufforge_locate_options options = {.size = sizeof options,
                                       .index = INDEX,
                                       .patterns = &source,
                                       .most = 5,
                                       .receive = keep_position,
                                       .user = &position};
    expect_ok(asker, sufforge_locate(asker->context, &options));
    cr_assert_eq(position, due);
    return asker->context->job.io.counters.bytes_read;
}

Test(inexact, a_limit_reads_the_rows_of_many_hits_at_most_once) {
    enum { HALF = 50000, ROW_BYTES = 4 * HALF };
    static char text[2 * HALF];
    caller *asker = caller_new(1, (sf_tuning){0});
    memset(text, 'a', HALF);
    memset(text + HALF, 'b', HALF);
    build_index(asker, INDEX, text, sizeof text, false);
    cr_assert_lt(bytes_to_find(asker, "a", 4), ROW_BYTES / 4);
    cr_assert_lt(bytes_to_find(asker, "b", HALF + 4), ROW_BYTES * 5 / 4);
    caller_free(asker);
}
