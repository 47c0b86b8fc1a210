/* One call of the library: its memory, threads, I/O and first failure.
 *
 * A function that takes a job and returns false or NULL has recorded why in the job. Only the
 * first failure is kept, so cleaning up after one cannot hide it. */
#ifndef SF_RUNTIME_JOB_H
#define SF_RUNTIME_JOB_H

#include "io/scratch.h"
#include "runtime/cpu.h"
#include "sufforge/sufforge.h"

#include <limits.h>

#define SF_KIB ((size_t)1 << 10)
#define SF_MIB ((size_t)1 << 20)
#define SF_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

enum { SF_MESSAGE_BYTES = PATH_MAX + 512 };

/* Lets tests drive small inputs down the paths of large ones. Zero changes nothing. */
typedef struct sf_tuning {
    size_t max_items;   /* in a window, chunk, bucket or stack: see sf_limit */
    size_t max_buckets; /* in one distribution pass */
    unsigned min_bytes; /* of a position or sample rank in a scratch record; at most 5 */
    bool on_disk;       /* keep no scratch in memory, and no text */
    sf_tier max_tier;   /* of the kernels */
    io_faults *faults;
    const io_clock *clock; /* for the throttle */
} sf_tuning;

typedef enum sf_io_choice { SF_IO_AUTO, SF_IO_URING, SF_IO_SYNC } sf_io_choice;

typedef struct sf_job_config {
    uint64_t memory; /* the ceiling on the process's peak RSS; at least 32 MiB */
    int threads;     /* the most to use; at least 1 */
    sf_io_choice io;
    uint64_t io_limit;          /* bytes a second, over all MPI ranks; 0 for none */
    const char *scratch_folder; /* borrowed; may be set until sf_job_plan */
    sufforge_progress_fn progress;
    sufforge_cancel_fn cancel;
    void *user;
    const sufforge_cluster *cluster; /* NULL for one process */
    sf_tuning tuning;
} sf_job_config;

/* Stages: what the caller sees of a job, as progress while it runs and as figures afterwards. */
enum { SF_MAX_STAGES = 192, SF_MAX_FACTS = 16, SF_STAGE_NAME_BYTES = 48 };

/* How the time divides, for a model of more threads. A region is one call of sf_on_workers, and a
 * task's time is the CPU time of its thread: see runtime/parallel.h. */
typedef struct sf_region_figures {
    double seconds;          /* on the clock; the rest of a stage is its serial time */
    double task_seconds;     /* of all tasks */
    double longest_task;     /* of any region */
    double modelled_seconds; /* for each region, its tasks on SF_MODEL_THREADS, or its longest */
} sf_region_figures;

enum { SF_MODEL_THREADS = 32 };

typedef struct sf_stage_figures {
    char name[SF_STAGE_NAME_BYTES];
    double seconds, cpu_seconds;
    uint64_t bytes_read, bytes_written, reads, writes;
    uint64_t peak_rss, peak_disk; /* of the job, up to the stage's end */
    sf_region_figures regions;
} sf_stage_figures;

typedef struct sf_fact {
    const char *name;
    uint64_t value;
} sf_fact;

typedef struct sf_stages {
    sf_stage_figures figures[SF_MAX_STAGES]; /* stages of one name are added up */
    size_t count;
    sf_fact facts[SF_MAX_FACTS];
    size_t fact_count;
    sf_region_figures regions; /* of the job */

    bool running;
    sf_stage_figures start; /* the running stage's name, and the job's totals when it began */
    double longest_task;    /* of the running stage */
    uint64_t total;
    _Atomic uint64_t done;
    _Atomic double last_poll;
    atomic_flag in_callback;
} sf_stages;

/* One mapping of huge pages, handed out as a stack. It is what holds the memory cap: nothing
 * large comes from anywhere else, and the same pages serve every stage. */
typedef struct sf_arena {
    uint8_t *mapping, *base;
    size_t size;    /* from `base` */
    size_t limit;   /* `size`, less what is set aside */
    size_t used;    /* the top of the stack */
    size_t touched; /* the highest that it has been */
} sf_arena;

bool sf_arena_open(sf_arena *arena, size_t bytes);
void sf_arena_close(sf_arena *arena);

/* As sf_alloc, but a lack of room is no failure. */
void *sf_arena_take(sf_arena *arena, size_t bytes);

typedef struct sf_job {
    sf_job_config config;
    int threads;              /* workers are numbered from 0; the calling thread is worker 0 */
    struct sf_team *team;     /* the other workers, if any: runtime/team.h */
    struct sf_region *region; /* that is running, if any: runtime/parallel.c */
    int mpi_rank, mpi_ranks;
    sf_tier tier;
    io_context io;
    io_queue *queues; /* one for each worker */
    io_scratch scratch;
    sf_arena arena;
    size_t useful_memory; /* see sf_working_memory */
    sf_stages stages;
    struct sf_work *work;  /* the files and checkpoints of a job that writes: runtime/work.h */
    size_t keeping_memory; /* set aside for keeping files: runtime/work_shared.h */
    _Atomic uint64_t bytes_sent;
    _Atomic int status; /* a sufforge_status */
    char message[SF_MESSAGE_BYTES];
} sf_job;

