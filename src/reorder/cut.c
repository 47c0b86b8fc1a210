/* Cutting the rows into whole subtrees, a window at a time.
 *
 * An LCP entry that is no deeper than all before it in the window, or than all after it, may belong
 * to a family that reaches out of the window. The rows between two such entries are a whole
 * subtree. That takes `lcp` alone: the other columns are read at the cuts, and for small subtrees.
 *
 *     lcp  | 3 5 4 | 1 7 6 | 2 4 | 3     cuts: 3 and 1 are falling minima, 2 and 3 rising */
#include "reorder/subtrees.h"

/* Reading this many rows for nothing costs less than one more request. */
#define WIDEST_GAP ((size_t)1 << 14)

typedef struct cut_tables {
    sf_rows sorted;
    uint32_t *cuts;
} cut_tables;

typedef struct cutting {
    sf_subtrees *subtrees;
    cut_tables *tables;
    sf_subtree_sorter *sorters;
    sf_row_buffers buffers; /* for `sa` and `branch` */
} cutting;

/* Lists, in rising order, the LCP entries that are no deeper than any before them. */
IO_INLINE size_t list_falling(sf_rows rows, size_t count, uint32_t *cuts, unsigned width) {
    uint64_t least = sf_cell(rows, SF_LCP, 0, width);
    size_t listed = 0;
    for (size_t first = 0; first < count; first += SF_STRIDE) {
        if (first + SF_STRIDE <= count && sf_all_deeper(rows, first, least, width))
            continue;
        for (size_t entry = first; entry < io_min(first + SF_STRIDE, count); entry++)
            if (sf_cell(rows, SF_LCP, entry, width) <= least) {
                least = sf_cell(rows, SF_LCP, entry, width);
                cuts[listed++] = (uint32_t)entry;
            }
    }
    return listed;
}

/* Lists the entries from `lowest` on that are no deeper than any after them, to end at `end`. */
IO_INLINE size_t list_rising(sf_rows rows, size_t lowest, size_t count, uint32_t *end,
                             unsigned width) {
    uint64_t least = UINT64_MAX;
    uint32_t *cuts = end;
    for (size_t stop = count, size; stop > lowest; stop -= size) {
        size = io_min(SF_STRIDE, stop - lowest);
        if (size == SF_STRIDE && sf_all_deeper(rows, stop - SF_STRIDE, least, width))
            continue;
        for (size_t entry = stop; entry-- > stop - size;)
            if (sf_cell(rows, SF_LCP, entry, width) <= least) {
                least = sf_cell(rows, SF_LCP, entry, width);
                *--cuts = (uint32_t)entry;
            }
    }
    return (size_t)(end - cuts);
}

/* Lists the first row of each subtree of a window, and then `count`. */
IO_INLINE void find_cuts(sf_rows rows, size_t count, uint32_t *cuts, size_t *shallowest,
                         unsigned width) {
    size_t falling = list_falling(rows, count, cuts, width);
    size_t rising = list_rising(rows, cuts[falling - 1] + 1, count, cuts + count, width);
    memmove(cuts + falling, cuts + count - rising, rising * sizeof *cuts);
    cuts[falling + rising] = (uint32_t)count;
    *shallowest = falling - 1;
}

/* A worker's state while it cuts one part. */
typedef struct cut_scan {
    const sf_subtrees *subtrees;
    sf_thread_subtrees *part;
    const cut_tables *tables;
    sf_subtree_sorter *sorter;
    io_queue *queue;
    uint8_t *buffer;
    uint64_t end;               /* of the part, or of its rows up to the next side of a chain */
    sf_row_fetch sa_and_branch; /* of the window at hand */
} cut_scan;

