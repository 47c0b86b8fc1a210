#include "sample.h"

#include <stdlib.h>

TestSuite(repeats, .init = sandbox_enter, .fini = sandbox_leave);

enum { RECORD, START, END, COUNT, NUMBER };

static bool take_place(void *user, const sufforge_repeat *place) {
    return table_add(user, (line){{(uint64_t)(place->record[0] - '0'), place->start, place->end,
                                   place->count, place->number}});
}

static table places_of(sample_index *subject, uint64_t min_length, uint64_t min_count,
                       uint64_t most) {
    table places = {0};
    sufforge_repeats_options options = {sizeof options, min_length, min_count, most,
                                        subject->break_at};
    expect_ok(subject,
              sufforge_repeats(subject->context, subject->index, &options, take_place, &places));
    return places;
}

/* Checks that places share a number exactly if they spell the same, and then clears the numbers. */
static void check_numbers(const sample_index *subject, table *places, uint64_t most) {
    uint64_t repeats = sample_fact(subject, "repeats");
    line *firsts = calloc(repeats + 1, sizeof *firsts);
    size_t wrong = 0;
    for (size_t i = 0; i < places->count; i++) {
        uint64_t *place = places->lines[i].at;
        uint64_t *first = firsts[io_min(place[NUMBER], repeats)].at;
        wrong += place[NUMBER] == 0 || place[NUMBER] > repeats;
        place[NUMBER] = 0;
        if (first[NUMBER] == 0)
            memcpy(first, place, sizeof(line));
        first[NUMBER]++;
        wrong += place[END] - place[START] != first[END] - first[START] ||
                 naive_common_prefix(subject, subject->starts[place[RECORD]] + place[START],
                                     subject->starts[first[RECORD]] + first[START]) <
                     place[END] - place[START];
    }
    for (uint64_t number = 1; number <= repeats; number++)
        wrong += firsts[number].at[NUMBER] != io_min(firsts[number].at[COUNT], most);
    cr_assert_eq(wrong, 0);
    free(firsts);
}

/* counts[k] is how often the k symbols at `position` occur within records. */
static uint64_t *count_occurrences(const sample_index *subject, size_t position, size_t room) {
    uint64_t *counts = calloc(room + 3, sizeof *counts);
    for (size_t r = 0; r < subject->records; r++)
        for (size_t j = subject->starts[r], end = subject->starts[r + 1] - 1; j < end; j++)
            counts[io_min(naive_common_prefix(subject, position, j), io_min(room, end - j))]++;
    for (size_t k = room; k-- > 0;)
        counts[k] += counts[k + 1];
    return counts;
}

/* By the definition: each way to add a symbol loses an occurrence. */
static table naive_places(const sample_index *subject, uint64_t min_length, uint64_t min_count) {
    table places = {0};
    for (size_t r = 0; r < subject->records; r++) {
        size_t length = subject->starts[r + 1] - 1 - subject->starts[r];
        uint64_t *wider = calloc(length + 2, sizeof *wider);
        for (size_t i = 0; i < length; i++) {
            uint64_t *counts = count_occurrences(subject, subject->starts[r] + i, length - i);
            for (size_t k = min_length; k <= length - i; k++)
                if (counts[k] >= min_count && counts[k + 1] < counts[k] && wider[k + 1] < counts[k])
                    table_add(&places, (line){{r, i, i + k, counts[k]}});
            free(wider);
            wider = counts;
        }
        free(wider);
    }
    return places;
}

Test(repeats, gives_those_of_a_known_text) {
    static const line known[] = {
        {{0, 1, 4, 3}}, {{0, 1, 5, 2}}, {{0, 6, 9, 3}}, {{0, 10, 13, 3}}, {{0, 10, 14, 2}}};
    sample_index subject = sample_of("xabcyiabcqabcyr", 15);
    table places = places_of(&subject, 1, 0, 0);
    table wanted = {0};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        table_add(&wanted, known[i]);
    check_numbers(&subject, &places, SUFFORGE_DEFAULT_PLACES);
    expect_tables(&places, &wanted, 0);
    sample_free(&subject);
}

Test(repeats, agree_with_the_definition) {
    for (uint64_t seed = 0; seed < 8 * TEXT_KINDS; seed++) {
        sample_index subject = sample_random(seed, 160);
        uint64_t min_length = 1 + seed / TEXT_KINDS % 4 * 2;
        uint64_t min_count = seed % 7 ? 2 : 4;
        table places = places_of(&subject, min_length, min_count, UINT64_MAX);
        table wanted = naive_places(&subject, min_length, min_count);
        check_numbers(&subject, &places, UINT64_MAX);
        expect_tables(&places, &wanted, seed);
        places = places_of(&subject, min_length, min_count, 3);
        check_numbers(&subject, &places, 3);
        free(places.lines);
        sample_free(&subject);
    }
}

Test(repeats, end_at_breaks) {
    for (uint64_t seed = 100; seed < 100 + 3 * TEXT_KINDS; seed++) {
        sample_index subject = sample_random(seed, 160);
        uint64_t min_length = 1 + seed % 3;
        sample_pick_breaks(&subject, seed);
        table places = places_of(&subject, min_length, 2, UINT64_MAX);
        table wanted = naive_places(&subject, min_length, 2);
        check_numbers(&subject, &places, UINT64_MAX);
        expect_tables(&places, &wanted, seed);
        sample_free(&subject);
    }
}

Test(repeats, of_one_symbol_have_a_linear_number_of_places) {
    enum { LENGTH = 100000 };
    uint8_t *text = text_of(TEXT_SAME, LENGTH, 0);
    sample_index subject = sample_of(text, LENGTH);
    sample_limit(&subject, 2, 4096);
    table places = places_of(&subject, 1, 2, 2);
    size_t wrong = 0;
    for (const line *place = places.lines; place < places.lines + places.count; place++)
        wrong += place->at[END] - place->at[START] + place->at[COUNT] != LENGTH + 1;
    cr_assert_eq(wrong, 0);
    cr_assert_eq(places.count, 2 * (LENGTH - 1));
    free(places.lines);
    free(text);
    sample_free(&subject);
}

Test(repeats, are_none_in_an_empty_text) {
    sample_index subject = sample_of("", 0);
    cr_assert_eq(places_of(&subject, 1, 2, 0).count, 0);
    sample_free(&subject);
}