/* The job must not move afterwards. Close it whether or not this succeeds; its status, message,
 * counters and stage figures stay readable. */
IO_CHECKED bool sf_job_open(sf_job *job, const sf_job_config *config);
void sf_job_close(sf_job *job);

/* Sizes scratch for out-of-core work on a text of `length` symbols, and gives it the memory that
 * the work can spare. Call it before any sort or permute, while nothing in the arena is to be
 * released; a second call does nothing. */
void sf_job_plan(sf_job *job, uint64_t length);

/* The most of the arena that would be used under that plan. */
uint64_t sf_planned_arena(const sf_job *job, uint64_t length);

/* The ceiling on memory that leaves so many threads an arena of this size. */
uint64_t sf_memory_for(const sf_job *job, int threads, uint64_t arena);

/* Undoes sf_job_plan, and so gives its disk and memory back, once all scratch is free and the
 * arena is as that left it. */
void sf_job_drop_plan(sf_job *job);

/* The most disk that partly filled pages add to the scratch for a text of `length` symbols. */
uint64_t sf_scratch_slack(const sf_job *job, uint64_t length);

/* Records a failure, from any thread. Returns false. */
SF_PRINTF(3) bool sf_fail(sf_job *job, sufforge_status status, const char *format, ...);

/* Takes the result of a task or other piece of work. A false fails the job, even if that work
 * forgot to record why. */
IO_INLINE bool sf_succeeded(sf_job *job, bool ok) {
    return ok ||
           sf_fail(job, SUFFORGE_ERROR_IO, "failed for no known reason; please report this fault");
}

/* Takes the answer of a caller's callback, for which false means "stop". */
IO_INLINE bool sf_received(sf_job *job, bool wants_more) {
    return wants_more || sf_fail(job, SUFFORGE_ERROR_CANCELLED, "stopped on request");
}

/* False once the job has failed or been cancelled. Long loops ask every few milliseconds. */
bool sf_alive(sf_job *job);

/* Ends the running stage, if any, and begins one of `total` items over all MPI ranks (0: unknown).
 * Stages do not nest, and begin and end on the calling thread. */
SF_PRINTF(3) void sf_stage_begin(sf_job *job, uint64_t total, const char *format, ...);
void sf_stage_end(sf_job *job);

/* Counts items as done, from any thread, and returns sf_alive. Call it for a batch of items. */
bool sf_advance(sf_job *job, uint64_t items);

/* Tells the caller something, from any thread. `kind` is SUFFORGE_NOTICE or SUFFORGE_WARNING. */
SF_PRINTF(3) void sf_tell(sf_job *job, sufforge_event_kind kind, const char *format, ...);

/* Adds to a member of "facts" in the statistics, on the calling thread. `name` is a literal. */
void sf_add_fact(sf_job *job, const char *name, uint64_t value);

/* The job's counters now, with the monotonic clock and the process's CPU time and peak RSS. */
sf_stage_figures sf_job_totals(const sf_job *job);

/* `items`, or fewer under test. Pass the capacity of every window, chunk and stack through it. */
IO_INLINE size_t sf_limit(const sf_job *job, size_t items) {
    size_t most = job->config.tuning.max_items;
    return most && most < items ? most : items;
}

/* The bytes of a scratch field that holds values up to `largest`. */
IO_INLINE unsigned sf_field_bytes(const sf_job *job, uint64_t largest) {
    return (unsigned)io_max(io_bytes_for(largest), job->config.tuning.min_bytes);
}

/* Large buffers come from the arena, on the calling thread: aligned for direct I/O, not zeroed,
 * and followed by 64 bytes of slack. Free them by sf_release to an earlier sf_mark. */
IO_CHECKED void *sf_alloc(sf_job *job, size_t bytes);

IO_INLINE size_t sf_mark(const sf_job *job) {
    return job->arena.used;
}

void sf_release(sf_job *job, size_t mark);

/* All that is left of the budget. Each allocation costs up to IO_ALIGN + 64 bytes extra. */
size_t sf_available(const sf_job *job);

/* What streaming work should spread over its buffers: what is left, less a margin for alignment,
 * and no more than helps, since touching fresh memory is slower than a fast disk. */
size_t sf_working_memory(const sf_job *job);

/* Takes bytes out of the arena, to pay for mapped windows or to keep them for later. */
IO_CHECKED bool sf_set_aside(sf_job *job, size_t bytes);
void sf_take_back(sf_job *job, size_t bytes);

/* calloc, for small bookkeeping, which the budget has a reserve for. */
IO_CHECKED void *sf_calloc(sf_job *job, size_t count, size_t size);

#endif
