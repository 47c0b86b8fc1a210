/* --break-at in dups and info, and the note that names it. */
#include "sample.h"

#include <stdlib.h>

TestSuite(breaks, .init = sandbox_enter, .fini = sandbox_leave);

static bool take_span(void *user, const sufforge_span *span) {
    return table_add(user, (line){{(uint64_t)(span->record[0] - '0'), span->from, span->to}});
}

/* Whether the substring at `position` also lies within a record elsewhere, and before `end`. */
static bool occurs_elsewhere(const sample_index *subject, size_t position, size_t length,
                             size_t end) {
    for (size_t r = 0; r < subject->records; r++)
        for (size_t j = subject->starts[r]; j + length < subject->starts[r + 1] && j < end; j++)
            if (j != position && naive_common_prefix(subject, position, j) >= length)
                return true;
    return false;
}

static table naive_spans(const sample_index *subject, size_t length, bool keep_first) {
    table spans = {0};
    for (size_t r = 0; r < subject->records; r++) {
        for (size_t i = subject->starts[r]; i + length < subject->starts[r + 1]; i++) {
            size_t from = i - subject->starts[r];
            uint64_t *last = spans.count ? spans.lines[spans.count - 1].at : NULL;
            if (!occurs_elsewhere(subject, i, length, keep_first ? i : SIZE_MAX))
                continue;
            if (last && last[0] == r && last[2] >= from)
                last[2] = from + length;
            else
                table_add(&spans, (line){{r, from, from + length}});
        }
    }
    return spans;
}

static void check_dups(sample_index *subject, uint64_t seed) {
    table spans = {0};
    sufforge_dups_options options = {.size = sizeof options,
                                     .index = SAMPLE_INDEX,
                                     .min_length = 1 + seed % 4,
                                     .keep_first = seed % 3 == 0,
                                     .receive = take_span,
                                     .user = &spans,
                                     .break_at = subject->break_at};
    expect_ok(subject, sufforge_dups(subject->context, &options, NULL));
    table wanted = naive_spans(subject, options.min_length, options.keep_first);
    expect_tables(&spans, &wanted, seed);
}

/* Those without a break, each at its first occurrence. */
static uint64_t naive_distinct(const sample_index *subject) {
    uint64_t distinct = 0;
    for (size_t i = 0; i < subject->length; i++) {
        size_t known = 0;
        for (size_t j = 0; j < i; j++)
            known = io_max(known, naive_common_prefix(subject, i, j));
        distinct += naive_common_prefix(subject, i, i) - known;
    }
    return distinct;
}

static void check_profile(sample_index *subject) {
    const sufforge_profile *profile;
    sufforge_profile_options options = {sizeof options, subject->break_at};
    uint64_t histogram[SUFFORGE_LCP_BINS] = {1};
    uint64_t *sa = sample_array(subject, "sa");
    size_t longest = 0;
    size_t repeat = 0;
    for (size_t row = 1; row < subject->length; row++) {
        size_t value = naive_common_prefix(subject, sa[row - 1], sa[row]);
        histogram[value ? 64 - __builtin_clzll(value) : 0]++;
        repeat = value > longest ? sa[row] : repeat;
        longest = io_max(longest, value);
    }
    expect_ok(subject,
              sufforge_profile_new_with(subject->context, subject->index, &options, &profile));
    cr_assert_eq(profile->longest_lcp, longest);
    cr_assert_eq(memcmp(profile->histogram, histogram, sizeof histogram), 0);
    cr_assert_eq(profile->distinct_low, naive_distinct(subject));
    size_t places = 0;
    for (size_t i = 0; longest > 0 && i < subject->length && places < 257; i++) {
        if (naive_common_prefix(subject, i, repeat) < longest)
            continue;
        const sufforge_span *place = sufforge_profile_place(profile, places++);
        cr_assert(place && place->record_start + place->from == i);
    }
    cr_assert_eq(profile->place_count, places);
    sufforge_profile_free(profile);
    free(sa);
}

Test(breaks, dups_and_the_profile_agree_with_their_definitions) {
    for (uint64_t seed = 0; seed < 3 * TEXT_KINDS; seed++) {
        sample_index subject = sample_random(seed, 200);
        sample_pick_breaks(&subject, seed);
        check_dups(&subject, seed);
        check_profile(&subject);
        sample_free(&subject);
    }
}

Test(breaks, the_longest_repeat_keeps_its_first_places) {
    char text[900];
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = "ACN"[i % 3];
    sample_index subject = sample_of(text, sizeof text);
    subject.break_at[0] = 'N';
    subject.is_break['N'] = true;
    check_profile(&subject);
    sample_free(&subject);
}
