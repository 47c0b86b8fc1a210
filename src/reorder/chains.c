/* Finding the chains, from the least depth of each window. chains.h has the idea.
 *
 * Only deep paths can be long. So the start of each window is probed, and in most texts that shows
 * nearly all windows to be shallow: the rest of those is not read. */
#include "reorder/chains.h"

#include <stdlib.h>

/* The windows of one task, whose probes are in flight together. */
enum { PROBES = 16 };

/* The share of the memory that the chains may take, and so may the table of windows. */
enum { MEMORY_SHARE = 32 };

typedef struct survey {
    sf_subtrees *subtrees;
    sf_row_source lcp;
    size_t window;
    uint64_t windows;
    size_t shallow;   /* no chain has a family of this depth or less. Also the rows of a probe */
    uint64_t *depths; /* each window's least, or `shallow` if that is more; and one past the end */
    sf_chain_sorter *sorters;
} survey;

static sf_range window_start(const survey *all, uint64_t number, size_t rows) {
    uint64_t from = number * all->window;
    return (sf_range){from, io_min(from + rows, all->subtrees->task->source->length)};
}

IO_INLINE uint64_t least_depth(sf_rows rows, size_t count, uint64_t shallow, unsigned width) {
    uint64_t least = UINT64_MAX;
    for (size_t entry = 0; entry < count && least > shallow; entry++)
        least = io_min(least, sf_cell(rows, SF_LCP, entry, width));
    return io_max(least, shallow);
}

static void request(const survey *all, sf_row_fetch *fetch, int worker, sf_range rows,
                    uint8_t *buffer) {
    sf_fetch_open(fetch, &all->subtrees->task->job->queues[worker], &all->lcp, rows, buffer);
    sf_fetch_request(fetch, rows);
}

/* Waits for some rows of a window, and notes their least depth as the window's. */
static bool note_depth(const survey *all, sf_row_fetch *fetch, uint64_t number) {
    const sf_arrays *source = all->subtrees->task->source;
    size_t count = fetch->range.to - fetch->range.from;
    bool ok = sf_fetch_wait(fetch, fetch->range);
    if (ok)
        all->depths[number] =
            io_min(SF_BY_WIDTH(source->width, least_depth, fetch->rows, count, all->shallow),
                   source->length);
    sf_fetch_close(fetch);
    return ok;
}

static size_t probe_bytes(const survey *all) {
    return sf_row_buffer_bytes(&all->lcp, all->shallow);
}

static bool probe_windows(void *state, int worker, uint64_t task, uint8_t *buffer) {
    const survey *all = state;
    uint64_t first = task * PROBES;
    size_t count = io_min(PROBES, all->windows - first);
    sf_row_fetch fetches[PROBES];
    bool ok = true;
    for (size_t i = 0; i < count; i++)
        request(all, &fetches[i], worker, window_start(all, first + i, all->shallow),
                buffer + i * probe_bytes(all));
    for (size_t i = 0; i < count; i++)
        ok &= note_depth(all, &fetches[i], first + i);
    return ok;
}

static bool read_if_deep(void *state, int worker, uint64_t number, uint8_t *buffer) {
    const survey *all = state;
    sf_row_fetch fetch;
    if (all->depths[number] == all->shallow)
        return true;
    request(all, &fetch, worker, window_start(all, number, all->window), buffer);
    return note_depth(all, &fetch, number);
}

static bool survey_windows(survey *all) {
    sf_job *job = all->subtrees->task->job;
    sf_range tasks = sf_share(job, io_div_up(all->windows, PROBES));
    sf_range mine = {tasks.from * PROBES, io_min(tasks.to * PROBES, all->windows)};
    mine.from = io_min(mine.from, mine.to);
    memset(all->depths, 0, all->windows * sizeof *all->depths);
    bool ok = sf_parallel_buffered(job, tasks, PROBES * probe_bytes(all), probe_windows, all) &&
              sf_parallel_buffered(job, mine, sf_row_buffer_bytes(&all->lcp, all->window),
                                   read_if_deep, all) &&
              sf_combine(job, SF_MAX, all->depths, all->windows);
    all->depths[0] = all->depths[all->windows] = all->shallow;
    return ok;
}

/* Lists the path above each family that holds a window's least depth, in the sequence in which a
 * scan from the last row closes those. `open` has room for every window. */
