#include "search/descent.h"

#include "index/rows.h"

/* Depths are sought in a copy of `lcp` that is cut off here, as a vector holds many more bytes. */
enum { DEEP = UINT8_MAX };

enum { MOST_WALKERS = 512 };

/* Rows are counted from the block's first. */
typedef struct node {
    uint32_t from, to;
} node;

/* A query on its way down. */
typedef struct walker {
    sf_query query;
    size_t tag;
    node at;
} walker;

typedef struct block {
    const uint8_t *lcp, *branch, *shallow;
    unsigned width;
    sf_range rows;
} block;

typedef struct descending {
    const sf_descent *descent;
    const sf_requests *requests;
    sf_row_source source;
} descending;

static sf_row_source source_of(const sf_arrays *arrays) {
    sf_row_source source = sf_row_source_of(arrays);
    source.columns[SF_SA].file = NULL;
    source.mapped = false;
    return source;
}

size_t sf_descent_buffer_bytes(const sf_arrays *arrays, size_t block_rows) {
    sf_row_source source = source_of(arrays);
    return 2 * sf_row_buffer_bytes(&source, block_rows + 1) + block_rows + 1;
}

IO_INLINE void cut_off(const uint8_t *restrict lcp, uint8_t *restrict shallow, size_t count,
                       unsigned width) {
    for (size_t i = 0; i < count; i++) {
        uint32_t low;
        memcpy(&low, lcp + i * width, sizeof low);
        uint32_t high = low >> 8 | (uint32_t)io_load(lcp + i * width + 4, width - 4);
        shallow[i] = (uint8_t)(low | (high ? DEEP : 0));
    }
}

IO_INLINE uint64_t lcp_at(const block *self, size_t row) {
    return io_load_fast(self->lcp + row * self->width, self->width);
}

/* A single row is deeper than any query is long. */
static uint64_t depth_of(const block *self, node at) {
    uint8_t least = DEEP;
    for (size_t row = (size_t)at.from + 1; row < at.to; row++)
        least = self->shallow[row] < least ? self->shallow[row] : least;
    if (least < DEEP)
        return least;
    uint64_t depth = UINT64_MAX;
    for (size_t row = (size_t)at.from + 1; row < at.to; row++)
        depth = io_min(depth, lcp_at(self, row));
    return depth;
}

/* The child that starts at row `from`, of a node that ends at `to`. */
static node child_at(const block *self, uint32_t from, uint32_t to, uint64_t depth) {
    uint32_t row = from + 1;
    if (depth < DEEP) {
        const uint8_t *next = memchr(self->shallow + row, (int)depth, to - row);
        return (node){from, next ? (uint32_t)(next - self->shallow) : to};
    }
    while (row < to && lcp_at(self, row) != depth)
        row++;
    return (node){from, row};
}

IO_INLINE void swap(walker *a, walker *b) {
    walker kept = *a;
    *a = *b;
    *b = kept;
}

/* Moves the walkers of one node to its children, and leaves those of each child side by side. */
static void step_down(const block *self, uint64_t depth, walker *first, walker *end) {
    node parent = first->at;
    node eldest = child_at(self, parent.from, parent.to, depth);
    for (node child = eldest; child.to < parent.to && first < end;) {
        child = child_at(self, child.to, parent.to, depth);
        uint8_t symbol = self->branch[(size_t)child.from * SF_BRANCH_BYTES + 1];
        for (walker *one = first; one < end; one++) {
            if (one->query.symbols[depth] == symbol) {
                one->at = child;
                swap(one, first++);
            }
        }
    }
    for (; first < end; first++)
        first->at = eldest;
}

/* Queries that are at one node share the scans of its rows. */
static void walk(const descending *all, const block *self, uint64_t *words, size_t count) {
    const sf_descent *descent = all->descent;
    walker walkers[MOST_WALKERS];
    for (size_t i = 0; i < count; i++) {
        size_t tag = sf_request_tag(all->requests, words[i]);
        walkers[i] = (walker){
            descent->batch->queries[tag], tag, {0, (uint32_t)(self->rows.to - self->rows.from)}};
        __builtin_prefetch(walkers[i].query.symbols);
        __builtin_prefetch(&descent->batch->rows[tag]);
    }
    for (walker *first = walkers; first < walkers + count;) {
        node at = first->at;
        uint64_t depth = depth_of(self, at);
        sf_range rows = {self->rows.from + at.from, self->rows.from + at.to};
        walker *end = first;
        for (; end < walkers + count && end->at.from == at.from; end++) {
            if (end->query.length <= depth) {
                *words++ = descent->receive(descent->state, end->tag, rows);
                swap(end, first++);
            }
        }
        if (first < end)
            step_down(self, depth, first, end);
    }
}

static bool search_block(const descending *all, sf_row_fetch *fetch, uint8_t *shallow,
                         uint64_t *words, size_t count) {
    sf_job *job = all->requests->job;
    if (!sf_fetch_wait(fetch, fetch->range))
        return false;
    block self = {fetch->rows.at[SF_LCP], fetch->rows.at[SF_BRANCH], shallow,
                  all->descent->arrays->width, fetch->range};
    SF_BY_WIDTH(self.width, cut_off, self.lcp, shallow, self.rows.to - self.rows.from);
    for (size_t done = 0; done < count && sf_alive(job); done += MOST_WALKERS)
        walk(all, &self, words + done, io_min(MOST_WALKERS, count - done));
    return sf_alive(job);
}

/* Starts to read the block of the first request, and counts the requests for it. */
static size_t request_block(const descending *all, sf_row_fetch *fetch, io_queue *queue,
                            uint8_t *buffer, const uint64_t *words, size_t count) {
    if (count == 0)
        return 0;
    uint64_t row = sf_request_index(all->requests, words[0]);
    sf_range rows = {row - (row > 0),
                     io_min(row + all->descent->block_rows, all->descent->arrays->length)};
    sf_fetch_open(fetch, queue, &all->source, rows, buffer);
    sf_fetch_request(fetch, rows);
    size_t same = 1;
    while (same < count && sf_request_index(all->requests, words[same]) == row)
        same++;
    return same;
}

static bool search_run(void *state, io_queue *queue, uint8_t *buffer, uint64_t *words,
                       size_t count) {
    const descending *all = state;
    size_t fetch_bytes = sf_row_buffer_bytes(&all->source, all->descent->block_rows + 1);
    sf_row_fetch fetches[2] = {0};
    size_t here = request_block(all, &fetches[0], queue, buffer, words, count);
    bool ok = true;
    for (unsigned turn = 0; ok && here > 0; turn = !turn) {
        size_t next = request_block(all, &fetches[!turn], queue, buffer + !turn * fetch_bytes,
                                    words + here, count - here);
        ok = search_block(all, &fetches[turn], buffer + 2 * fetch_bytes, words, here);
        words += here;
        count -= here;
        here = next;
    }
    sf_fetch_close(&fetches[0]);
    sf_fetch_close(&fetches[1]);
    return ok;
}

bool sf_descend(const sf_descent *descent, sf_requests *requests) {
    return sf_requests_share(requests, search_run,
                             &(descending){descent, requests, source_of(descent->arrays)});
}