IO_INLINE bool take_subtree(cut_scan *at, sf_rows rows, uint64_t first, size_t count,
                            unsigned width) {
    const sf_subtrees *subtrees = at->subtrees;
    sf_thread_subtrees *part = at->part;
    const sf_arrays *source = subtrees->task->source;
    sf_subtree_push(&part->subtrees, subtrees->field_bytes,
                    (sf_subtree){.first_row = first,
                                 .rows = count,
                                 .depth = io_min(sf_cell(rows, SF_LCP, 0, width), source->length),
                                 .branch = (uint16_t)sf_cell(rows, SF_BRANCH, 0, width),
                                 .flags = sf_end_flags(source, rows, first, width)});
    part->subtree_count++;
    if (count >= subtrees->least_large) {
        part->move_count++;
        return true;
    }
    if (count > 1) {
        if (!subtrees->sort_subtree(at->sorter, rows, count, at->tables->sorted))
            return false;
        rows = at->tables->sorted;
    }
    for (size_t row = 0; row < count; row++)
        sf_row_pack(rows, row, sf_stack_push(&part->small_rows), width);
    part->move_count += count;
    return true;
}

/* The rows of `sa` and `branch` that subtree `i` of the window at row `first` needs: the row before
 * it, and then all of its own if it is small, or else the first. */
static sf_range rows_needed(const cut_scan *at, uint64_t first, size_t i) {
    const uint32_t *cuts = at->tables->cuts;
    bool is_small = cuts[i + 1] - cuts[i] < at->subtrees->least_large;
    return (sf_range){io_max(first + cuts[i], 1) - 1,
                      first + (is_small ? cuts[i + 1] : cuts[i] + 1)};
}

/* One request for subtree `*next`, and for those after it whose rows are near. Moves past them. */
static sf_range next_request(const cut_scan *at, uint64_t first, size_t taken, size_t *next) {
    sf_range request = rows_needed(at, first, *next);
    while (++*next < taken && rows_needed(at, first, *next).from <= request.to + WIDEST_GAP)
        request.to = rows_needed(at, first, *next).to;
    return request;
}

/* Adds to a window's `lcp` what its first `taken` subtrees need of the other columns. */
static bool fetch_sa_and_branch(cut_scan *at, sf_rows *rows, uint64_t first, size_t taken) {
    sf_row_fetch *fetch = &at->sa_and_branch;
    sf_range range = {io_max(first, 1) - 1, first + at->tables->cuts[taken]};
    sf_fetch_close(fetch);
    sf_fetch_open(fetch, at->queue, &at->subtrees->sa_and_branch, range, at->buffer);
    for (size_t next = 0; next < taken;)
        sf_fetch_request(fetch, next_request(at, first, taken, &next));
    for (size_t next = 0; next < taken;)
        if (!sf_fetch_wait(fetch, next_request(at, first, taken, &next)))
            return false;
    size_t before = first - range.from;
    rows->at[SF_SA] = fetch->rows.at[SF_SA] + before * at->subtrees->task->source->width;
    rows->at[SF_BRANCH] = fetch->rows.at[SF_BRANCH] + before * SF_BRANCH_BYTES;
    return true;
}

static void checksum_small_subtrees(const cut_scan *at, sf_rows rows, uint64_t first,
                                    size_t taken) {
    unsigned width = at->subtrees->task->source->width;
    const uint32_t *cuts = at->tables->cuts;
    for (size_t from = 0, to = 0; from < taken; from = ++to) {
        while (to < taken && cuts[to + 1] - cuts[to] < at->subtrees->least_large)
            to++;
        sf_rows_checksum(&at->subtrees->sa_and_branch, sf_rows_from(rows, cuts[from], width),
                         first + cuts[from], cuts[to] - cuts[from]);
    }
}

/* Returns the rows taken, or 0 on failure. Subtrees get smaller towards a window's end, so unless
 * it is the last, what follows the shallowest LCP entry of its second half is left to the next
 * window. */
