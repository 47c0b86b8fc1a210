#include "reorder/pieces.h"

#include "reorder/result.h"
#include "runtime/work.h"

/* Larger pieces fall out of the cache, and smaller ones make for small disk requests. */
#define LARGEST_PIECE ((size_t)1 << 18)
#define LEAST_LARGE_PIECE ((size_t)1 << 11)

static const char LARGEST[] = "reorder.largest-piece";
static const char FIELD[] = "reorder.field-bytes";

sf_subtree *sf_pieces_open_subtrees(sf_pieces *pieces, size_t capacity) {
    sf_job *job = pieces->task->job;
    sf_subtree *subtrees = sf_alloc(job, (size_t)job->threads * sizeof *subtrees);
    for (int worker = 0; subtrees && worker < job->threads; worker++)
        if (!sf_subtree_open(&subtrees[worker], pieces->task, capacity))
            return NULL;
    return subtrees;
}

void sf_pieces_close_subtrees(sf_pieces *pieces, const sf_subtree *subtrees) {
    for (int worker = 0; subtrees && worker < pieces->task->job->threads; worker++)
        sf_tally_add(&pieces->tally, subtrees[worker].tally);
}

size_t sf_pieces_stack_memory(const sf_pieces *pieces) {
    return io_min(pieces->task->job->config.memory / 16 / (size_t)pieces->task->job->threads,
                  2 * SF_MIB);
}

static bool open_stretches(sf_pieces *pieces) {
    sf_job *job = pieces->task->job;
    const sf_arrays *source = pieces->task->source;
    size_t memory = sf_pieces_stack_memory(pieces);
    pieces->stretches = sf_alloc(job, (size_t)job->threads * sizeof *pieces->stretches);
    if (!pieces->stretches)
        return false;
    memset(pieces->stretches, 0, (size_t)job->threads * sizeof *pieces->stretches);
    for (int i = 0; i < job->threads; i++) {
        sf_stretch *stretch = &pieces->stretches[i];
        stretch->rows = sf_thread_part(job, (sf_range){0, source->length}, (uint64_t)i);
        if (!sf_stack_open(&stretch->pieces, job, sf_piece_bytes(pieces->field), memory) ||
            !sf_stack_open(&stretch->small_rows, job, sf_row_bytes(source->width), memory))
            return false;
    }
    return true;
}

static void close_stretches(sf_pieces *pieces) {
    for (int i = 0; pieces->stretches && i < pieces->task->job->threads; i++) {
        sf_stack_close(&pieces->stretches[i].pieces);
        sf_stack_close(&pieces->stretches[i].small_rows);
    }
    pieces->stretches = NULL;
}

static bool plan_moves(sf_pieces *pieces) {
    sf_job *job = pieces->task->job;
    size_t mark = sf_mark(job);
    bool ok = sf_result_forget(job) && open_stretches(pieces) && sf_cut_pieces(pieces) &&
              sf_sort_crown(pieces) && sf_write_moves(pieces);
    close_stretches(pieces);
    sf_release(job, mark);
    io_scratch_trim(&job->scratch, 16 * SF_MIB);
    return ok && sf_source_sums_keep(pieces->task, true) &&
           sf_work_set(job, LARGEST, pieces->largest) && sf_work_set(job, FIELD, pieces->field) &&
           sf_work_commit(job);
}

bool sf_reorder_pieces(const sf_reordering *task, sf_subtree_fn sort_subtree) {
    sf_job *job = task->job;
    uint64_t capacity = sf_assemble_capacity(task);
    if (!sf_combine(job, SF_MIN, &capacity, 1))
        return false;
    uint64_t largest = sf_work_value(job, LARGEST);
    uint64_t field = sf_work_value(job, FIELD);
    /* An earlier run's moves are of no use to one with too little memory for its pieces. */
    bool planned = sf_work_has(job, SF_MOVES) && largest <= capacity;
    if (!planned) {
        largest = sf_limit(job, io_min(io_min(capacity, LARGEST_PIECE), task->source->length + 1));
        field = sf_field_bytes(job, task->source->length);
    }
    sf_pieces pieces = {.task = task,
                        .shape = *task->source,
                        .leaves = *task->source,
                        .sort_subtree = sort_subtree,
                        .largest = largest,
                        .least_large = io_min(LEAST_LARGE_PIECE, largest / 4 + 2),
                        .field = (unsigned)field};
    pieces.shape.sa = pieces.shape.branch = pieces.leaves.lcp = NULL;
    if (!planned && !plan_moves(&pieces))
        return false;
    return sf_assemble(&pieces) && sf_tally_report(job, pieces.tally);
}
