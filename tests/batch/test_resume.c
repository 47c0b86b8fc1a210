#include "support/library.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tool.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LENGTH = 20000 };

#define SORTING "sort suffixes"
#define AFTER_SORTING "lcp"

static const sf_tuning SMALL = {.max_items = 2000, .on_disk = true};
static caller *user;
static uint8_t *text;
static sufforge_build_options options;

static void begin(void) {
    sandbox_enter_quick();
    user = caller_new(2, SMALL);
    text = text_of(TEXT_DNA, LENGTH, 6);
    write_file("input", text, LENGTH);
    options = build_options("index");
}

static void end(void) {
    free(text);
    caller_free(user);
    sandbox_leave();
}

TestSuite(resume, .init = begin, .fini = end);

static void stop_at(const char *stage) {
    caller_reset(user, stage);
    expect_failure(user, sufforge_build(user->context, &options), SUFFORGE_ERROR_CANCELLED,
                   "run the same command to resume");
    cr_assert_not(exists("index"));
}

static void finish(const char *message, bool sorts) {
    caller_reset(user, NULL);
    expect_ok(user, sufforge_build(user->context, &options));
    expect_part(user->transcript, message);
    cr_assert_eq(strstr(user->transcript, SORTING) != NULL, sorts, "%s", user->transcript);
    expect_index("index", text, LENGTH, NULL, true);
    cr_assert_not(exists("index.partial"));
    remove_tree("index");
}

Test(resume, skips_finished_stages_under_other_memory_and_threads) {
    stop_at(AFTER_SORTING);
    tool_fails("sufforge info index", 1, "unfinished");
    tool_fails("sufforge verify index.partial", 1, "unfinished");
    caller_free(user);
    user = caller_new(3, (sf_tuning){0});
    finish("resuming", false);
    cr_assert_null(strstr(user->transcript, "read input"));
}

Test(resume, a_stop_before_the_first_checkpoint_leaves_nothing) {
    caller_reset(user, "read input");
    expect_failure(user, sufforge_build(user->context, &options), SUFFORGE_ERROR_CANCELLED,
                   "run the same command again");
    expect_folder(".", "input");
}

Test(resume, changed_input_or_options_start_again) {
    stop_at(AFTER_SORTING);
    text[0] ^= 1;
    write_file("changed", text, LENGTH);
    cr_assert_eq(utimensat(AT_FDCWD, "changed", (struct timespec[]){{1, 0}, {1, 0}}, 0), 0);
    cr_assert_eq(rename("changed", "input"), 0);
    finish("warning: the input or the options have changed", true);
    for (unsigned i = 0; i < 3; i++) {
        options.reverse = i == 0;
        options.width = i == 1 ? 8 : 0;
        options.no_lcp = i == 2;
        stop_at("publish");
        options = build_options("index");
        finish("warning: the input or the options have changed", true);
    }
}

Test(resume, damaged_work_starts_again) {
    static const char *const paths[] = {"index.partial/checkpoint", "index.partial/outputs/sa",
                                        "index.partial/outputs/text"};
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
        stop_at(AFTER_SORTING);
        flip_byte(paths[i], 4200);
        finish("damaged", true);
        stop_at(AFTER_SORTING);
        cr_assert_eq(truncate(paths[i], 4200), 0);
        finish("damaged", true);
    }
    stop_at(SORTING);
    remove_tree("index.partial/temporaries");
    finish("gone", true);
}

/* Makes the text standard input, as a pipe. */
static void pipe_text(void) {
    static const char *const inputs[] = {"-"};
    int ends[2];
    cr_assert(pipe(ends) == 0 && write(ends[1], text, LENGTH) == LENGTH);
    cr_assert(dup2(ends[0], STDIN_FILENO) >= 0 && close(ends[0]) == 0 && close(ends[1]) == 0);
    options.inputs = inputs;
}

Test(resume, a_pipe_is_read_again_and_the_later_work_stands_if_it_is_the_same) {
    pipe_text();
    stop_at(AFTER_SORTING);
    stop_at("read input");
    pipe_text();
    finish("read input", false);
    pipe_text();
    stop_at(AFTER_SORTING);
    size_t other = strspn((const char *)text, (char[]){(char)text[0], '\0'});
    uint8_t first = text[0]; /* a swap, so that only the CRC can tell */
    text[0] = text[other];
    text[other] = first;
    pipe_text();
    finish("warning: the input has changed", true);
}

Test(resume, follows_a_change_of_the_scratch_folder) {
    static const char *const folders[] = {NULL, "one", "two", NULL};
    cr_assert(mkdir("one", 0777) == 0 && mkdir("two", 0777) == 0);
    for (size_t i = 0; i < 3; i++) {
        user->settings.tmp = folders[i];
        stop_at(SORTING);
        user->settings.tmp = folders[i + 1];
        finish("resuming", true);
        expect_folder("one", "");
        expect_folder("two", "");
    }
}

Test(resume, clean_finds_the_scratch_wherever_it_is) {
    cr_assert_eq(mkdir("tmp", 0777), 0);
    user->settings.tmp = "tmp";
    stop_at(SORTING);
    tool_succeeds("test -n \"$(find tmp -type f)\"");
    expect_part(tool_succeeds("sufforge clean index.partial/")->err, "removed");
    expect_folder("tmp", "");
    stop_at(SORTING);
    write_file("index.partial/checkpoint", "", 0);
    tool_succeeds("sufforge clean index --tmp tmp");
    expect_folder("tmp", "");
    expect_part(tool_succeeds("sufforge clean index")->err, "nothing to clean");
    expect_folder(".", "input tmp");
}
