/* The job's stages: see sf_stages. */
#include "runtime/job.h"

#include "runtime/clock.h"
#include "runtime/resources.h"

#include <math.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>

#define POLL_SECONDS 0.1

sf_stage_figures sf_job_totals(const sf_job *job) {
    const io_counters *counters = &job->io.counters;

    return (sf_stage_figures){.seconds = sf_read_clock(CLOCK_MONOTONIC),
                              .cpu_seconds = sf_read_clock(CLOCK_PROCESS_CPUTIME_ID),
                              .bytes_read = counters->bytes_read,
                              .bytes_written = counters->bytes_written,
                              .reads = counters->reads,
                              .writes = counters->writes,
                              .peak_rss = sf_peak_rss(),
                              .peak_disk = (uint64_t)counters->peak_disk,
                              .regions = job->stages.regions};
}

/* The caller holds `in_callback`. */
static void call_back(sf_job *job, sufforge_event_kind kind, const char *text) {
    const sf_stages *stages = &job->stages;
    if (job->config.progress && text) {
        /* An MPI rank counts its own share, and takes the others to be as far along. */
        uint64_t done = stages->done * (uint64_t)job->mpi_ranks;
        if (stages->total && (done > stages->total || kind == SUFFORGE_STAGE_ENDED))
            done = stages->total;
        double seconds =
            stages->running ? sf_read_clock(CLOCK_MONOTONIC) - stages->start.seconds : 0;
        job->config.progress(job->config.user,
                             &(sufforge_event){kind, text, done, stages->total, seconds});
    }
    if (job->config.cancel)
        (void)sf_received(job, !job->config.cancel(job->config.user));
}

static void announce(sf_job *job, sufforge_event_kind kind, const char *text) {
    while (atomic_flag_test_and_set(&job->stages.in_callback))
        sched_yield();
    call_back(job, kind, text);
    atomic_flag_clear(&job->stages.in_callback);
}

/* Runs the progress and cancel callbacks if they are due. */
static void poll_caller(sf_job *job) {
    sf_stages *stages = &job->stages;
    if (!job->config.progress && !job->config.cancel)
        return;
    double now = sf_read_clock(CLOCK_MONOTONIC_COARSE);
    if (now - stages->last_poll < POLL_SECONDS || atomic_flag_test_and_set(&stages->in_callback))
        return;
    stages->last_poll = now;
    call_back(job, SUFFORGE_STAGE_ADVANCED, stages->running ? stages->start.name : NULL);
    atomic_flag_clear(&stages->in_callback);
}

bool sf_alive(sf_job *job) {
    poll_caller(job);
    return job->status == SUFFORGE_OK;
}

bool sf_advance(sf_job *job, uint64_t items) {
    atomic_fetch_add_explicit(&job->stages.done, items, memory_order_relaxed);
    return sf_alive(job);
}

void sf_stage_begin(sf_job *job, uint64_t total, const char *format, ...) {
    sf_stages *stages = &job->stages;
    sf_stage_end(job);
    stages->start = sf_job_totals(job);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(stages->start.name, sizeof stages->start.name, format, arguments);
    va_end(arguments);
    stages->running = true;
    stages->longest_task = 0;
    stages->total = total;
    stages->done = 0;
    announce(job, SUFFORGE_STAGE_BEGAN, stages->start.name);
}

/* Past the limit, the last entry takes all further stages. */
static sf_stage_figures *figures_named(sf_stages *stages, const char *name) {
    for (size_t i = 0; i < stages->count; i++)
        if (strcmp(stages->figures[i].name, name) == 0)
            return &stages->figures[i];
    if (stages->count < SF_MAX_STAGES)
        memcpy(stages->figures[stages->count++].name, name, SF_STAGE_NAME_BYTES);
    return &stages->figures[stages->count - 1];
}

void sf_stage_end(sf_job *job) {
    sf_stages *stages = &job->stages;
    if (!stages->running)
        return;
    const sf_stage_figures *start = &stages->start;
    sf_stage_figures now = sf_job_totals(job);
    sf_stage_figures *sum = figures_named(stages, start->name);
    sum->seconds += now.seconds - start->seconds;
    sum->cpu_seconds += now.cpu_seconds - start->cpu_seconds;
    sum->bytes_read += now.bytes_read - start->bytes_read;
    sum->bytes_written += now.bytes_written - start->bytes_written;
    sum->reads += now.reads - start->reads;
    sum->writes += now.writes - start->writes;
    sum->peak_rss = now.peak_rss;
    sum->peak_disk = now.peak_disk;
    sum->regions.seconds += now.regions.seconds - start->regions.seconds;
    sum->regions.task_seconds += now.regions.task_seconds - start->regions.task_seconds;
    sum->regions.modelled_seconds += now.regions.modelled_seconds - start->regions.modelled_seconds;
    sum->regions.longest_task = fmax(sum->regions.longest_task, stages->longest_task);
    if (job->status == SUFFORGE_OK)
        announce(job, SUFFORGE_STAGE_ENDED, start->name);
    stages->running = false;
}

void sf_tell(sf_job *job, sufforge_event_kind kind, const char *format, ...) {
    char message[SF_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    announce(job, kind, message);
}

void sf_add_fact(sf_job *job, const char *name, uint64_t value) {
    sf_stages *stages = &job->stages;
    size_t at = 0;
    while (at < stages->fact_count && strcmp(stages->facts[at].name, name) != 0)
        at++;
    if (at == stages->fact_count && at < SF_MAX_FACTS)
        stages->facts[stages->fact_count++].name = name;
    if (at < SF_MAX_FACTS)
        stages->facts[at].value += value;
}
