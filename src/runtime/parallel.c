#include "runtime/parallel.h"

#include "runtime/clock.h"
#include "runtime/team.h"

#include <math.h>
#include <stdlib.h>

#define LONGEST_MESSAGE ((size_t)1 << 30)

sf_range sf_part(uint64_t total, uint64_t part, uint64_t parts) {
    uint64_t each = total / parts;
    uint64_t extra = total % parts;
    return (sf_range){part * each + part * extra / parts,
                      (part + 1) * each + (part + 1) * extra / parts};
}

sf_range sf_share(const sf_job *job, uint64_t total) {
    return sf_part(total, (uint64_t)job->mpi_rank, (uint64_t)job->mpi_ranks);
}

uint64_t sf_task_count(const sf_job *job, uint64_t items) {
    uint64_t workers = (uint64_t)job->threads * (uint64_t)job->mpi_ranks;
    return io_div_up(items + 1, workers * 4 * SF_MIB) * workers;
}

size_t sf_stream_bytes(const sf_job *job, size_t memory) {
    return io_align_up(io_min(memory / (size_t)job->threads / 16, 2 * SF_MIB));
}

/* One worker's CPU time, on a cache line of its own. */
typedef struct task_timer {
    double task_began, all_tasks, longest;
    char padding[64];
} task_timer;

typedef struct sf_region {
    sf_job *job;
    sf_step_fn run;
    void *state;
    task_timer timers[];
} sf_region;

double sf_end_task(sf_job *job, int worker) {
    if (!job->region)
        return 0;
    task_timer *timer = &job->region->timers[worker];
    double now = sf_read_clock(CLOCK_THREAD_CPUTIME_ID);
    double seconds = now - timer->task_began;
    timer->task_began = now;
    timer->all_tasks += seconds;
    sf_note_chain(job, worker, seconds);
    return seconds;
}

void sf_note_chain(sf_job *job, int worker, double seconds) {
    if (job->region)
        job->region->timers[worker].longest = fmax(job->region->timers[worker].longest, seconds);
}

static void run_timed(void *state, int worker) {
    sf_region *region = state;
    region->timers[worker].task_began = sf_read_clock(CLOCK_THREAD_CPUTIME_ID);
    region->run(region->state, worker);
    sf_end_task(region->job, worker);
}

static void add_region(sf_job *job, const sf_region *region, double seconds) {
    sf_region_figures *sum = &job->stages.regions;
    double work = 0;
    double longest = 0;
    for (int worker = 0; worker < job->threads; worker++) {
        work += region->timers[worker].all_tasks;
        longest = fmax(longest, region->timers[worker].longest);
    }
    sum->seconds += seconds;
    sum->task_seconds += work;
    sum->modelled_seconds += fmax(work / SF_MODEL_THREADS, longest);
    sum->longest_task = fmax(sum->longest_task, longest);
    job->stages.longest_task = fmax(job->stages.longest_task, longest);
}

static void run_on_team(sf_job *job, sf_step_fn run, void *state) {
    if (job->threads > 1)
        sf_team_run(job->team, job->threads, run, state);
    else
        run(state, 0);
}

bool sf_on_workers(sf_job *job, void (*run)(void *state, int worker), void *state) {
    sf_region *region =
        sf_calloc(job, 1, sizeof *region + (size_t)job->threads * sizeof *region->timers);
    if (!region) {
        run_on_team(job, run, state); /* it may be one that cleans up */
        return false;
    }
    *region = (sf_region){job, run, state};
    job->region = region;
    double began = sf_read_clock(CLOCK_MONOTONIC);
    run_on_team(job, run_timed, region);
    add_region(job, region, sf_read_clock(CLOCK_MONOTONIC) - began);
    job->region = NULL;
    free(region);
    return sf_alive(job);
}

typedef struct task_list {
    sf_job *job;
    _Atomic uint64_t next;
    uint64_t end;
    sf_task_fn run;
    void *state;
} task_list;

/* Relaxed, so that ThreadSanitizer takes no two tasks to be ordered by their claims. */
static uint64_t claim_task(task_list *list) {
    return atomic_fetch_add_explicit(&list->next, 1, memory_order_relaxed);
}

static void run_tasks(void *state, int worker) {
    task_list *list = state;
    for (uint64_t task; sf_alive(list->job) && (task = claim_task(list)) < list->end;) {
        if (!sf_succeeded(list->job, list->run(list->state, worker, task)))
            return;
        sf_end_task(list->job, worker);
    }
}

