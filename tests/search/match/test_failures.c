/* A match that cannot go on says why, and leaves nothing behind. */
#include "api/call.h"
#include "support/corpus.h"

#include <criterion/criterion.h>
#include <errno.h>

#define GENOME "ACGGTCATTGACCNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNGGATCCTTAGCATGCAAGTCCGATAGG"

static caller *user;

static void set_up(void) {
    sandbox_enter_quick();
    build_file("g.fa", ">g\n" GENOME "\n");
    user = caller_new(2, (sf_tuning){.max_items = 48, .on_disk = true});
}

static void tear_down(void) {
    caller_free(user);
    sandbox_leave();
}

TestSuite(failures, .init = set_up, .fini = tear_down);

static bool take_match(void *wants_more, const sufforge_exact_match *match) {
    return *(bool *)wants_more && match->length > 0;
}

static sufforge_status match(bool wants_more) {
    sufforge_patterns patterns = {.size = sizeof patterns, .file = "g.fa"};
    return sufforge_match(user->context,
                          &(sufforge_match_options){.size = sizeof(sufforge_match_options),
                                                    .index = "idx",
                                                    .patterns = &patterns,
                                                    .min_length = 8,
                                                    .both_strands = true,
                                                    .plot = "p.svg",
                                                    .receive = take_match,
                                                    .user = &wants_more});
}

Test(failures, any_read_or_write_may_fail) {
    for (uint64_t at = 1;; at += 1 + at / 16) {
        io_faults faults = {
            .fail_at = at, .only_ops = 1 << IO_OP_READ | 1 << IO_OP_WRITE, .error = EIO};
        user->context->tuning.faults = &faults;
        sufforge_status status = match(true);
        user->context->tuning.faults = NULL;
        if (faults.seen < at) {
            expect_ok(user, status);
            cr_assert_gt(at, 20);
            break;
        }
        expect_failure(user, status, SUFFORGE_ERROR_IO, "Input/output error");
        expect_folder(".", "g.fa idx");
    }
}

Test(failures, a_callback_stops_it) {
    expect_failure(user, match(false), SUFFORGE_ERROR_CANCELLED, "stopped");
    expect_folder(".", "g.fa idx");
}
