#include "support/library.h"
#include "support/oracle.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>
#include <pthread.h>
#include <stdlib.h>

static caller *user;

static void begin(void) {
    sandbox_enter_quick();
    user = caller_new(2, (sf_tuning){0});
}

static void end(void) {
    caller_free(user);
    sandbox_leave();
}

TestSuite(api, .init = begin, .fini = end);

static void expect_usage(sufforge_status status, const char *part) {
    expect_failure(user, status, SUFFORGE_ERROR_USAGE, part);
}

Test(api, listed_symbols_share_out_their_places) {
    sufforge_order order;
    expect_ok(user, sufforge_parse_order(user->context, "ACGTN", &order));
    for (unsigned place = 0; place < 256; place++)
        cr_assert_eq(order.symbols[place], place == 'N' ? 'T' : (place == 'T' ? 'N' : place));
    expect_ok(user, sufforge_parse_order(user->context, "\\xfF\\\\\\n\\t\\0", &order));
    cr_assert(order.symbols[0] == 255 && order.symbols['\t'] == '\\' &&
              order.symbols['\n'] == '\n' && order.symbols['\\'] == '\t' &&
              order.symbols[255] == 0);
    expect_ok(user, sufforge_parse_order(user->context, "", &order));
    cr_assert_arr_eq(order.symbols, sf_order_of_bytes().symbol, 256);
}

Test(api, a_bad_order_or_byte_is_a_usage_error) {
    static const char *const escapes[] = {"\\", "A\\q", "\\x", "\\x4", "\\xg0"};
    sufforge_order order;
    uint8_t byte;
    expect_usage(sufforge_parse_order(user->context, "ACA", &order), "repeats 'A'");
    expect_usage(sufforge_parse_order(user->context, "\\n\\x0a", &order), "repeats '\\x0a'");
    for (size_t i = 0; i < sizeof escapes / sizeof *escapes; i++)
        expect_usage(sufforge_parse_order(user->context, escapes[i], &order), "not an escape");
    expect_usage(sufforge_parse_byte(user->context, "", &byte), "not one byte");
    expect_usage(sufforge_parse_byte(user->context, "ab", &byte), "not one byte");
    cr_assert(sufforge_parse_byte(user->context, "\\x24", &byte) == SUFFORGE_OK && byte == '$');
    cr_assert_str_empty(sufforge_message(user->context));
}

Test(api, senseless_arguments_are_refused_before_any_file_is_touched) {
    static const sufforge_order zeros;
    static const char *const parts[] = {"no input", "no input", "no output", "is empty", "width",
                                        "format",   "repeats",  "not both",  "--field",  "auto"};
    sufforge_build_options cases[10];
    for (size_t i = 0; i < 10; i++)
        cases[i] = build_options("index");
    cases[0].input_count = 0;
    cases[1].inputs = NULL;
    cases[2].output = NULL;
    cases[3].output = "";
    cases[4].width = 6;
    cases[5].format = (sufforge_format)99;
    cases[6].order = cases[7].order = &zeros;
    cases[7].reverse = true;
    cases[8].field = "\xff";
    cases[9].algorithm = "guess";
    for (size_t i = 0; i < 10; i++)
        expect_usage(sufforge_build(user->context, &cases[i]), parts[i]);
    expect_usage(sufforge_build(user->context, NULL), "no options");
    expect_usage(sufforge_open(user->context, "index", NULL), "no result");
    cr_assert_eq(sufforge_build(NULL, cases), SUFFORGE_ERROR_USAGE);
    user->settings.memory = SUFFORGE_LEAST_MEMORY - 1;
    expect_usage(sufforge_configure(user->context, &user->settings), "32M");
    expect_folder(".", "");
}

Test(api, structs_of_older_and_newer_releases_are_understood) {
    struct {
        sufforge_build_options options;
        uint64_t later;
    } newer = {build_options("index"), 1};
    write_file("input", "abc", 3);
    newer.options.size = sizeof newer;
    expect_usage(sufforge_build(user->context, &newer.options), "newer library");
    newer.later = 0;
    expect_ok(user, sufforge_build(user->context, &newer.options));

    sufforge_build_options older = build_options("older");
    older.algorithm = "past its end";
    older.size = offsetof(sufforge_build_options, algorithm);
    sufforge_estimate estimate = {.size = offsetof(sufforge_estimate, records), .records = 77};
    expect_ok(user, sufforge_estimate_build(user->context, &older, &estimate));
    cr_assert(estimate.length == 3 && estimate.records == 77);
    older.size = 0;
    expect_usage(sufforge_build(user->context, &older), "sizeof");
}

