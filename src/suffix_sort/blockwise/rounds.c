#include "suffix_sort/blockwise/rounds.h"

#include "runtime/parallel.h"
#include "suffix_sort/blockwise/distribute.h"

#include <stdlib.h>

/* Long runs of buckets make long writes with few ragged ends, and short ones let the workers finish
 * together. So there are this many runs for each worker, the later ones ever shorter. */
enum { RUNS_PER_WORKER = 5 };

typedef struct rounds {
    sf_job *job;
    const sf_blockwise_plan *plan;
    const sf_resident *resident;
    const sf_bucket_consumer *consumer;
    uint64_t process, processes; /* among the MPI ranks that share the buckets */
    size_t round;
    sf_rows_done done;

    sf_bucket **sorters;  /* one for each worker */
    uint64_t *first_rows; /* of each bucket of the round */
    sf_bounds bounds;
    sf_pool pool;
} rounds;

uint64_t sf_rounds_bytes(const sf_blockwise_plan *plan, int threads, uint64_t suffixes,
                         size_t round) {
    uint64_t sorting =
        (uint64_t)threads * (sizeof(sf_bucket *) + sf_bucket_bytes(plan->bucket_capacity)) +
        (round + 1) * sizeof(uint64_t) + sf_bounds_bytes(round) +
        sf_pool_bytes(plan, threads, round);
    return sf_most_bounds(plan, suffixes) * sizeof(uint64_t) +
           io_max(sorting, sf_drawing_bytes(plan, suffixes));
}

static bool allocate(rounds *self) {
    sf_job *job = self->job;
    self->sorters = sf_alloc(job, (size_t)job->threads * sizeof(sf_bucket *));
    self->first_rows = sf_alloc(job, (self->round + 1) * sizeof *self->first_rows);
    bool ok = self->sorters && self->first_rows;
    for (int worker = 0; ok && worker < job->threads; worker++) {
        self->sorters[worker] = sf_bucket_new(job, self->resident, self->plan->bucket_capacity);
        ok = self->sorters[worker] != NULL;
    }
    return ok && sf_bounds_open(&self->bounds, job, self->resident, self->round) &&
           sf_pool_open(&self->pool, job, self->plan, self->round);
}

/* The first run of each worker shares half of the buckets, the second half of the rest, and so on.
 */
static sf_range buckets_of_run(uint64_t buckets, uint64_t workers, uint64_t run) {
    uint64_t turn = run / workers;
    uint64_t from = buckets - (buckets >> turn);
    uint64_t to = turn + 1 < RUNS_PER_WORKER ? buckets - (buckets >> (turn + 1)) : buckets;
    sf_range part = sf_part(to - from, run % workers, workers);
    return (sf_range){from + part.from, from + part.to};
}

static bool sort_run(void *state, int worker, uint64_t run) {
    const rounds *self = state;
    const sf_bucket_consumer *consumer = self->consumer;
    sf_bucket *sorter = self->sorters[worker];
    sf_range buckets = buckets_of_run(self->bounds.count - 1, (uint64_t)self->job->threads, run);
    for (size_t i = buckets.from; i < buckets.to; i++) {
        size_t count = self->first_rows[i + 1] - self->first_rows[i];
        sf_pool_read(&self->pool, i, sorter->unsorted);
        sf_bucket_sort(sorter, count, self->bounds.depths[i], self->bounds.positions[i]);
        if (!consumer->take(consumer->state, worker, self->first_rows[i], sorter) ||
            !sf_advance(self->job, count))
            return false;
    }
    return true;
}

/* Counts the rows of this process's buckets in `first_rows`, from 0. Returns whether all fit. */
static bool count_rows(rounds *self, size_t buckets) {
    bool fits = !sf_pool_overflowed(&self->pool);
    self->first_rows[0] = 0;
    for (size_t i = 0; i < buckets; i++) {
        uint64_t count = sf_pool_count(&self->pool, i);
        fits &= count <= self->plan->bucket_capacity;
        self->first_rows[i + 1] = self->first_rows[i] + count;
    }
    return fits;
}

