#include "repeats/profile.h"
#include "support/corpus.h"
#include "support/tool.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(profile, .init = sandbox_enter_quick, .fini = sandbox_leave);

static sufforge_status profile_of(caller *self, const sufforge_profile **profile) {
    sufforge_index *index;
    expect_ok(self, sufforge_open(self->context, "idx", &index));
    sufforge_status status = sufforge_profile_new(self->context, index, profile);
    sufforge_close(index);
    return status;
}

/* Counts each substring where it starts for the last time. */
static uint64_t naive_distinct(const sample *corpus) {
    uint64_t distinct = 0;
    for (size_t at = 0; at < corpus->length; at++) {
        size_t longest = 0;
        for (size_t later = at + 1; later + longest < corpus->length; later++)
            while (later + longest < corpus->length &&
                   memcmp(corpus->text + at, corpus->text + later, longest + 1) == 0)
                longest++;
        distinct += corpus->length - at - longest;
    }
    return distinct;
}

static void expect_places(const sample *corpus, const sufforge_profile *profile, size_t model) {
    size_t longest = profile->longest_lcp;
    size_t count = 0;
    for (size_t at = 0; longest > 0 && at + longest <= corpus->length; at++) {
        if (memcmp(corpus->text + at, corpus->text + model, longest) != 0)
            continue;
        const sufforge_span *place = sufforge_profile_place(profile, count++);
        size_t record = sample_record_at(corpus, at);
        cr_assert_not_null(place);
        cr_assert_eq(strtoul(place->record, NULL, 10), record);
        cr_assert_eq(place->from, at - corpus->starts[record]);
        cr_assert_eq(place->to, place->from + longest);
    }
    cr_assert_eq(profile->place_count, count);
    cr_assert_null(sufforge_profile_place(profile, count));
}

static void expect_profile(const sample *corpus, const sufforge_profile *profile) {
    oracle arrays = oracle_of(corpus->text, corpus->length, &corpus->order);
    uint64_t histogram[SUFFORGE_LCP_BINS] = {0};
    uint64_t sum = 0;
    uint64_t longest = 0;
    size_t model = 0;
    for (size_t row = 0; row < corpus->length; row++) {
        unsigned bin = 0;
        while (arrays.lcp[row] >> bin)
            bin++;
        histogram[bin]++;
        sum += arrays.lcp[row];
        model = arrays.lcp[row] > longest ? arrays.sa[row] : model;
        longest = io_max(longest, arrays.lcp[row]);
    }
    cr_assert_arr_eq(profile->histogram, histogram, sizeof histogram);
    cr_assert_float_eq(profile->mean_lcp * (double)corpus->length, (double)sum, 1e-6);
    cr_assert_eq(profile->longest_lcp, longest);
    cr_assert_eq(profile->distinct_low, naive_distinct(corpus));
    cr_assert_eq(profile->distinct_high, 0);
    cr_assert_eq(strtoull(profile->distinct, NULL, 10), profile->distinct_low);
    expect_places(corpus, profile, model);
    oracle_free(&arrays);
}

static void expect_sample(const sample *corpus, uint64_t round) {
    caller *self = caller_new(1 + (int)(round % 3), tiny_tuning(round));
    const sufforge_profile *profile;
    sample_build(corpus, (unsigned[]){4, 5, 8}[round / 3 % 3]);
    expect_ok(self, profile_of(self, &profile));
    expect_profile(corpus, profile);
    sufforge_profile_free(profile);
    caller_free(self);
}

Test(profile, agrees_with_plain_loops) {
    for (uint64_t round = 0, seed = 1; round < 4 * TEXT_KINDS; round++) {
        sample corpus = sample_of((text_kind)(round % TEXT_KINDS),
                                  round < 4 ? round : random_below(&seed, 400), round);
        expect_sample(&corpus, round);
        free(corpus.text);
    }
}

Test(profile, a_repeat_may_have_hundreds_of_places) {
    enum { LENGTH = 2 * 255 + 1 };
    uint8_t text[LENGTH] = {0};
    for (unsigned byte = 1; byte < 256; byte++)
        text[2 * byte - 1] = (uint8_t)byte;
    sample corpus = {text, LENGTH, 1, .starts = {0, LENGTH + 1}, .order = sf_order_of_bytes()};
    expect_sample(&corpus, 0);
}

Test(profile, distinct_substrings_go_beyond_64_bits) {
    char text[SUFFORGE_WIDE_TEXT_BYTES];
    sf_spell_wide(sf_distinct_substrings(
                      &(sf_profile){.substrings = sf_all_substrings(1000000000000), .sum = 7}),
                  text);
    cr_assert_str_eq(text, "500000000000499999999993");
    sf_spell_wide(~(__uint128_t)0, text);
    cr_assert_str_eq(text, "340282366920938463463374607431768211455");
}

Test(profile, damage_is_an_error) {
    caller *self = caller_new(1, (sf_tuning){0});
    const sufforge_profile *profile;
    build_file("t", "banana");
    flip_byte("idx/sa", 2 * 4 + 3);
    expect_failure(self, profile_of(self, &profile), SUFFORGE_ERROR_INDEX, "idx/sa");
    flip_byte("idx/lcp", 4);
    expect_failure(self, profile_of(self, &profile), SUFFORGE_ERROR_INDEX, "idx/lcp");
    cr_assert_null(profile);
    caller_free(self);
}

Test(profile, info_adds_its_figures_on_request) {
    build_file("m", "mississippi");
    cr_assert_null(strstr(tool_succeeds("sufforge info idx")->out, "mean"));
    cr_assert_null(strstr(tool_succeeds("sufforge info idx --lcp")->out, "#"));
    expect_part(tool_succeeds("sufforge info idx --histogram")->out,
                "mean lcp    1.182\n"
                "longest lcp 4\n"
                "repeat at   m\t1\t5\n"
                "            m\t4\t8\n"
                "substrings  53 distinct\n"
                "lcp rows    0 to 0  4 ########################################\n"
                "            1 to 1  4 ########################################\n"
                "            2 to 3  2 ####################\n"
                "            4 to 7  1 ##########\n");
    build_file("in.fa", ">a\nGA\n>b\nCA\n>c\nCT\n");
    expect_part(tool_succeeds("sufforge info idx --lcp")->out,
                "a\t1\t4\t(past the record's end)\n");
    build_file("empty", "");
    expect_part(tool_succeeds("sufforge info idx --histogram")->out, "substrings  0 distinct\n");
    tool_fails("sufforge build m -o bare --no-lcp -q && sufforge info bare --lcp", 1,
               "sufforge lcp bare");
}

Test(profile, info_gives_its_figures_as_json) {
    build_file("in.fa", ">a\nGC\n>b\nAGC\n");
    expect_part(tool_succeeds("sufforge info idx --lcp --json | tr -d ' \\n'")->out,
                "\"lcp\":{\"mean\":0.5,\"longest\":2,\"longest_repeat\":["
                "{\"record\":\"a\",\"start\":0,\"end\":2,\"position\":0},"
                "{\"record\":\"b\",\"start\":1,\"end\":3,\"position\":4}],"
                "\"distinct_substrings\":\"18\",\"histogram\":["
                "{\"least\":0,\"most\":0,\"rows\":4},{\"least\":1,\"most\":1,\"rows\":1},"
                "{\"least\":2,\"most\":3,\"rows\":1}]}");
}
