#include "search/finder.h"

#include "search/text_scan.h"

#include <stdlib.h>

#define TASK_QUERIES ((size_t)1024)

/* More would only push a batch out of the processor's cache. */
#define MOST_PROBED ((size_t)1 << 16)

#define SWEEP_NAME "sweep"

static bool is_auto(const char *name) {
    return !name || strcmp(name, "auto") == 0;
}

static const sf_search_method *method_named(sf_job *job, const char *name) {
    if (is_auto(name) || strcmp(name, SF_BINARY_SEARCH.name) == 0 || strcmp(name, SWEEP_NAME) == 0)
        return &SF_BINARY_SEARCH;
    if (strcmp(name, SF_BACKWARD_SEARCH.name) == 0)
        return &SF_BACKWARD_SEARCH;
    sf_fail(job, SUFFORGE_ERROR_USAGE,
            "no search algorithm is named '%s'; choose from %s, %s, " SWEEP_NAME, name,
            SF_BINARY_SEARCH.name, SF_BACKWARD_SEARCH.name);
    return NULL;
}

bool sf_finder_open(sf_finder *finder, sf_job *job, sf_index *index, const char *algorithm) {
    const sf_search_method *method = method_named(job, algorithm);
    *finder = (sf_finder){.job = job, .method = method, .capacity = sf_limit(job, MOST_PROBED)};
    if (!method)
        return false;
    finder->state = sf_calloc(job, 1, method->state_bytes);
    if (!finder->state || !method->open(finder->state, job, index))
        return false;
    if (index->arrays.length == 0)
        return true;
    finder->must_sweep = algorithm && strcmp(algorithm, SWEEP_NAME) == 0;
    finder->may_sweep =
        finder->must_sweep || (is_auto(algorithm) && method->reads(finder->state, 1) > 0);
    if (!finder->may_sweep)
        return true;
    if (!sf_row_sweep_open(&finder->sweep, job, &index->arrays))
        return false;
    finder->capacity = sf_limit(job, sf_row_sweep_capacity(&finder->sweep));
    return true;
}

void sf_finder_close(sf_finder *finder) {
    if (finder->state)
        finder->method->close(finder->state);
    free(finder->state);
    finder->state = NULL;
}

typedef struct batch_search {
    const sf_finder *finder;
    const sf_query_batch *batch;
    uint64_t tasks;
} batch_search;

static bool find_part(void *state, int worker, uint64_t task) {
    (void)worker;
    const batch_search *all = state;
    sf_range part = sf_part(all->batch->count, task, all->tasks);
    all->finder->method->search(all->finder->state, all->batch->queries + part.from,
                                part.to - part.from, all->batch->rows + part.from);
    return true;
}

static bool probe(sf_finder *finder, const sf_query_batch *batch) {
    batch_search all = {finder, batch,
                        io_div_up(batch->count, io_min(TASK_QUERIES, finder->capacity / 4 + 1))};
    finder->probed += batch->count;
    return finder->method->prepare(finder->state, finder->probed) &&
           sf_parallel_local(finder->job, (sf_range){0, all.tasks}, find_part, &all);
}

typedef enum way { PROBE, SWEEP, SCAN } way;

/* A probe is priced as a read from the disk, though the page cache may have it. */
static way cheapest_way(const sf_finder *finder, const sf_query_batch *batch, bool counts_only) {
    if (!finder->may_sweep || batch->count == 0)
        return PROBE;
    if (finder->must_sweep)
        return SWEEP;
    uint64_t reads = finder->method->reads(finder->state, finder->probed + batch->count);
    uint64_t of_probes = batch->count * reads * SF_SCATTERED_READ_COST;
    uint64_t of_sweep = sf_row_sweep_cost(&finder->sweep, batch);
    if (counts_only && sf_text_scan_cost(finder->sweep.arrays, batch) < io_min(of_probes, of_sweep))
        return SCAN;
    return of_sweep < of_probes ? SWEEP : PROBE;
}

static bool find(sf_finder *finder, const sf_query_batch *batch, bool counts_only) {
    sf_row_sweep *sweep = &finder->sweep;
    way chosen = cheapest_way(finder, batch, counts_only);
    finder->positions = NULL;
    if (chosen == PROBE)
        return probe(finder, batch);
    if (chosen == SCAN) {
        finder->scanned += batch->count;
        return sf_text_scan_count(&sweep->requests, sweep->arrays, batch);
    }
    finder->swept += batch->count;
    return sf_row_sweep_find(sweep, batch, &finder->positions);
}

bool sf_find(sf_finder *finder, const sf_query_batch *batch) {
    return find(finder, batch, false);
}

bool sf_find_counts(sf_finder *finder, const sf_query_batch *batch) {
    return find(finder, batch, true);
}