Test(api, every_width_and_short_length_builds_and_gains_its_lcp) {
    static const unsigned widths[] = {4, 5, 8};
    static const size_t lengths[] = {0, 1, 2, 5000};
    for (size_t i = 0; i < 12; i++) {
        size_t length = lengths[i % 4];
        uint8_t *text = text_of(TEXT_DNA, length, i);
        sufforge_build_options options = build_options("whole");
        write_file("input", text, length);
        options.width = widths[i / 4];
        options.force = true;
        expect_ok(user, sufforge_build(user->context, &options));
        expect_index("whole", text, length, NULL, true);
        options.output = "index";
        options.no_lcp = true;
        expect_ok(user, sufforge_build(user->context, &options));
        expect_index("index", text, length, NULL, false);
        sufforge_lcp_options lcp = {.size = sizeof lcp, .index = "index"};
        expect_ok(user, sufforge_add_lcp(user->context, &lcp));
        expect_same_folder("index", "whole");
        free(text);
    }
}

typedef struct collection {
    uint64_t values[20000];
    size_t count;
} collection;

static bool collect(void *state, const uint64_t *values, size_t count) {
    collection *all = state;
    if (all) {
        memcpy(all->values + all->count, values, count * sizeof *values);
        all->count += count;
    }
    return all != NULL;
}

Test(api, an_array_is_mapped_and_streamed_in_any_range) {
    static const uint64_t ranges[][2] = {{0, SUFFORGE_END}, {1025, 19001}, {20000, 20000}};
    static collection streamed;
    sf_order order = sf_order_of_bytes();
    uint8_t *text = text_of(TEXT_BYTES, 20000, 1);
    oracle answer = oracle_of(text, 20000, &order);
    sufforge_index *index;
    const sufforge_view *view;
    build_index(user, "index", text, 20000, true);
    expect_ok(user, sufforge_open(user->context, "index", &index));
    for (size_t i = 0; i < 3; i++) {
        uint64_t from = ranges[i][0];
        uint64_t to = ranges[i][1];
        streamed.count = 0;
        expect_ok(user, sufforge_stream(user->context, index, "sa", from, to, collect, &streamed));
        expect_ok(user, sufforge_map(user->context, index, "lcp", from, to, &view));
        cr_assert(streamed.count == io_min(to, 20000) - from && view->count == streamed.count);
        bool same = true;
        for (size_t at = 0; at < view->count; at++)
            same &= streamed.values[at] == answer.sa[from + at] &&
                    sufforge_view_get(view, at) == answer.lcp[from + at];
        cr_assert(same);
        sufforge_unmap(view);
    }
    expect_failure(user, sufforge_stream(user->context, index, "sa", 0, 9, collect, NULL),
                   SUFFORGE_ERROR_CANCELLED, "stopped");
    cr_assert_eq(sufforge_index_find(index, "branch")->entries, 20000);
    sufforge_close(index);
    oracle_free(&answer);
    free(text);
}

Test(api, a_handle_notices_that_its_index_was_replaced) {
    sufforge_index *index;
    const sufforge_view *view;
    build_index(user, "index", "banana", 6, false);
    expect_ok(user, sufforge_open(user->context, "index", &index));
    cr_assert_null(sufforge_index_find(index, "lcp"));
    remove_tree("index");
    build_index(user, "index", "bandit", 6, false);
    expect_failure(user, sufforge_map(user->context, index, "sa", 0, 6, &view),
                   SUFFORGE_ERROR_INDEX, "open it again");
    cr_assert_null(view);
    sufforge_close(index);
}

static void *build_beside(void *state) {
    caller *self = state;
    sufforge_build_options options = build_options(self == user ? "first" : "second");
    options.reverse = self != user;
    return sufforge_build(self->context, &options) == SUFFORGE_OK ? self : NULL;
}

Test(api, two_jobs_run_at_once_in_one_process_and_share_a_scratch_folder) {
    caller *other = caller_new(2, (sf_tuning){.on_disk = true, .max_items = 5000});
    uint8_t *text = text_of(TEXT_DNA, 100000, 2);
    sf_order order = sf_order_of_bytes();
    sf_order reversed = sf_order_reversed(&order);
    pthread_t thread;
    void *result;
    write_file("input", text, 100000);
    user->settings.tmp = other->settings.tmp = ".";
    caller_reset(user, NULL);
    caller_reset(other, NULL);
    cr_assert_eq(pthread_create(&thread, NULL, build_beside, other), 0);
    cr_assert_not_null(build_beside(user), "%s", sufforge_message(user->context));
    cr_assert(pthread_join(thread, &result) == 0 && result, "%s", sufforge_message(other->context));
    expect_index("first", text, 100000, &order, true);
    expect_index("second", text, 100000, &reversed, true);
    expect_folder(".", "first input second");
    caller_free(other);
    free(text);
}
