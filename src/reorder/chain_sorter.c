/* Reading one chain and sorting it. chains.h has the idea. */
#include "reorder/chains.h"

/* A path that sheds fewer subtrees than `least_large` over this costs the top tree little. */
enum { SUBTREE_DIVISOR = 8 };

sf_chain_sorter *sf_open_chain_sorters(const sf_subtrees *subtrees) {
    const sf_reordering *task = subtrees->task;
    sf_job *job = task->job;
    sf_row_source source = sf_row_source_of(task->source);
    size_t window = sf_chain_window(subtrees);
    sf_chain_sorter *all = sf_alloc(job, (size_t)job->threads * sizeof *all);
    for (int worker = 0; all && worker < job->threads; worker++) {
        sf_chain_sorter *own = &all[worker];
        *own = (sf_chain_sorter){.subtrees = subtrees,
                                 .queue = &job->queues[worker],
                                 .buffer = sf_alloc(job, sf_row_buffer_bytes(&source, window + 2))};
        if (!own->buffer || !sf_subtree_sorter_open(&own->sorter, task, 2 * window + 1) ||
            !sf_rows_alloc(job, &own->joined, 2 * window + 1, task->source->width) ||
            !sf_rows_alloc(job, &own->sorted, 2 * window + 1, task->source->width))
            return NULL;
    }
    return all;
}

static bool read_rows(sf_chain_sorter *own, sf_row_source source, sf_range range, sf_rows *rows) {
    sf_row_fetch fetch;
    source.mapped = false;
    sf_fetch_open(&fetch, own->queue, &source, range, own->buffer);
    sf_fetch_request(&fetch, range);
    bool ok = sf_fetch_wait(&fetch, range);
    *rows = fetch.rows;
    sf_fetch_close(&fetch);
    return ok;
}

/* How far the hole and the whole chain reach into a window, and the subtrees between the two. */
typedef struct reach {
    size_t hole, chain, subtrees;
} reach;

/* Goes through `count` LCP entries, from the end of the window that the hole comes in by. */
IO_INLINE reach find_reach(const sf_chain *chain, sf_rows rows, size_t count, bool backwards,
                           unsigned width) {
    reach found = {0};
    uint64_t least = chain->below - 1;
    for (; found.chain < count; found.chain++) {
        uint64_t depth =
            sf_cell(rows, SF_LCP, backwards ? count - 1 - found.chain : found.chain, width);
        if (depth <= chain->above)
            break;
        found.subtrees += depth <= least;
        found.hole += found.subtrees == 0;
        least = io_min(least, depth);
    }
    return found;
}

static bool reach_into(sf_chain_sorter *own, const sf_chain *chain, uint64_t number, reach *found) {
    const sf_arrays *source = own->subtrees->task->source;
    size_t window = sf_chain_window(own->subtrees);
    sf_range range = {number * window, io_min((number + 1) * window, source->length)};
    sf_rows rows;
    *found = (reach){0};
    if (range.from >= range.to)
        return true;
    if (!read_rows(own, own->subtrees->lcp_alone, range, &rows))
        return false;
    *found = SF_BY_WIDTH(source->width, find_reach, chain, rows, range.to - range.from,
                         number == chain->left_window);
    return true;
}

static void copy_rows(sf_rows to, sf_rows from, size_t count, unsigned width) {
    for (unsigned column = 0; column < SF_COLUMNS; column++)
        memcpy(to.at[column], from.at[column], count * sf_column_bytes(column, width));
}

/* Joins the sides around the hole's first row, and sorts that. */
static bool join_and_sort(sf_chain_sorter *own, const sf_chain *chain, bool checksums,
                          uint8_t *end_flags) {
    const sf_subtrees *subtrees = own->subtrees;
    const sf_arrays *source = subtrees->task->source;
    sf_row_source all = sf_row_source_of(source);
    unsigned width = source->width;
    size_t left = chain->hole.from - chain->rows.from;
    size_t right = chain->rows.to - chain->hole.to;
    sf_rows after = sf_rows_from(own->joined, left + 1, width);
    sf_rows rows;
    if (!read_rows(own, all, (sf_range){chain->rows.from - 1, chain->hole.from + 1}, &rows))
        return false;
    rows = sf_rows_from(rows, 1, width);
    *end_flags = sf_end_flags(source, rows, chain->rows.from, width);
    copy_rows(own->joined, rows, left + 1, width);
    if (right > 0 && !read_rows(own, all, (sf_range){chain->hole.to, chain->rows.to}, &rows))
        return false;
    copy_rows(after, rows, right, width);
    if (checksums) {
        sf_rows_checksum(&subtrees->sa_and_branch, own->joined, chain->rows.from, left);
        sf_rows_checksum(&subtrees->sa_and_branch, after, chain->hole.to, right);
    }
    return subtrees->sort_subtree(&own->sorter, own->joined, left + 1 + right, own->sorted);
}

bool sf_sort_chain(sf_chain_sorter *own, const sf_chain *chain) {
    uint8_t end_flags;
    return join_and_sort(own, chain, true, &end_flags);
}

static sf_lcp_entry entry_at(const sf_arrays *source, sf_rows rows, size_t row) {
    uint64_t depth = io_min(sf_cell(rows, SF_LCP, row, source->width), source->length);
    return depth << SF_LCP_ENTRY_DEPTH_SHIFT | sf_cell(rows, SF_BRANCH, row, source->width);
}

IO_INLINE size_t find_suffix(sf_rows rows, size_t last, uint64_t suffix, unsigned width) {
    size_t row = 0;
    while (row < last && sf_cell(rows, SF_SA, row, width) != suffix)
        row++;
    return row;
}

bool sf_measure_chain(sf_chain_sorter *own, sf_chain *chain) {
    const sf_arrays *source = own->subtrees->task->source;
    size_t window = sf_chain_window(own->subtrees);
    reach left;
    reach right;
    if (!reach_into(own, chain, chain->left_window, &left) ||
        !reach_into(own, chain, chain->right_window, &right))
        return false;
    uint64_t from = (chain->left_window + 1) * window - 1;
    uint64_t to = io_min(chain->right_window * window, source->length);
    if (left.subtrees + right.subtrees <= own->subtrees->least_large / SUBTREE_DIVISOR ||
        left.chain >= io_min(window, from))
        return true;
    chain->rows = (sf_range){from - left.chain, to + right.chain};
    chain->hole = (sf_range){from - left.hole, to + right.hole};
    uint8_t end_flags;
    if (!join_and_sort(own, chain, false, &end_flags))
        return false;
    uint64_t stand_in = sf_cell(own->joined, SF_SA, left.chain - left.hole, source->width);
    chain->entry = entry_at(source, own->joined, 0);
    chain->end_flags = end_flags;
    chain->before =
        SF_BY_WIDTH(source->width, find_suffix, own->sorted, sf_chain_rows(chain), stand_in);
    chain->hole_entry = chain->before > 0 ? entry_at(source, own->sorted, chain->before) : 0;
    return true;
}
