#include "runtime/job.h"

#include "runtime/parallel.h"
#include "runtime/team.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

/* What the arena leaves for code, stacks, rings and bookkeeping. */
#define RESERVE_BASE (5 * SF_MIB)
#define RESERVE_PER_THREAD (192 * SF_KIB)
#define RESERVE_SHARE 64

/* With less than this, one more thread only shrinks everybody's disk requests. */
#define LEAST_PER_THREAD (10 * SF_MIB)
#define USEFUL_PER_THREAD (64 * SF_MIB)

/* Descriptors that rings must leave for files. */
#define FILE_DESCRIPTORS 52

/* The most scratch that any job has live, in bytes a symbol. */
#define SCRATCH_PER_SYMBOL 16
#define USUAL_PAGE (768 * SF_KIB)
#define SMALLEST_PAGE (12 * SF_KIB)

bool sf_fail(sf_job *job, sufforge_status status, const char *format, ...) {
    int ok = SUFFORGE_OK;
    if (atomic_compare_exchange_strong(&job->status, &ok, (int)status)) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(job->message, sizeof job->message, format, arguments);
        va_end(arguments);
    }
    return false;
}

static void report_io_failure(void *job, int error, const char *message) {
    sf_fail(job, error ? SUFFORGE_ERROR_IO : SUFFORGE_ERROR_INPUT, "%s", message);
}

static bool is_alive(void *job) {
    return sf_alive(job);
}

static void open_throttle(sf_job *job) {
    io_throttle *throttle = &job->io.throttle;
    throttle->bytes_per_second = io_div_up(job->config.io_limit, (uint64_t)job->mpi_ranks);
    throttle->clock = job->config.tuning.clock ? job->config.tuning.clock : &io_system_clock;
    throttle->keep_waiting = is_alive;
    throttle->owner = job;
}

static int affordable_rings(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) < 0 || limit.rlim_cur > INT_MAX)
        return INT_MAX;
    return limit.rlim_cur > FILE_DESCRIPTORS ? (int)limit.rlim_cur - FILE_DESCRIPTORS : 1;
}

static bool open_queues(sf_job *job) {
    char cause[128];
    int rings = job->config.io == SF_IO_SYNC ? 0 : affordable_rings();
    job->queues = sf_calloc(job, (size_t)job->threads, sizeof *job->queues);
    for (int worker = 0; job->queues && worker < job->threads; worker++) {
        io_queue *queue = &job->queues[worker];
        int error = worker < rings ? io_queue_open(queue, &job->io, &io_backend_uring) : 0;
        if (error && job->config.io == SF_IO_URING)
            return sf_fail(job, SUFFORGE_ERROR_IO,
                           "io_uring is not available: %s; use --io auto or --io sync",
                           SF_HAVE_URING ? strerror_r(error, cause, sizeof cause)
                                         : "this build has no liburing");
        if (!queue->backend && io_queue_open(queue, &job->io, &io_backend_sync) != 0)
            return sf_fail(job, SUFFORGE_ERROR_MEMORY, "the system is out of memory");
    }
    return job->queues != NULL;
}

/* MPI ranks divide their work in the same way only if they plan with the same resources. */
static bool agree_on_resources(sf_job *job, uint64_t *transport_bytes) {
    sf_job_config *config = &job->config;
    uint64_t least[2] = {config->memory, (uint64_t)config->threads};
    *transport_bytes = config->cluster ? config->cluster->resident_bytes : 0;
    if (job->mpi_ranks > 1 &&
        !(sf_combine(job, SF_MIN, least, 2) && sf_combine(job, SF_MAX, transport_bytes, 1)))
        return false;
    config->memory = least[0];
    config->threads = (int)least[1];
    return true;
}

static bool open_arena(sf_job *job) {
    const sf_job_config *config = &job->config;
    uint64_t reserve;
    if (!agree_on_resources(job, &reserve))
        return false;
    reserve += RESERVE_BASE + config->memory / RESERVE_SHARE;
    if (config->memory < reserve + LEAST_PER_THREAD + RESERVE_PER_THREAD)
        return sf_fail(job, SUFFORGE_ERROR_MEMORY, "this job needs --memory %zuM or more",
                       (size_t)((reserve + LEAST_PER_THREAD) / SF_MIB + 2));
    uint64_t left = config->memory - reserve;
    job->threads =
        (int)io_min((uint64_t)config->threads, left / (LEAST_PER_THREAD + RESERVE_PER_THREAD));
    return sf_arena_open(&job->arena, left - (size_t)job->threads * RESERVE_PER_THREAD) ||
           sf_fail(
               job, SUFFORGE_ERROR_MEMORY,
               "the system refuses %zu MiB of address space; lower --memory, or raise ulimit -v",
               (size_t)(left / SF_MIB));
}

static bool start_team(sf_job *job) {
    sf_limits limits = sf_limits_read("");
    job->team = sf_team_start(job->threads, &limits);
    if (!job->team)
        return sf_fail(job, SUFFORGE_ERROR_MEMORY, "the system is out of memory");
    int wanted = job->threads;
    job->threads = sf_team_size(job->team);
    if (!sf_team_was_refused(job->team))
        return true;
    /* The kernel's io_uring workers count against the same limits. */
    if (job->config.io == SF_IO_AUTO)
        job->config.io = SF_IO_SYNC;
    sf_tell(
        job, SUFFORGE_WARNING,
        "the system refuses to start %d threads, so the job goes on with %d; raise ulimit -u or "
        "the limit on processes, or lower OMP_STACKSIZE",
        wanted, job->threads);
    return true;
}

