#include "reorder/subtrees.h"

#include "reorder/chains.h"
#include "reorder/result.h"
#include "runtime/work.h"

/* Larger subtrees fall out of the cache, and smaller ones make for small disk requests. */
#define LARGEST_SUBTREE ((size_t)1 << 18)
#define LEAST_LARGE_SUBTREE ((size_t)1 << 11)

static const char LARGEST[] = "reorder.largest-piece";
static const char FIELD_BYTES[] = "reorder.field-bytes";

sf_subtree_sorter *sf_subtrees_open_sorters(sf_subtrees *subtrees, size_t capacity) {
    sf_job *job = subtrees->task->job;
    sf_subtree_sorter *sorters = sf_alloc(job, (size_t)job->threads * sizeof *sorters);
    for (int worker = 0; sorters && worker < job->threads; worker++)
        if (!sf_subtree_sorter_open(&sorters[worker], subtrees->task, capacity))
            return NULL;
    return sorters;
}

void sf_subtrees_close_sorters(sf_subtrees *subtrees, const sf_subtree_sorter *sorters) {
    for (int worker = 0; sorters && worker < subtrees->task->job->threads; worker++)
        sf_family_counts_add(&subtrees->counts, sorters[worker].counts);
}

static bool open_parts(sf_subtrees *subtrees) {
    sf_job *job = subtrees->task->job;
    const sf_arrays *source = subtrees->task->source;
    size_t memory = subtrees->stack_memory;
    subtrees->parts = sf_alloc(job, (size_t)job->threads * sizeof *subtrees->parts);
    if (!subtrees->parts)
        return false;
    memset(subtrees->parts, 0, (size_t)job->threads * sizeof *subtrees->parts);
    for (int i = 0; i < job->threads; i++) {
        sf_thread_subtrees *part = &subtrees->parts[i];
        part->rows = sf_thread_part(job, (sf_range){0, source->length}, (uint64_t)i);
        if (!sf_stack_open(&part->subtrees, job, sf_subtree_bytes(subtrees->field_bytes), memory) ||
            !sf_stack_open(&part->small_rows, job, sf_row_bytes(source->width), memory))
            return false;
    }
    return true;
}

static bool plan_moves(sf_subtrees *subtrees) {
    sf_job *job = subtrees->task->job;
    size_t mark = sf_mark(job);
    bool ok = sf_result_forget(job) && sf_find_chains(subtrees) && open_parts(subtrees) &&
              sf_cut_subtrees(subtrees) && sf_sort_top_tree(subtrees) && sf_write_moves(subtrees);
    for (int i = 0; subtrees->parts && i < job->threads; i++) {
        sf_stack_close(&subtrees->parts[i].subtrees);
        sf_stack_close(&subtrees->parts[i].small_rows);
    }
    sf_release(job, mark);
    io_scratch_trim(&job->scratch, 16 * SF_MIB);
    return ok && sf_source_sums_keep(subtrees->task, true) &&
           sf_work_set(job, LARGEST, subtrees->largest) &&
           sf_work_set(job, FIELD_BYTES, subtrees->field_bytes) && sf_work_commit(job);
}

bool sf_reorder_subtrees(const sf_reordering *task, sf_subtree_fn sort_subtree) {
    sf_job *job = task->job;
    uint64_t capacity = sf_assemble_capacity(task);
    if (!sf_combine(job, SF_MIN, &capacity, 1))
        return false;
    uint64_t largest = sf_work_value(job, LARGEST);
    uint64_t field_bytes = sf_work_value(job, FIELD_BYTES);
    /* An earlier run's moves are of no use to one with too little memory for its subtrees. */
    bool planned = sf_work_has(job, SF_MOVES) && largest <= capacity;
    if (!planned) {
        largest =
            sf_limit(job, io_min(io_min(capacity, LARGEST_SUBTREE), task->source->length + 1));
        field_bytes = sf_field_bytes(job, task->source->length);
    }
    sf_subtrees subtrees = {.task = task,
                            .lcp_alone = sf_row_source_of(task->source),
                            .sa_and_branch = sf_row_source_of(task->source),
                            .sort_subtree = sort_subtree,
                            .largest = largest,
                            .least_large = io_min(LEAST_LARGE_SUBTREE, largest / 4 + 2),
                            .field_bytes = (unsigned)field_bytes,
                            .stack_memory =
                                io_min(job->config.memory / 16 / (size_t)job->threads, 2 * SF_MIB)};
    subtrees.lcp_alone.columns[SF_SA].file = subtrees.lcp_alone.columns[SF_BRANCH].file = NULL;
    subtrees.sa_and_branch.columns[SF_LCP].file = NULL;
    if (!planned && !plan_moves(&subtrees))
        return false;
    return sf_assemble(&subtrees) && sf_family_counts_report(job, subtrees.counts);
}
