/* MPI ranks as the clients of a network file system (client.h), against one process without it. */
#include "client.h"
#include "support/crew.h"
#include "support/library.h"
#include "support/oracle.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum { RANKS = 3, INPUT_BYTES = 14001 };

static const char *const INPUTS[RANKS] = {"a", "b", "c"};
static caller *users[RANKS], *alone;
static io_faults machines[RANKS];
static sufforge_status statuses[RANKS];

/* One call of the library: a build unless there is a source. */
typedef struct command {
    const char *source, *output, *algorithm;
    bool no_lcp, reverse, keep_links;
} command;

static sufforge_status call(const caller *user, const command *what) {
    sf_order order = sf_order_of_bytes();
    sufforge_order swapped;
    memcpy(swapped.symbols, order.symbol, sizeof swapped.symbols);
    swapped.symbols['A'] = 'G';
    swapped.symbols['G'] = 'A';
    sufforge_build_options build = build_options(what->output);
    build.inputs = INPUTS;
    build.input_count = RANKS;
    build.no_lcp = what->no_lcp;
    build.algorithm = what->algorithm;
    sufforge_lcp_options lcp = {.size = sizeof lcp, .index = what->source};
    sufforge_reorder_options reorder = {.size = sizeof reorder,
                                        .source = what->source,
                                        .output = what->output,
                                        .order = what->reverse ? NULL : &swapped,
                                        .reverse = what->reverse,
                                        .algorithm = what->algorithm,
                                        .keep_links = what->keep_links};
    if (!what->source)
        return sufforge_build(user->context, &build);
    return what->output ? sufforge_reorder(user->context, &reorder)
                        : sufforge_add_lcp(user->context, &lcp);
}

static void play(void *what, const sufforge_cluster *cluster) {
    const caller *user = users[cluster->rank];
    sufforge_settings settings = user->settings;
    settings.cluster = cluster;
    client_become(cluster->rank);
    sufforge_status status = sufforge_configure(user->context, &settings);
    statuses[cluster->rank] = status == SUFFORGE_OK ? call(user, what) : status;
}

static void run_on(int ranks, command what) {
    for (int rank = 0; rank < ranks; rank++)
        caller_reset(users[rank], NULL);
    clients_restart();
    crew_run(ranks, play, &what);
}

static void succeed_on(int ranks, command what) {
    run_on(ranks, what);
    cr_assert_str_empty(clients.two_writers, "a page of %s has two writers", clients.two_writers);
    cr_assert_str_empty(clients.stale_read, "a stale page of %s was read", clients.stale_read);
    cr_assert_str_empty(clients.mixed, "a page of %s was written both ways", clients.mixed);
    for (int rank = 0; rank < ranks; rank++)
        expect_ok(users[rank], statuses[rank]);
}

/* The last MPI rank has pages of this size, and the others small ones. */
static void use_machines(size_t page_bytes, bool direct) {
    for (int rank = 0; rank < RANKS; rank++) {
        machines[rank].page_bytes = rank == RANKS - 1 ? page_bytes : 0;
        machines[rank].no_direct = !direct;
    }
    clients_reset(io_max(page_bytes, io_system_page(NULL)));
}

static void make_alone(command what) {
    expect_ok(alone, call(alone, &what));
}

/* Compares "index" with a model, and removes it. */
static void expect_as(const char *model) {
    expect_same_folder("index", model);
    remove_tree("index");
}

static void begin(void) {
    sandbox_enter_quick();
    for (int rank = 0; rank < RANKS; rank++) {
        uint8_t *text = text_of(TEXT_DNA, INPUT_BYTES, (uint64_t)rank % 2); /* a long repeat */
        write_file(INPUTS[rank], text, INPUT_BYTES);
        free(text);
        users[rank] = caller_new(1, (sf_tuning){.max_items = 4000, .faults = &machines[rank]});
        users[rank]->settings.io = SUFFORGE_IO_SYNC;
    }
    alone = caller_new(1, (sf_tuning){0});
    make_alone((command){.output = "model"});
}

static void end(void) {
    for (int rank = 0; rank < RANKS; rank++)
        caller_free(users[rank]);
    caller_free(alone);
    clients_reset(0);
    sandbox_leave();
}

TestSuite(pages, .init = begin, .fini = end);

