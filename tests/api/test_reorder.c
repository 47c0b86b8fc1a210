#include "io/folder.h"
#include "support/library.h"
#include "support/oracle.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum { LENGTH = 3000 };

static caller *user;
static uint8_t *text;

static void begin(void) {
    sandbox_enter_quick();
    user = caller_new(2, (sf_tuning){0});
    text = text_of(TEXT_DNA, LENGTH, 3);
}

static void end(void) {
    free(text);
    caller_free(user);
    sandbox_leave();
}

TestSuite(reordering, .init = begin, .fini = end);

/* NULL symbols reverse. */
static sufforge_status reorder(const char *source, const char *output, const char *symbols) {
    sufforge_order order;
    expect_ok(user, sufforge_parse_order(user->context, symbols ? symbols : "", &order));
    sufforge_reorder_options options = {.size = sizeof options,
                                        .source = source,
                                        .output = output,
                                        .order = symbols ? &order : NULL,
                                        .reverse = !symbols,
                                        .force = true};
    return sufforge_reorder(user->context, &options);
}

Test(reordering, gives_the_bytes_of_a_build_in_that_order) {
    sufforge_order order;
    sufforge_build_options options = build_options("built");
    build_index(user, "index", text, LENGTH, true);
    expect_ok(user, sufforge_parse_order(user->context, "TGCA", &order));
    options.order = &order;
    expect_ok(user, sufforge_build(user->context, &options));
    expect_ok(user, reorder("index", "reversed", NULL));
    expect_ok(user, reorder("reversed", "tgca", "TGCA"));
    expect_same_folder("tgca", "built");
    expect_ok(user, reorder("tgca", "again", ""));
    expect_same_folder("again", "index");
    expect_ok(user, reorder("reversed", "again", NULL));
    expect_same_folder("again", "index");
}

Test(reordering, shares_the_text_and_outlives_a_source_that_it_never_changes) {
    sf_order order = sf_order_of_bytes();
    sf_order reversed = sf_order_reversed(&order);
    build_index(user, "index", text, LENGTH, false);
    expect_ok(user, reorder("index", "reversed", NULL));
    expect_ok(user, reorder("index", "same", ""));
    expect_index("index", text, LENGTH, NULL, false);
    cr_assert(io_same_file("index/text", "reversed/text"));
    remove_tree("index");
    expect_index("reversed", text, LENGTH, &reversed, false);
    expect_index("same", text, LENGTH, NULL, true);
}

Test(reordering, refuses_its_source_as_the_output) {
    build_index(user, "index", text, LENGTH, true);
    expect_failure(user, reorder("index", "./index/", NULL), SUFFORGE_ERROR_EXISTS,
                   "is the source");
    expect_index("index", text, LENGTH, NULL, true);
}

static void expect_refusals(const char *path) {
    uint64_t seed = 11;
    for (unsigned round = 0; round < 4; round++) {
        size_t at = random_below(&seed, io_status_of(path).size);
        flip_byte(path, at);
        expect_failure(user, reorder("index", "new", "TGCA"), SUFFORGE_ERROR_INDEX, "index");
        expect_failure(user, reorder("index", "new", NULL), SUFFORGE_ERROR_INDEX, "index");
        expect_folder(".", "index input");
        flip_byte(path, at);
    }
}

Test(reordering, refuses_a_damaged_source_and_leaves_nothing) {
    static const char *const paths[] = {"index/text", "index/records.tsv", "index/sa", "index/lcp",
                                        "index/branch"};
    build_index(user, "index", text, LENGTH, true);
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++)
        expect_refusals(paths[i]);
    remove_tree("index");
    build_index(user, "index", text, LENGTH, false);
    expect_refusals("index/sa");
}