/* Learns the rows of the round before this process's, and in all, and whether every bucket fits. */
static bool agree_on_rows(const rounds *self, uint64_t mine, bool *fits, uint64_t *before,
                          uint64_t *total) {
    *before = 0;
    *total = mine;
    if (self->processes == 1)
        return true;
    uint64_t *all = sf_calloc(self->job, self->processes, sizeof *all);
    uint64_t sent = *fits ? mine : UINT64_MAX;
    bool ok = all && sf_gather(self->job, &sent, all, sizeof sent);
    *total = 0;
    for (uint64_t process = 0; ok && process < self->processes; process++) {
        *fits &= all[process] != UINT64_MAX;
        *before = process == self->process ? *total : *before;
        *total += all[process];
    }
    free(all);
    return ok;
}

/* Sorts the buckets after these bounds, unless it clears `*fits`. */
static bool run_round(rounds *self, const uint64_t *bounds, size_t all_buckets, bool *fits) {
    sf_job *job = self->job;
    const sf_bucket_consumer *consumer = self->consumer;
    sf_range mine = sf_part(all_buckets, self->process, self->processes);
    size_t buckets = mine.to - mine.from;
    uint64_t before;
    uint64_t total;
    sf_pool_empty(&self->pool);
    sf_bounds_set(&self->bounds, bounds + mine.from, buckets);
    if (buckets > 0 && !sf_distribute_suffixes(job, &self->bounds, &self->pool))
        return false;
    *fits = count_rows(self, buckets);
    if (!agree_on_rows(self, self->first_rows[buckets], fits, &before, &total))
        return false;
    if (!*fits)
        return true;
    for (size_t i = 0; i <= buckets; i++)
        self->first_rows[i] += self->done.count + before;
    self->done = (sf_rows_done){self->done.count + total, bounds[all_buckets]};
    return sf_parallel_local(job, (sf_range){0, (uint64_t)job->threads * RUNS_PER_WORKER}, sort_run,
                             self) &&
           (!consumer->end_round || consumer->end_round(consumer->state, self->done));
}

/* Goes on until the end, or until a round does not fit. */
static bool sort_by_seed(rounds *self, uint64_t seed, uint64_t *bounds) {
    size_t mark = sf_mark(self->job);
    size_t buckets = 0;
    bool fits = true;
    bool ok = sf_draw_bounds(self->job, self->plan, self->resident, seed, self->done.last, bounds,
                             &buckets) &&
              allocate(self);
    size_t step = self->round * self->processes;
    uint64_t suffixes = sf_suffixes_to_sort(self->resident);
    for (size_t first = 0; ok && fits && self->done.count < suffixes; first += step)
        ok = run_round(self, bounds + first, io_min(step, buckets - first), &fits);
    sf_add_fact(self->job, "redrawn_bounds", !fits);
    sf_release(self->job, mark);
    return ok;
}

bool sf_sort_in_rounds(sf_job *job, const sf_blockwise_plan *plan, const sf_resident *resident,
                       sf_rows_done done, const sf_bucket_consumer *consumer) {
    bool shared = resident->ranks != NULL;
    rounds self = {.job = job,
                   .plan = plan,
                   .resident = resident,
                   .consumer = consumer,
                   .process = shared ? (uint64_t)job->mpi_rank : 0,
                   .processes = shared ? (uint64_t)job->mpi_ranks : 1,
                   .round = shared ? plan->text_round : plan->sample_round,
                   .done = done};
    uint64_t suffixes = sf_suffixes_to_sort(resident);
    size_t mark = sf_mark(job);
    uint64_t *bounds = sf_alloc(job, sf_most_bounds(plan, suffixes) * sizeof *bounds);
    bool ok = bounds != NULL;
    for (uint64_t seed = 0; ok && self.done.count < suffixes; seed++)
        ok = sort_by_seed(&self, seed, bounds);
    sf_release(job, mark);
    return ok;
}
