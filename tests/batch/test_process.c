/* The real program under a batch system's signals and limits. */
#include "support/library.h"
#include "support/machine.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tool.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Long enough that the default algorithm is the difference cover, and not SA-IS. */
enum { LENGTH = 140000 };

#define BUILD "sufforge build input --format raw -o index --memory 32M"

static uint8_t *text;
static char killed_after[16384]; /* the last line that was read from each job that was killed */

static void begin(void) {
    sandbox_enter();
    text = text_of(TEXT_DNA, LENGTH, 7);
    write_file("input", text, LENGTH);
    cr_assert_eq(mkdir("tmp", 0777), 0);
}

static void end(void) {
    free(text);
    sandbox_leave();
}

TestSuite(process, .init = begin, .fini = end);

/* Kills it a seeded moment after its line of this number. False if it had no such line. */
static bool kill_after_line(const char *command, unsigned line, uint64_t *seed) {
    tool_process process = tool_start(command);
    bool reached = true;
    for (unsigned i = 0; reached && i < line; i++)
        reached = tool_next_line(&process);
    if (reached) {
        usleep((useconds_t)random_below(seed, 4000));
        kill(process.id, SIGKILL);
        size_t used = strlen(killed_after);
        (void)snprintf(killed_after + used, sizeof killed_after - used, "%.200s", process.line);
    }
    int code = tool_wait(&process);
    cr_assert(code == 0 || code == 128 + SIGKILL, "%s", process.line);
    return reached;
}

/* A job that had published by the time of the kill may be refused for that. */
static void kill_in_every_stage(const char *setup, const char *command, const sf_order *order) {
    char first[256];
    char second[256];
    uint64_t seed = 8;
    unsigned line = 1;
    (void)snprintf(first, sizeof first, "%s; exec %s --threads 2 --tmp tmp", setup, command);
    (void)snprintf(second, sizeof second, "%s --threads 1 --tmp tmp", command);
    for (; kill_after_line(first, line, &seed); line++) {
        const tool_result *rerun = tool_run(second);
        cr_assert(rerun->code == 0 || strstr(rerun->err, "already exists"), "%s", rerun->err);
        cr_assert_null(strstr(rerun->err, "starting again"), "line %u: %s", line, rerun->err);
        expect_index("index", text, LENGTH, order, true);
        cr_assert_not(exists("index.partial"), "line %u", line);
        expect_folder("tmp", "");
    }
    cr_assert_gt(line, 3);
}

Test(process, a_blockwise_build_survives_a_kill_in_every_stage) {
    kill_in_every_stage("rm -rf index", BUILD, NULL);
    expect_part(killed_after, "sort sample");
    expect_part(killed_after, "sort suffixes");
}

Test(process, an_external_build_survives_a_kill_in_every_stage) {
    kill_in_every_stage("rm -rf index", BUILD " --algorithm external", NULL);
    expect_part(killed_after, "name sample, level 0");
    expect_part(killed_after, "rank sample, level 0");
    expect_part(killed_after, "sort suffixes");
    cr_assert_null(strstr(killed_after, "sort suffixes in memory"), "%s", killed_after);
}

Test(process, lcp_survives_a_kill_in_every_stage) {
    tool_succeeds(BUILD " --no-lcp && mv index bare");
    kill_in_every_stage("rm -rf index; cp -r bare index", "sufforge lcp index --memory 32M", NULL);
}

Test(process, reorder_survives_a_kill_in_every_stage) {
    sf_order order = sf_order_of_bytes();
    order.symbol['A'] = 'T';
    order.symbol['T'] = 'A';
    order = sf_order_from_symbols(order.symbol);
    tool_succeeds(BUILD " --no-lcp && mv index bare");
    kill_in_every_stage("rm -rf index", "sufforge reorder bare -o index --order TA --memory 32M",
                        &order);
}

