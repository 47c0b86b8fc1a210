#include "support/crew.h"
#include "support/library.h"
#include "support/oracle.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { LENGTH = 20000, RANKS = 3 };

static const char *const TMP[RANKS] = {"tmp0", "tmp1", "tmp2"};
static caller *users[RANKS];
static sufforge_status statuses[RANKS];
static uint8_t *text;

static void begin(void) {
    sandbox_enter_quick();
    text = text_of(TEXT_DNA, LENGTH, 9);
    write_file("input", text, LENGTH);
    for (int rank = 0; rank < RANKS; rank++) {
        cr_assert_eq(mkdir(TMP[rank], 0777), 0);
        users[rank] = caller_new(1, (sf_tuning){.max_items = 3000, .on_disk = true});
        users[rank]->settings.tmp = TMP[rank];
    }
}

static void end(void) {
    for (int rank = 0; rank < RANKS; rank++)
        caller_free(users[rank]);
    free(text);
    sandbox_leave();
}

TestSuite(cluster, .init = begin, .fini = end);

typedef struct task {
    const sufforge_build_options *build;
    const sufforge_lcp_options *lcp;
    const sufforge_reorder_options *reorder;
} task;

static void play(void *state, const sufforge_cluster *cluster) {
    const task *calls = state;
    caller *user = users[cluster->rank];
    sufforge_settings settings = user->settings;
    settings.cluster = cluster;
    sufforge_status status = sufforge_configure(user->context, &settings);
    if (status == SUFFORGE_OK && calls->build)
        status = sufforge_build(user->context, calls->build);
    if (status == SUFFORGE_OK && calls->lcp)
        status = sufforge_add_lcp(user->context, calls->lcp);
    if (status == SUFFORGE_OK && calls->reorder)
        status = sufforge_reorder(user->context, calls->reorder);
    statuses[cluster->rank] = status;
}

static void succeed_on(int ranks, task calls) {
    for (int rank = 0; rank < ranks; rank++)
        caller_reset(users[rank], NULL);
    crew_run(ranks, play, &calls);
    for (int rank = 0; rank < ranks; rank++) {
        expect_ok(users[rank], statuses[rank]);
        expect_folder(TMP[rank], "");
    }
}

Test(cluster, ranks_give_the_bytes_of_one_process_and_report_each) {
    sf_order order = random_order(&(uint64_t){10});
    sufforge_order wanted;
    memcpy(wanted.symbols, order.symbol, sizeof wanted.symbols);
    sufforge_build_options build = build_options("index");
    build.no_lcp = true;
    sufforge_lcp_options lcp = {.size = sizeof lcp, .index = "index"};
    sufforge_reorder_options reorder = {
        .size = sizeof reorder, .source = "index", .output = "other", .order = &wanted};
    succeed_on(RANKS, (task){&build, &lcp, &reorder});
    expect_index("index", text, LENGTH, NULL, true);
    expect_index("other", text, LENGTH, &order, true);
    expect_folder(".", "index input other tmp0 tmp1 tmp2");

    json_t *stats = json_loads(sufforge_statistics(users[0]->context), 0, NULL);
    const json_t *ranks = json_object_get(stats, "ranks");
    json_int_t sent = 0;
    cr_assert_eq(json_array_size(ranks), RANKS);
    for (size_t i = 0; i < RANKS; i++)
        sent += json_integer_value(json_object_get(json_array_get(ranks, i), "bytes_sent"));
    cr_assert(sent > 0 && sent == json_integer_value(json_object_get(stats, "bytes_sent")));
    json_decref(stats);
}

Test(cluster, when_one_rank_stops_nothing_is_published_and_fewer_ranks_resume) {
    static const char *const stages[] = {"sort suffixes", "lcp", "publish"};
    sufforge_build_options build = build_options("index");
    for (int i = 0; i < 3; i++) {
        for (int rank = 0; rank < RANKS; rank++)
            caller_reset(users[rank], rank == i ? stages[i] : NULL);
        crew_run(RANKS, play, &(task){.build = &build});
        for (int rank = 0; rank < RANKS; rank++)
            cr_assert_eq(statuses[rank],
                         rank == i ? SUFFORGE_ERROR_CANCELLED : SUFFORGE_ERROR_CLUSTER);
        cr_assert_not(exists("index"));
        succeed_on(2, (task){.build = &build});
        expect_part(users[0]->transcript, "resuming");
        expect_index("index", text, LENGTH, NULL, true);
        remove_tree("index");
    }
}

Test(cluster, ranks_that_hold_the_text_share_its_rows_and_fewer_ranks_resume) {
    sufforge_build_options build = build_options("index");
    build.algorithm = "blockwise";
    build.width = 5;
    for (int rank = 0; rank < RANKS; rank++)
        caller_reset(users[rank], rank == 1 ? "sort suffixes" : NULL);
    crew_run(RANKS, play, &(task){.build = &build});
    cr_assert_eq(statuses[0], SUFFORGE_ERROR_CLUSTER);
    for (int ranks = 2; ranks <= RANKS; ranks++) {
        succeed_on(ranks, (task){.build = &build});
        expect_part(users[0]->transcript, "pack text");
        expect_index("index", text, LENGTH, NULL, true);
        remove_tree("index");
    }
}
