#include "sample.h"

#include <stdlib.h>

TestSuite(runs, .init = sandbox_enter, .fini = sandbox_leave);

static bool take_run(void *user, const sufforge_run *run) {
    return table_add(user,
                     (line){{(uint64_t)(run->record[0] - '0'), run->start, run->end, run->period}});
}

static table runs_of(sample_index *subject, sufforge_runs_options options) {
    table runs = {0};
    options.size = sizeof options;
    options.break_at = subject->break_at;
    expect_ok(subject, sufforge_runs(subject->context, subject->index, &options, take_run, &runs));
    return runs;
}

static size_t least_period(const uint8_t *text, size_t length) {
    size_t period = 1;
    while (memcmp(text, text + period, length - period) != 0)
        period++;
    return period;
}

static void add_naive_runs(table *runs, const sample_index *subject, size_t record, size_t period,
                           uint64_t min_length) {
    const uint8_t *text = subject->text + subject->starts[record];
    size_t length = subject->starts[record + 1] - 1 - subject->starts[record];
    for (size_t start = 0, end = period; end <= length; start = ++end - period) {
        while (end < length && text[end] == text[end - period] && !subject->is_break[text[end]])
            end++;
        if (end - start >= io_max(2 * period, min_length) &&
            least_period(text + start, end - start) == period)
            table_add(runs, (line){{record, start, end, period}});
    }
}

static table naive_runs(const sample_index *subject, sufforge_runs_options options) {
    table runs = {0};
    size_t longest = options.max_period ? options.max_period : subject->length / 2;
    for (size_t record = 0; record < subject->records; record++)
        for (size_t period = io_max(options.min_period, 1); period <= longest; period++)
            add_naive_runs(&runs, subject, record, period, options.min_length);
    table_sort(&runs);
    return runs;
}

Test(runs, gives_those_of_mississippi) {
    static const line known[] = {{{0, 1, 8, 3}}, {{0, 2, 4, 1}}, {{0, 5, 7, 1}}, {{0, 8, 10, 1}}};
    sample_index subject = sample_of("mississippi", 11);
    table runs = runs_of(&subject, (sufforge_runs_options){0});
    table wanted = {0};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        table_add(&wanted, known[i]);
    expect_tables(&runs, &wanted, 0);
    sample_free(&subject);
}

Test(runs, agree_with_the_definition) {
    for (uint64_t seed = 0; seed < 6 * TEXT_KINDS; seed++) {
        sample_index subject = sample_random(seed, seed / TEXT_KINDS % 2 ? 3000 : 100);
        sufforge_runs_options options = {0};
        if (seed % 7 == 0)
            options = (sufforge_runs_options){.min_period = 2, .max_period = 13, .min_length = 7};
        table runs = runs_of(&subject, options);
        table wanted = naive_runs(&subject, options);
        expect_tables(&runs, &wanted, seed);
        sample_free(&subject);
    }
}

Test(runs, hold_no_break) {
    for (uint64_t seed = 100; seed < 100 + 2 * TEXT_KINDS; seed++) {
        sample_index subject = sample_random(seed, 400);
        sample_pick_breaks(&subject, seed);
        table runs = runs_of(&subject, (sufforge_runs_options){0});
        table wanted = naive_runs(&subject, (sufforge_runs_options){0});
        expect_tables(&runs, &wanted, seed);
        sample_free(&subject);
    }
}

/* The Fibonacci word of length F(k) has 2 F(k - 2) - 3 runs (Kolpakov and Kucherov). */
Test(runs, are_counted_right_in_degenerate_texts) {
    static const struct {
        text_kind kind;
        size_t length, runs;
    } cases[] = {{TEXT_FIBONACCI, 121393, 2 * 46368 - 3},
                 {TEXT_SAME, 100000, 1},
                 {TEXT_SAME, 1, 0},
                 {TEXT_SAME, 0, 0}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        uint8_t *text = text_of(cases[i].kind, cases[i].length, 0);
        sample_index subject = sample_of(text, cases[i].length);
        sample_limit(&subject, 2, 4096);
        table runs = runs_of(&subject, (sufforge_runs_options){0});
        cr_assert_eq(runs.count, cases[i].runs);
        free(runs.lines);
        free(text);
        sample_free(&subject);
    }
}
