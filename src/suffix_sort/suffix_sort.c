#include "suffix_sort/suffix_sort.h"

#include "lcp/lcp.h"
#include "runtime/in_memory.h"

#include "runtime/work.h"
#include "suffix_sort/blockwise/blockwise.h"
#include "suffix_sort/steps.h"

#include <stdio.h>

/* Up to about here, induced sorting is faster than the difference cover on two threads. */
#define SHORT_TEXT ((size_t)1 << 17)

/* A value of the checkpoint: the external sort has begun, and a rerun with more memory stays with
 * it. */
#define EXTERNAL_BEGUN "sort.external"

typedef enum method { AUTO, BLOCKWISE, COVER, SAIS, DOUBLING } method;

struct sf_suffix_sorter {
    const char *name;
    method method;
    unsigned period;
};

static const sf_suffix_sorter SORTERS[] = {
    {"auto", AUTO, 0},   {"blockwise", BLOCKWISE, 0}, {"external", COVER, 0},
    {"dc3", COVER, 3},   {"dc7", COVER, 7},           {"dc13", COVER, 13},
    {"dc21", COVER, 21}, {"sais", SAIS, 0},           {"doubling", DOUBLING, 0},
};
enum { SORTER_COUNT = sizeof SORTERS / sizeof *SORTERS };

const sf_suffix_sorter *sf_suffix_sorter_named(sf_job *job, const char *name) {
    char names[128] = "";
    for (size_t i = 0, used = 0; i < SORTER_COUNT; i++) {
        if (!name || strcmp(name, SORTERS[i].name) == 0)
            return &SORTERS[i];
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "",
                                 SORTERS[i].name);
    }
    sf_fail(job, SUFFORGE_ERROR_USAGE, "no build algorithm is named '%s'; choose from %s", name,
            names);
    return NULL;
}

/* Fills the plan for BLOCKWISE, whether or not that fits. */
static method method_for(const sf_job *job, const sf_suffix_sorter *sorter, const sf_arrays *arrays,
                         sf_blockwise_plan *plan) {
    bool fits = sf_plan_blockwise(plan, job, job->threads, arrays, sf_available(job));
    if (sorter->method != AUTO)
        return sorter->method == BLOCKWISE && arrays->length == 0 ? SAIS : sorter->method;
    if (arrays->length <= sf_limit(job, SHORT_TEXT))
        return SAIS;
    bool external = !fits || job->config.tuning.on_disk || sf_work_value(job, EXTERNAL_BEGUN);
    return external ? COVER : BLOCKWISE;
}

static bool make_sa(sf_job *job, method chosen, unsigned period, const sf_arrays *arrays,
                    bool for_lcp) {
    io_file sa = {0};
    bool ok = sf_work_create(job, "sa", SF_OUTPUT, arrays->length * arrays->width, &sa);
    if (chosen == SAIS)
        ok = ok && sf_sort_in_memory(job, arrays, &sa);
    else if (chosen == DOUBLING)
        ok = ok && sf_doubling_sort(job, arrays, &sa);
    else
        ok = ok && sf_work_set(job, EXTERNAL_BEGUN, 1) &&
             sf_dc_sort(job, arrays, period, for_lcp, &sa);
    ok = ok && sf_work_keep(job, &sa);
    return io_file_close(&sa) && ok && sf_work_commit(job);
}

bool sf_build_sa(sf_job *job, const sf_suffix_sorter *sorter, const sf_arrays *arrays,
                 bool for_lcp) {
    if (sf_work_has(job, "sa"))
        return true;
    sf_blockwise_plan plan;
    method chosen = method_for(job, sorter, arrays, &plan);
    if (chosen != BLOCKWISE)
        return sf_blockwise_abandon(job) && make_sa(job, chosen, sorter->period, arrays, for_lcp);
    if (plan.memory == UINT64_MAX)
        return sf_fail(job, SUFFORGE_ERROR_MEMORY,
                       "this text is too long for blockwise; use --algorithm auto");
    return sf_require_memory(job, plan.memory, "blockwise",
                             "--algorithm auto works in any budget") &&
           sf_blockwise_sort(job, &plan, arrays, for_lcp);
}

uint64_t sf_build_disk(sf_job *job, const sf_suffix_sorter *sorter, const sf_arrays *arrays,
                       bool with_lcp) {
    sf_blockwise_plan plan;
    method chosen = method_for(job, sorter, arrays, &plan);
    uint64_t sa_bytes = arrays->length * arrays->width;
    if (chosen == BLOCKWISE)
        return with_lcp ? 2 * sa_bytes + arrays->length * SF_BRANCH_BYTES : sa_bytes;
    uint64_t peak = sa_bytes;
    if (chosen == DOUBLING)
        peak = sf_doubling_disk(job, arrays);
    else if (chosen == COVER)
        peak = sf_dc_disk(job, arrays, sorter->period, with_lcp);
    if (with_lcp)
        peak = io_max(peak, sa_bytes + sf_lcp_disk(job, arrays));
    return peak + sf_scratch_slack(job, arrays->length);
}

uint64_t sf_build_memory(const sf_job *job, const sf_suffix_sorter *sorter,
                         const sf_arrays *arrays) {
    sf_blockwise_plan plan;
    method chosen = method_for(job, sorter, arrays, &plan);
    uint64_t arena = sf_planned_arena(job, arrays->length);
    if (chosen == BLOCKWISE)
        arena = io_max(io_min(plan.memory, job->config.memory), job->arena.touched);
    else if (chosen == SAIS)
        arena = io_max(arena, sf_in_memory_need(arrays->length));
    return io_min(sf_memory_for(job, job->threads, arena), job->config.memory);
}

uint64_t sf_faster_build_memory(const sf_job *job, const sf_suffix_sorter *sorter,
                                const sf_arrays *arrays) {
    sf_blockwise_plan plan;
    int threads = job->config.threads; /* more memory may afford more of them */
    uint64_t arena = sf_fast_blockwise_memory(job, threads, arrays);
    if (sorter->method != AUTO || method_for(job, sorter, arrays, &plan) != COVER ||
        arena == UINT64_MAX)
        return 0;
    /* With a margin for what MPI ranks set aside. */
    return io_round_up(sf_memory_for(job, threads, arena + arena / 64 + SF_MIB), SF_MIB);
}