IO_INLINE size_t cut_window(cut_scan *at, sf_rows rows, uint64_t first, size_t count,
                            unsigned width) {
    uint32_t *cuts = at->tables->cuts;
    bool last = first + count == at->end;
    size_t shallowest;
    size_t taken = 0;
    find_cuts(rows, count, cuts, &shallowest, width);
    while (cuts[taken] < count && (last || taken < shallowest || cuts[taken] <= count / 2))
        taken++;
    if (!fetch_sa_and_branch(at, &rows, first, taken))
        return 0;
    checksum_small_subtrees(at, rows, first, taken);
    for (size_t i = 0; i < taken; i++)
        if (!take_subtree(at, sf_rows_from(rows, cuts[i], width), first + cuts[i],
                          cuts[i + 1] - cuts[i], width))
            return 0;
    return cuts[taken];
}

/* The sides of chains are read only for the checksum. */
IO_INLINE bool cut_windows(cut_scan *at, sf_row_reader *reader) {
    const sf_subtrees *subtrees = at->subtrees;
    const sf_reordering *task = subtrees->task;
    for (size_t next = 0; reader->row < at->part->rows.to;) {
        while (next < subtrees->side_count && subtrees->sides[next].to <= reader->row)
            next++;
        sf_range side = next < subtrees->side_count ? subtrees->sides[next]
                                                    : (sf_range){UINT64_MAX, UINT64_MAX};
        bool in_chain = side.from <= reader->row;
        at->end = io_min(in_chain ? side.to : side.from, at->part->rows.to);
        size_t count = io_min(at->end - reader->row, subtrees->largest);
        sf_rows rows;
        if (!sf_rows_peek(reader, count, &rows))
            return false;
        size_t taken =
            in_chain ? count
                     : SF_BY_WIDTH(task->source->width, cut_window, at, rows, reader->row, count);
        sf_rows_skip(reader, taken);
        if (!sf_advance(task->job, taken))
            return false;
    }
    return true;
}

SF_AVX512 static bool cut_windows_avx512(cut_scan *at, sf_row_reader *reader) {
    return cut_windows(at, reader);
}

static bool cut_part(void *state, int worker, uint64_t number, sf_row_reader *reader) {
    cutting *all = state;
    const sf_reordering *task = all->subtrees->task;
    sf_thread_subtrees *part = &all->subtrees->parts[number];
    cut_scan at = {all->subtrees,
                   part,
                   &all->tables[worker],
                   &all->sorters[worker],
                   &task->job->queues[worker],
                   .buffer = sf_row_buffer(&all->buffers, worker, 0)};
    part->subtrees.worker = part->small_rows.worker = worker;
    bool ok = at.sorter->avx512 ? cut_windows_avx512(&at, reader) : cut_windows(&at, reader);
    sf_fetch_close(&at.sa_and_branch);
    part->subtrees.worker = part->small_rows.worker = 0;
    return ok;
}

bool sf_cut_subtrees(sf_subtrees *subtrees) {
    sf_job *job = subtrees->task->job;
    size_t mark = sf_mark(job);
    cutting all = {subtrees, sf_alloc(job, (size_t)job->threads * sizeof *all.tables),
                   .sorters = sf_subtrees_open_sorters(subtrees, subtrees->least_large)};
    bool ok =
        all.tables && all.sorters &&
        sf_row_buffers_open(&all.buffers, job, subtrees->sa_and_branch, subtrees->largest + 1, 1);
    for (int worker = 0; ok && worker < job->threads; worker++) {
        cut_tables *own = &all.tables[worker];
        own->cuts = sf_alloc(job, (subtrees->largest + 1) * sizeof *own->cuts);
        ok = own->cuts &&
             sf_rows_alloc(job, &own->sorted, subtrees->least_large, subtrees->task->source->width);
    }
    sf_stage_begin(job, subtrees->task->source->length, "cut subtrees");
    sf_row_pass pass = {subtrees->lcp_alone,
                        {0, subtrees->task->source->length},
                        .batch_rows = 2 * subtrees->largest,
                        .overlap = subtrees->largest,
                        .checksums = true,
                        .read_part = cut_part,
                        .state = &all};
    ok = ok && sf_run_row_pass(job, pass);
    sf_row_buffers_close(&all.buffers);
    sf_subtrees_close_sorters(subtrees, all.sorters);
    sf_release(job, mark);
    return ok;
}