static void signal_at(tool_process *process, const char *stage, int signal, const char *advice) {
    while (!strstr(process->line, stage))
        cr_assert(tool_next_line(process), "%s", process->line);
    cr_assert_eq(kill(process->id, signal), 0);
    cr_assert_eq(tool_wait(process), 1, "%s", process->line);
    expect_part(process->line, advice);
}

Test(process, a_signal_keeps_the_checkpoints_and_says_how_to_go_on) {
    static const int signals[] = {SIGTERM, SIGINT, SIGUSR1};
    for (size_t i = 0; i < 3; i++) {
        tool_process process = tool_start("exec " BUILD);
        signal_at(&process, "sort suffixes", signals[i], "run the same command to resume");
        cr_assert_not(exists("index"));
        expect_part(tool_succeeds(BUILD)->err, "resuming");
        expect_index("index", text, LENGTH, NULL, true);
        remove_tree("index");
    }
}

Test(process, a_signal_stops_a_job_that_waits_for_its_input) {
    tool_process process = tool_start("mkfifo idle; exec sufforge build - -o index <>idle");
    signal_at(&process, "read input", SIGTERM, "SIGTERM: stopped");
    expect_folder(".", "idle input tmp");
}

Test(process, a_file_size_limit_is_an_error_that_can_be_resumed) {
    tool_fails("ulimit -f 400; " BUILD, 1, "ulimit -f");
    expect_part(tool_succeeds(BUILD)->err, "resuming");
    expect_index("index", text, LENGTH, NULL, true);
}

Test(process, too_little_disk_is_reported_before_the_input_is_read) {
    if (truncate("input", (off_t)15 << 40) != 0)
        cr_skip_test("this file system has no large sparse files");
    cr_assert_null(strstr(tool_fails(BUILD, 1, "too little disk space")->err, "read input"));
    expect_folder(".", "input tmp");
}

Test(process, many_threads_make_do_with_64_descriptors) {
    if (!machine_has_uring())
        skip_part("there is no io_uring here, so no ring takes a descriptor");
    tool_succeeds(
        "ulimit -n 64; with='--threads 24 --memory 512M'; " BUILD " $with && "
        "sufforge reorder index -o other --order TGCA $with && sufforge verify other $with");
    expect_index("index", text, LENGTH, NULL, true);
}

Test(process, defaults_follow_slurm) {
    const tool_result *result = tool_succeeds(
        "SLURM_MEM_PER_NODE=100 SLURM_CPUS_PER_TASK=1 sufforge build input --format raw --dry-run");
    expect_part(result->out, "threads     1\nmemory      78643200 ");
}

Test(process, an_ordinary_user_works_from_a_read_only_index) {
    caller *user = caller_new(2, (sf_tuning){.on_disk = true});
    sf_order order = sf_order_of_bytes();
    sf_order reversed = sf_order_reversed(&order);
    sufforge_reorder_options reorder = {
        .size = sizeof reorder, .source = "shelf/index", .output = "mine", .reverse = true};
    sufforge_verify_options verify = {.size = sizeof verify, .index = "shelf/index"};
    sufforge_lcp_options lcp = {.size = sizeof lcp, .index = "shelf/index"};
    tool_succeeds(BUILD
                  " && mkdir shelf && mv index shelf && chmod -R a+rX-w shelf && chmod 777 . tmp");
    uid_t self = geteuid();
    if (self == 0 && seteuid(65534) != 0)
        cr_skip_test("there is no other user here");
    setenv("TMPDIR", "tmp", 1);
    expect_ok(user, sufforge_verify(user->context, &verify));
    expect_ok(user, sufforge_reorder(user->context, &reorder));
    expect_ok(user, sufforge_add_lcp(user->context, &lcp));
    lcp.force = true;
    expect_failure(user, sufforge_add_lcp(user->context, &lcp), SUFFORGE_ERROR_IO, "permissions");
    cr_assert_eq(seteuid(self), 0);
    tool_succeeds("chmod -R u+w shelf");
    expect_index("mine", text, LENGTH, &reversed, true);
    expect_index("shelf/index", text, LENGTH, NULL, true);
    expect_folder("tmp", "");
    caller_free(user);
}
