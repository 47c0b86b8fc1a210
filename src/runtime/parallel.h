/* Spreading work over threads and MPI ranks.
 *
 * Every MPI rank runs the same code. A function marked "collective" is called by all of them, on
 * the calling thread, in the same sequence; with one process it does no more than its part. */
#ifndef SF_RUNTIME_PARALLEL_H
#define SF_RUNTIME_PARALLEL_H

#include "runtime/job.h"

typedef struct sf_range {
    uint64_t from, to;
} sf_range;

/* Part `part` of `parts` nearly equal parts of [0, total). */
sf_range sf_part(uint64_t total, uint64_t part, uint64_t parts);

/* This MPI rank's part of [0, total). */
sf_range sf_share(const sf_job *job, uint64_t total);

/* The tasks into which to cut a scan of `items`: long enough to stream, and as many for each
 * worker of each MPI rank. */
uint64_t sf_task_count(const sf_job *job, uint64_t items);

/* A buffer for one of a worker's few streams, out of `memory` for all workers. */
size_t sf_stream_bytes(const sf_job *job, size_t memory);

/* Runs `run` on each of the job's threads, and returns sf_alive. There may be only one, so workers
 * should claim their work, and none may wait for another to start. `run` must not call this. */
IO_CHECKED bool sf_on_workers(sf_job *job, void (*run)(void *state, int worker), void *state);

/* For the statistics, all that a worker does in one such region is a single task, unless it calls
 * this wherever another worker could have taken over. It returns the task's CPU time. The functions
 * below call it themselves. Outside a region it does nothing. */
double sf_end_task(sf_job *job, int worker);

/* Says that tasks of so many seconds had to run one after another: they count as one long task. */
void sf_note_chain(sf_job *job, int worker, double seconds);

/* Runs this process's threads over the tasks, begun in rising order, until one fails. A task
 * that returns false fails the job. */
typedef bool (*sf_task_fn)(void *state, int worker, uint64_t task);
IO_CHECKED bool sf_parallel_local(sf_job *job, sf_range tasks, sf_task_fn run, void *state);

/* As sf_parallel_local, over this MPI rank's share of [0, tasks). It waits for no other. */
IO_CHECKED bool sf_parallel(sf_job *job, uint64_t tasks, sf_task_fn run, void *state);

/* As sf_parallel_local, and lends each worker an aligned buffer of `bytes` from the arena. */
typedef bool (*sf_buffered_fn)(void *state, int worker, uint64_t task, uint8_t *buffer);
IO_CHECKED bool sf_parallel_buffered(sf_job *job, sf_range tasks, size_t bytes, sf_buffered_fn run,
                                     void *state);

/* Collective: fills `all` with the `bytes` bytes of each MPI rank, MPI rank 0's first. */
IO_CHECKED bool sf_gather(sf_job *job, const void *mine, void *all, size_t bytes);

/* Collective: replaces each value by its combination over all MPI ranks. */
typedef enum sf_combiner { SF_SUM, SF_MIN, SF_MAX, SF_XOR } sf_combiner;
IO_CHECKED bool sf_combine(sf_job *job, sf_combiner how, uint64_t *values, size_t count);

/* Collective: returns when every MPI rank has called it. */
IO_CHECKED bool sf_barrier(sf_job *job);

/* Collective: gives every MPI rank the bytes of MPI rank `root`. */
IO_CHECKED bool sf_broadcast(sf_job *job, int root, void *data, size_t bytes);

/* Sends to one MPI rank while receiving from another. Both must call it with matching sizes. */
IO_CHECKED bool sf_exchange(sf_job *job, int to, const void *send, size_t send_bytes, int from,
                            void *receive, size_t receive_bytes);

#endif