static void list_paths(const survey *all, uint64_t *open, size_t room) {
    sf_subtrees *subtrees = all->subtrees;
    const uint64_t *depths = all->depths;
    size_t top = 0;
    open[0] = all->windows;
    for (uint64_t left = all->windows; left-- > 0;) {
        while (depths[open[top]] > depths[left]) {
            uint64_t below = depths[open[top--]];
            uint64_t above = io_max(depths[left], depths[open[top]]);
            if (below > above + 1 && subtrees->chain_count < room)
                subtrees->chains[subtrees->chain_count++] =
                    (sf_chain){left, open[top], .above = above, .below = below};
        }
        top += depths[open[top]] < depths[left];
        open[top] = left;
    }
}

static bool measure(void *state, int worker, uint64_t number) {
    const survey *all = state;
    return sf_measure_chain(&all->sorters[worker], &all->subtrees->chains[number]);
}

bool sf_share_chains(sf_subtrees *subtrees) {
    return subtrees->chain_count == 0 ||
           sf_combine(subtrees->task->job, SF_MAX, (uint64_t *)subtrees->chains,
                      subtrees->chain_count * (sizeof(sf_chain) / sizeof(uint64_t)));
}

static bool find_paths(survey *all, size_t room) {
    sf_subtrees *subtrees = all->subtrees;
    sf_job *job = subtrees->task->job;
    size_t mark = sf_mark(job);
    uint64_t *open = sf_alloc(job, (all->windows + 1) * sizeof *open);
    all->depths = sf_alloc(job, (all->windows + 1) * sizeof *all->depths);
    bool ok = open && all->depths && survey_windows(all);
    if (ok)
        list_paths(all, open, room);
    if (ok && subtrees->chain_count > 0) {
        all->sorters = sf_open_chain_sorters(subtrees);
        ok = all->sorters && sf_parallel(job, subtrees->chain_count, measure, all) &&
             sf_share_chains(subtrees);
    }
    sf_release(job, mark);
    return ok;
}

static int by_first_row(const void *a, const void *b) {
    uint64_t first = ((const sf_range *)a)->from;
    uint64_t second = ((const sf_range *)b)->from;
    return (first > second) - (first < second);
}

/* Drops the paths that were not worth it. */
static bool list_sides(sf_subtrees *subtrees) {
    size_t paths = subtrees->chain_count;
    subtrees->sides = sf_alloc(subtrees->task->job, 2 * paths * sizeof *subtrees->sides);
    if (!subtrees->sides)
        return false;
    subtrees->chain_count = 0;
    for (size_t i = 0; i < paths; i++) {
        sf_chain chain = subtrees->chains[i];
        if (chain.rows.from < chain.hole.from)
            subtrees->sides[subtrees->side_count++] = (sf_range){chain.rows.from, chain.hole.from};
        if (chain.hole.to < chain.rows.to)
            subtrees->sides[subtrees->side_count++] = (sf_range){chain.hole.to, chain.rows.to};
        if (sf_chain_rows(&chain) > 0)
            subtrees->chains[subtrees->chain_count++] = chain;
    }
    qsort(subtrees->sides, subtrees->side_count, sizeof *subtrees->sides, by_first_row);
    return true;
}

bool sf_find_chains(sf_subtrees *subtrees) {
    sf_job *job = subtrees->task->job;
    size_t window = sf_chain_window(subtrees);
    survey all = {subtrees, subtrees->lcp_alone, window,
                  io_div_up(subtrees->task->source->length, window),
                  .shallow = io_min(subtrees->least_large / 2, window)};
    all.lcp.mapped = false;
    uint64_t memory = job->config.memory / MEMORY_SHARE;
    if (!sf_combine(job, SF_MIN, &memory, 1))
        return false;
    if (subtrees->task->source->length <= subtrees->largest ||
        2 * all.windows * sizeof *all.depths > memory)
        return true;
    size_t room = io_min(all.windows, memory / (sizeof(sf_chain) + 2 * sizeof(sf_range)));
    sf_stage_begin(job, 0, "find chains");
    subtrees->chains = sf_alloc(job, room * sizeof *subtrees->chains);
    return subtrees->chains && find_paths(&all, room) && list_sides(subtrees);
}