bool sf_parallel_local(sf_job *job, sf_range tasks, sf_task_fn run, void *state) {
    task_list list = {job, tasks.from, tasks.to, run, state};
    if (tasks.to - tasks.from > 1)
        return sf_on_workers(job, run_tasks, &list);
    run_tasks(&list, 0);
    return sf_alive(job);
}

bool sf_parallel(sf_job *job, uint64_t tasks, sf_task_fn run, void *state) {
    return sf_parallel_local(job, sf_share(job, tasks), run, state);
}

typedef struct buffered_tasks {
    sf_buffered_fn run;
    void *state;
    uint8_t *buffers;
    size_t stride;
} buffered_tasks;

static bool run_buffered(void *state, int worker, uint64_t task) {
    const buffered_tasks *all = state;
    return all->run(all->state, worker, task, all->buffers + (size_t)worker * all->stride);
}

bool sf_parallel_buffered(sf_job *job, sf_range tasks, size_t bytes, sf_buffered_fn run,
                          void *state) {
    size_t mark = sf_mark(job);
    size_t stride = io_align_up(bytes);
    buffered_tasks all = {run, state, sf_alloc(job, (size_t)job->threads * stride), stride};
    bool ok = all.buffers && sf_parallel_local(job, tasks, run_buffered, &all);
    sf_release(job, mark);
    return ok;
}

static bool lost_contact(sf_job *job) {
    return sf_fail(job, SUFFORGE_ERROR_CLUSTER,
                   "lost contact with another rank; run the same command again to go on");
}

bool sf_gather(sf_job *job, const void *mine, void *all, size_t bytes) {
    const sufforge_cluster *cluster = job->config.cluster;
    if (!sf_alive(job))
        return false;
    if (job->mpi_ranks == 1) {
        memmove(all, mine, bytes);
        return true;
    }
    job->bytes_sent += bytes * (uint64_t)(job->mpi_ranks - 1);
    return cluster->gather(cluster->user, mine, all, bytes) || lost_contact(job);
}

static uint64_t combined(sf_combiner how, uint64_t a, uint64_t b) {
    switch (how) {
    case SF_SUM:
        return a + b;
    case SF_MIN:
        return io_min(a, b);
    case SF_MAX:
        return io_max(a, b);
    default:
        return a ^ b;
    }
}

bool sf_combine(sf_job *job, sf_combiner how, uint64_t *values, size_t count) {
    if (job->mpi_ranks == 1)
        return sf_alive(job);
    size_t ranks = (size_t)job->mpi_ranks;
    size_t step = io_div_up(8192, ranks);
    uint64_t *all = sf_calloc(job, ranks * step, sizeof *all);
    bool ok = all != NULL;
    for (size_t done = 0; ok && done < count; done += step) {
        size_t part = io_min(step, count - done);
        ok = sf_gather(job, values + done, all, part * sizeof *all);
        for (size_t i = 0; ok && i < part * ranks; i++)
            values[done + i % part] =
                i < part ? all[i] : combined(how, values[done + i % part], all[i]);
    }
    free(all);
    return ok;
}

bool sf_barrier(sf_job *job) {
    uint64_t nothing = 0;
    return sf_combine(job, SF_MAX, &nothing, 1);
}

bool sf_exchange(sf_job *job, int to, const void *send, size_t send_bytes, int from, void *receive,
                 size_t receive_bytes) {
    const sufforge_cluster *cluster = job->config.cluster;
    job->bytes_sent += send_bytes;
    for (size_t sent = 0, got = 0; sent < send_bytes || got < receive_bytes;) {
        size_t out = io_min(send_bytes - sent, LONGEST_MESSAGE);
        size_t in = io_min(receive_bytes - got, LONGEST_MESSAGE);
        if (!cluster->exchange(cluster->user, to, out ? (const uint8_t *)send + sent : NULL, out,
                               from, in ? (uint8_t *)receive + got : NULL, in))
            return lost_contact(job);
        sent += out;
        got += in;
    }
    return sf_alive(job);
}

/* Along a binomial tree: the MPI ranks that have the data double in each step. */
bool sf_broadcast(sf_job *job, int root, void *data, size_t bytes) {
    int ranks = job->mpi_ranks;
    int from_root = (job->mpi_rank - root + ranks) % ranks;
    bool ok = sf_alive(job);
    for (int have = 1; ok && have < ranks; have *= 2) {
        bool sends = from_root < have && from_root + have < ranks;
        bool receives = from_root >= have && from_root < 2 * have;
        ok = sf_exchange(job, (job->mpi_rank + have) % ranks, data, sends ? bytes : 0,
                         (job->mpi_rank - have + ranks) % ranks, data, receives ? bytes : 0);
    }
    return ok;
}
