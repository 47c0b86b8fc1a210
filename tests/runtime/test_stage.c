#include "runtime/clock.h"
#include "runtime/parallel.h"

#include <criterion/criterion.h>
#include <stdio.h>

static sf_job job;
static char heard[256];
static bool stop_wanted;

/* Writes "KIND:TEXT:DONE/TOTAL " for each event. */
static void listen_to(void *user, const sufforge_event *event) {
    size_t used = strlen(user);
    (void)snprintf((char *)user + used, sizeof heard - used, "%c:%s:%lu/%lu ", "BAENW"[event->kind],
                   event -> text, event -> done, event -> total);
}

static bool wants_stop(void *user) {
    (void)user;
    return stop_wanted;
}

/* Sets the clock of the last poll, so that no test depends on time. */
static void make_poll_due(bool due) {
    job.stages.last_poll = due ? -1e18 : 1e18;
}

static void set_up(void) {
    cr_assert(sf_job_open(&job, &(sf_job_config){.memory = 32 * SF_MIB,
                                                 .threads = 1,
                                                 .progress = listen_to,
                                                 .cancel = wants_stop,
                                                 .user = heard}));
    make_poll_due(false);
}

static void tear_down(void) {
    sf_job_close(&job);
}

TestSuite(stage, .init = set_up, .fini = tear_down);

Test(stage, events_come_in_order_and_stay_within_the_total) {
    sf_stage_begin(&job, 10, "level %d", 1);
    cr_assert(sf_advance(&job, 3));
    make_poll_due(true);
    cr_assert(sf_advance(&job, 4));
    make_poll_due(true);
    cr_assert(sf_advance(&job, 9));
    sf_stage_begin(&job, 0, "read");
    sf_tell(&job, SUFFORGE_WARNING, "odd %s", "name");
    sf_stage_end(&job);
    sf_stage_end(&job);
    cr_assert_str_eq(heard, "B:level 1:0/10 A:level 1:7/10 A:level 1:10/10 E:level 1:10/10 "
                            "B:read:0/0 W:odd name:0/0 E:read:0/0 ");
}

Test(stage, a_cancelled_one_is_not_said_to_have_ended) {
    sf_stage_begin(&job, 5, "sort");
    stop_wanted = true;
    make_poll_due(true);
    cr_assert_not(sf_advance(&job, 1));
    sf_stage_end(&job);
    cr_assert_eq(job.status, SUFFORGE_ERROR_CANCELLED);
    cr_assert_str_eq(heard, "B:sort:0/5 A:sort:1/5 ");
}

Test(stage, figures_of_one_name_add_up) {
    for (size_t round = 1; round <= 3; round++) {
        sf_stage_begin(&job, 0, round == 2 ? "other" : "same");
        io_count_transfer(&job.io, IO_OP_READ, 100 * round);
        io_count_disk(&job.io, round == 1 ? 50 : -20);
    }
    sf_stage_end(&job);
    const sf_stage_figures *same = &job.stages.figures[0];
    cr_assert_eq(job.stages.count, 2);
    cr_assert_str_eq(same->name, "same");
    cr_assert(same->bytes_read == 400 && same->reads == 2 && same->writes == 0);
    cr_assert(same->peak_disk == 50 && same->peak_rss > 0);
    cr_assert_eq(sf_job_totals(&job).bytes_read, 600);
}

Test(stage, nothing_is_lost_past_the_last_entry) {
    for (int i = 0; i < SF_MAX_STAGES + 5; i++) {
        sf_stage_begin(&job, 0, "%d%0100d", i, 0);
        io_count_transfer(&job.io, IO_OP_WRITE, 1);
    }
    sf_stage_end(&job);
    uint64_t written = 0;
    for (size_t i = 0; i < job.stages.count; i++)
        written += job.stages.figures[i].bytes_written;
    cr_assert_leq(job.stages.count, SF_MAX_STAGES);
    cr_assert_eq(written, SF_MAX_STAGES + 5);
}

Test(stage, facts_of_one_name_add_up) {
    sf_add_fact(&job, "families", 2);
    sf_add_fact(&job, "steps", 1);
    sf_add_fact(&job, "families", 3);
    cr_assert_eq(job.stages.fact_count, 2);
    cr_assert(job.stages.facts[0].value == 5 && job.stages.facts[1].value == 1);
}

/* Chains far longer than any true time keep the test from depending on that. */
static void note_chain(void *seconds, int worker) {
    sf_note_chain(&job, worker, *(double *)seconds);
}

Test(stage, the_model_adds_up_the_longest_task_of_each_region) {
    sf_stage_begin(&job, 0, "two regions");
    cr_assert(sf_on_workers(&job, note_chain, &(double){3e6}));
    cr_assert(sf_on_workers(&job, note_chain, &(double){2e6}));
    sf_stage_begin(&job, 0, "one region");
    cr_assert(sf_on_workers(&job, note_chain, &(double){1e6}));
    sf_stage_begin(&job, 0, "serial");
    sf_note_chain(&job, 0, 9e6);
    sf_stage_end(&job);
    const sf_stage_figures *all = job.stages.figures;
    cr_assert(all[0].regions.longest_task == 3e6 && all[0].regions.modelled_seconds == 5e6);
    cr_assert(all[1].regions.longest_task == 1e6 && all[1].regions.modelled_seconds == 1e6);
    cr_assert(all[2].regions.seconds == 0 && all[2].regions.longest_task == 0);
    cr_assert_leq(all[0].regions.seconds, all[0].seconds);
    sf_region_figures whole = sf_job_totals(&job).regions;
    cr_assert(whole.longest_task == 3e6 && whole.modelled_seconds == 6e6);
}

static void spin(void) {
    for (double from = sf_read_clock(CLOCK_THREAD_CPUTIME_ID);
         sf_read_clock(CLOCK_THREAD_CPUTIME_ID) < from + 1e-4;) {
    }
}

static bool spin_task(void *state, int worker, uint64_t task) {
    (void)state, (void)worker, (void)task;
    spin();
    return true;
}

static void spin_twice(void *state, int worker) {
    (void)state, (void)worker;
    spin();
    spin();
}

Test(stage, a_worker_runs_one_task_unless_it_says_where_each_ends) {
    sf_stage_begin(&job, 0, "claimed");
    cr_assert(sf_on_workers(&job, spin_twice, NULL));
    sf_stage_begin(&job, 0, "listed");
    cr_assert(sf_parallel(&job, 10, spin_task, NULL));
    sf_stage_end(&job);
    sf_region_figures claimed = job.stages.figures[0].regions;
    sf_region_figures listed = job.stages.figures[1].regions;
    cr_assert(claimed.task_seconds >= 2e-4 && claimed.longest_task == claimed.task_seconds);
    cr_assert(listed.longest_task >= 1e-4 && listed.task_seconds >= listed.longest_task + 9e-4);
}