/* The threads start before any ring, whose workers could take their room. Every MPI rank then goes
 * on with as many as the one that got the fewest. */
static bool open_threads(sf_job *job) {
    if (job->config.io == SF_IO_URING && job->threads > affordable_rings())
        job->threads = affordable_rings();
    if (job->threads > 1 && !start_team(job))
        return false;
    uint64_t fewest = (uint64_t)job->threads;
    if (job->mpi_ranks > 1 && !sf_combine(job, SF_MIN, &fewest, 1))
        return false;
    job->threads = (int)fewest;
    job->useful_memory = (size_t)job->threads * USEFUL_PER_THREAD;
    return true;
}

bool sf_job_open(sf_job *job, const sf_job_config *config) {
    const sufforge_cluster *cluster = config->cluster;
    *job = (sf_job){
        .config = *config,
        .mpi_rank = cluster ? cluster->rank : 0,
        .mpi_ranks = cluster ? cluster->ranks : 1,
        .io = {.report = report_io_failure, .owner = job, .faults = config->tuning.faults}};
    open_throttle(job);
    return sf_choose_tier(job) && open_arena(job) && open_threads(job) && open_queues(job);
}

void sf_job_close(sf_job *job) {
    sf_stage_end(job);
    io_scratch_close(&job->scratch);
    for (int worker = 0; job->queues && worker < job->threads; worker++)
        io_queue_close(&job->queues[worker]);
    free(job->queues);
    job->queues = NULL;
    sf_team_stop(job->team);
    job->team = NULL;
    sf_arena_close(&job->arena);
}

/* Every bucket wastes half a page, a page bounds a request, and every page costs a few bytes of the
 * reserve. */
static size_t choose_page_bytes(const sf_job *job, uint64_t scratch_bytes) {
    size_t page = USUAL_PAGE;
    while (page > SMALLEST_PAGE && scratch_bytes / page < (page > USUAL_PAGE / 4 ? 4096 : 512))
        page /= 2;
    while (scratch_bytes / page > job->config.memory / RESERVE_SHARE / 16)
        page *= 2;
    return page;
}

static uint64_t scratch_share(const sf_job *job, uint64_t length) {
    return length / (uint64_t)job->mpi_ranks * SCRATCH_PER_SYMBOL + 4 * SF_MIB;
}

/* At most: those that the cache or the workers call for (extsort/bucket_store.c), or those that
 * let each fit a worker's memory. */
static uint64_t most_buckets(const sf_job *job, uint64_t length) {
    uint64_t threads = (uint64_t)job->threads;
    uint64_t memory = job->config.memory;
    return io_max(io_max(1024, 32 * threads * (uint64_t)job->mpi_ranks),
                  io_min(length / (memory / threads / 64), memory / (48 * SF_KIB)));
}

/* A sort's buckets waste half a page on average. A permute's are fewer, but may all waste more. */
uint64_t sf_scratch_slack(const sf_job *job, uint64_t length) {
    uint64_t of_sort = io_min(length / (64 * SF_KIB), most_buckets(job, length)) / 8 * 5;
    uint64_t of_permute = io_min(length / (512 * SF_KIB), most_buckets(job, length));
    return (io_max(of_sort, of_permute) + 32 * (uint64_t)job->threads) *
           choose_page_bytes(job, scratch_share(job, length)) * (uint64_t)job->mpi_ranks;
}

static size_t useful_memory(const sf_job *job, uint64_t length) {
    return io_max(job->useful_memory, length / 2);
}

/* What the work can spare for scratch. */
static size_t scratch_memory(const sf_job *job, uint64_t length) {
    uint64_t scratch_bytes = scratch_share(job, length);
    size_t available = sf_available(job);
    size_t working = scratch_bytes <= available / 2 ? available / 2 : useful_memory(job, length);
    size_t spare = job->config.tuning.on_disk || working >= available ? 0 : available - working;
    return io_min(spare, scratch_bytes);
}

uint64_t sf_planned_arena(const sf_job *job, uint64_t length) {
    return scratch_memory(job, length) + useful_memory(job, length);
}

uint64_t sf_memory_for(const sf_job *job, int threads, uint64_t arena) {
    uint64_t rest = arena + RESERVE_BASE + (size_t)threads * RESERVE_PER_THREAD +
                    (job->config.cluster ? job->config.cluster->resident_bytes : 0);
    return rest + rest / (RESERVE_SHARE - 1) + IO_ALIGN;
}

void sf_job_plan(sf_job *job, uint64_t length) {
    if (job->scratch.io)
        return;
    size_t memory_bytes = scratch_memory(job, length);
    job->useful_memory = useful_memory(job, length);
    uint8_t *memory = sf_arena_take(&job->arena, memory_bytes);
    io_scratch_open(&job->scratch, &job->io, job->config.scratch_folder,
                    choose_page_bytes(job, scratch_share(job, length)), memory,
                    memory ? memory_bytes : 0);
}

void sf_job_drop_plan(sf_job *job) {
    if (job->scratch.memory)
        sf_release(job, (size_t)(job->scratch.memory - job->arena.base));
    io_scratch_close(&job->scratch);
}

void *sf_calloc(sf_job *job, size_t count, size_t size) {
    void *items = calloc(count ? count : 1, size);
    if (!items)
        sf_fail(job, SUFFORGE_ERROR_MEMORY, "the system is out of memory");
    return items;
}
