/* Each I/O call of a small out-of-core job fails in turn. */
#include "support/library.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tool.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

enum { LENGTH = 300 };

static io_faults faults;
static caller *user;
static uint8_t *text;

static void begin(void) {
    sandbox_enter_quick();
    user = caller_new(1, (sf_tuning){.max_items = 128, .on_disk = true, .faults = &faults});
    text = text_of(TEXT_DOUBLED, LENGTH, 4);
    build_index(user, "bare", text, LENGTH, false);
    build_index(user, "whole", text, LENGTH, true);
    expect_index("whole", text, LENGTH, NULL, true);
}

static void end(void) {
    free(text);
    caller_free(user);
    sandbox_leave();
}

TestSuite(faults, .init = begin, .fini = end);

static sf_order new_order(void) {
    return random_order(&(uint64_t){5});
}

static sufforge_status build(void) {
    sufforge_build_options options = build_options("index");
    return sufforge_build(user->context, &options);
}

static sufforge_status add_lcp(void) {
    sufforge_lcp_options options = {.size = sizeof options, .index = "index"};
    return sufforge_add_lcp(user->context, &options);
}

static sufforge_status reorder(void) {
    sufforge_order order;
    memcpy(order.symbols, new_order().symbol, sizeof order.symbols);
    sufforge_reorder_options options = {
        .size = sizeof options, .source = "whole", .output = "index", .order = &order};
    return sufforge_reorder(user->context, &options);
}

static sufforge_status reverse(void) {
    sufforge_reorder_options options = {
        .size = sizeof options, .source = "bare", .output = "index", .reverse = true};
    return sufforge_reorder(user->context, &options);
}

typedef sufforge_status (*job_fn)(void);

static void start_afresh(job_fn job) {
    remove_tree("index");
    if (job == add_lcp)
        tool_succeeds("cp -r bare index");
}

/* A failure while tidying up, or of a link that a copy can replace, does not fail the job. */
static void fail_and_rerun(job_fn job, uint64_t call) {
    static const int errors[] = {ENOSPC, EIO, EDQUOT, EFBIG};
    int error = errors[call % 4];
    start_afresh(job);
    faults = (io_faults){.fail_at = call, .error = error};
    sufforge_status status = job();
    faults = (io_faults){0};
    if (status != SUFFORGE_OK) {
        expect_failure(user, status, SUFFORGE_ERROR_IO, strerror(error));
        if (job != add_lcp)
            cr_assert_not(exists("index"), "call %lu", call);
        else if (!exists("index/lcp"))
            expect_same_folder("index", "bare");
        caller_reset(user, NULL);
        expect_ok(user, job());
        cr_assert_null(strstr(user->transcript, "starting again"), "call %lu", call);
    }
    if (exists("index.partial")) {
        expect_part(user->transcript, "'sufforge clean' removes what is left");
        expect_ok(user, sufforge_clean(user->context, "index", NULL));
    }
    expect_same_folder("index", "model");
    expect_folder(".", "bare index input model whole");
}

static void fail_each_call(job_fn job, const sf_order *order, bool with_lcp) {
    start_afresh(job);
    faults = (io_faults){0};
    expect_ok(user, job());
    uint64_t calls = faults.seen;
    cr_assert_gt(calls, 50);
    expect_index("index", text, LENGTH, order, with_lcp);
    cr_assert_eq(rename("index", "model"), 0);
    for (uint64_t call = 1; call <= calls; call++)
        fail_and_rerun(job, call);
}

Test(faults, in_build) {
    fail_each_call(build, NULL, true);
}

Test(faults, in_lcp) {
    fail_each_call(add_lcp, NULL, true);
}

Test(faults, in_reorder) {
    sf_order order = new_order();
    fail_each_call(reorder, &order, true);
}

Test(faults, in_reversal) {
    sf_order order = sf_order_of_bytes();
    order = sf_order_reversed(&order);
    fail_each_call(reverse, &order, false);
}

Test(faults, a_poor_system_gives_the_same_bytes) {
    static const io_faults systems[] = {{.longest = 1000},
                                        {.longest = 4096, .no_uring = true},
                                        {.no_direct = true, .no_fallocate = true}};
    sf_order order = new_order();
    sufforge_verify_options verify = {.size = sizeof verify, .index = "index"};
    for (size_t i = 0; i < sizeof systems / sizeof *systems; i++) {
        memcpy(&faults, &systems[i], sizeof faults);
        expect_ok(user, build());
        expect_same_folder("index", "whole");
        remove_tree("index");
        expect_ok(user, reorder());
        expect_ok(user, sufforge_verify(user->context, &verify));
        expect_index("index", text, LENGTH, &order, true);
        remove_tree("index");
    }
    faults.no_uring = true;
    user->settings.io = SUFFORGE_IO_URING;
    caller_reset(user, NULL);
    expect_failure(user, build(), SUFFORGE_ERROR_IO, "io_uring is not available");
}

Test(faults, a_rerun_tidies_up_after_a_job_that_had_just_published) {
    faults = (io_faults){.only_ops = 1U << IO_OP_FOLDER};
    expect_ok(user, build());
    remove_tree("index");
    /* The last three remove the checkpoint, the lock and the folder. */
    faults = (io_faults){.only_ops = faults.only_ops, .fail_at = faults.seen - 2, .error = EIO};
    expect_ok(user, build());
    cr_assert(exists("index.partial/checkpoint"));
    caller_reset(user, NULL);
    expect_ok(user, build());
    cr_assert_str_empty(user->transcript);
    expect_folder(".", "bare index input whole");
}