Test(pages, a_build_gives_each_page_one_writer_at_any_page_size) {
    for (size_t page_bytes = 4096; page_bytes <= 65536; page_bytes *= 4) {
        use_machines(page_bytes, page_bytes == 16384);
        succeed_on(RANKS, (command){.output = "index", .algorithm = "external"});
        cr_assert_gt(clients.writers, 1, "the mock saw no other rank write");
        expect_as("model");
        use_machines(page_bytes, page_bytes == 16384);
        succeed_on(RANKS, (command){.output = "index", .algorithm = "blockwise"});
        cr_assert(clients.writers > 1 || page_bytes > 4096, "the mock saw no other rank write");
        expect_as("model");
    }
}

Test(pages, so_do_the_other_sorts_and_lcp) {
    static const char *const algorithms[] = {"doubling", "sais"};
    for (int i = 0; i < 2; i++) {
        use_machines(i ? 65536 : 4096, false);
        succeed_on(RANKS, (command){.output = "index", .algorithm = algorithms[i], .no_lcp = true});
        succeed_on(RANKS, (command){.source = "index"});
        expect_as("model");
    }
}

Test(pages, so_does_every_reorder) {
    static const command reorders[] = {
        {"model", .algorithm = "scan3"},
        {"model", .algorithm = "linked3", .keep_links = true},
        {"model", .algorithm = "list3"},
        {"model", .algorithm = "scan2", .reverse = true},
        {"bare", .algorithm = "scan2", .reverse = true},
        {"model", .algorithm = "list1", .reverse = true},
        {"bare", .algorithm = "list2", .reverse = true},
    };
    make_alone((command){.output = "bare", .no_lcp = true});
    for (size_t i = 0; i < sizeof reorders / sizeof *reorders; i++) {
        command what = reorders[i];
        what.output = "other";
        make_alone(what);
        what.output = "index";
        for (size_t page_bytes = 4096; page_bytes <= 65536; page_bytes *= 16) {
            use_machines(page_bytes, false);
            succeed_on(RANKS, what);
            expect_as("other");
        }
        remove_tree("other");
    }
}

/* A failed sync of the second slice leaves a prefix that ends inside a page. */
Test(pages, so_does_a_rerun_on_other_ranks) {
    enum { SYNCS_OF_MOVES = 1, SYNCS_OF_A_SLICE = 3 };
    make_alone((command){"model", "other", "scan3", .reverse = false});
    command what = {"model", "index", "scan3", .reverse = false};
    use_machines(4096, false);
    machines[1].only_ops = 1U << IO_OP_SYNC;
    machines[1].fail_at = SYNCS_OF_MOVES + SYNCS_OF_A_SLICE + 1;
    machines[1].error = EIO;
    run_on(RANKS, what);
    expect_failure(users[1], statuses[1], SUFFORGE_ERROR_IO, "cannot sync");
    succeed_on(2, what);
    expect_part(users[0]->transcript, "resuming");
    expect_as("other");
}

Test(pages, what_did_not_reach_the_disk_is_not_published_and_a_rerun_mends_it) {
    static const char *const names[] = {"/text", "/records.tsv", "names", "/sa", "/branch"};
    use_machines(4096, false);
    /* Each run goes on from the one before, and gets a file further. */
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        clients_spoil(names[i]);
        run_on(2, (command){.output = "index", .algorithm = "external"});
        cr_assert_eq(clients.spoiled_writes, i + 1);
        expect_failure(users[0], statuses[0], SUFFORGE_ERROR_IO, "does not hold what the ranks");
        expect_part(sufforge_message(users[0]->context), names[i]);
        cr_assert_not(exists("index"));
    }
    clients_reset(io_system_page(NULL));
    succeed_on(RANKS, (command){.output = "index", .algorithm = "external"});
    expect_as("model");

    use_machines(4096, false);
    clients_spoil("/lcp");
    run_on(2, (command){.output = "index", .algorithm = "blockwise"});
    expect_failure(users[0], statuses[0], SUFFORGE_ERROR_IO, "does not hold what the ranks");
    clients_reset(io_system_page(NULL));
    succeed_on(RANKS, (command){.output = "index", .algorithm = "blockwise"});
    expect_as("model");
}

Test(pages, one_process_never_writes_a_large_page_both_directly_and_through_the_cache) {
    machines[0].page_bytes = 65536;
    clients_reset(65536);
    succeed_on(1, (command){.output = "index", .algorithm = "blockwise"});
    expect_as("model");
    clients_reset(65536);
    succeed_on(1, (command){.output = "index", .algorithm = "external"});
    expect_as("model");
    if (clients.direct_writes == 0)
        cr_skip_test("this file system has no direct I/O");
}
