#include "search/row_sweep.h"

#include "search/descent.h"

#define BLOCK_ROWS ((size_t)1 << 16)
#define TASK_QUERIES ((size_t)1 << 13)

enum { PREFETCHED = 8 };

/* While a search runs, an edge counts the rows that are known to lie before it. A query's edges
 * move as one until a row matches. A pass has room for one request a query, so the upper edges that
 * have parted take a pass of their own. That comes first, so that none moves twice in a step. */
typedef enum side { PARTED, LOWER, SIDES } side;

typedef struct pass {
    const sf_arrays *arrays;
    const sf_query_batch *batch;
    const sf_sampled_suffixes *samples;
    sf_requests *requests;
    size_t reach; /* the symbols of a suffix that are read at first */
    side side;
    uint64_t step; /* in rows; 0 while candidates are confirmed */
} pass;

bool sf_row_sweep_open(sf_row_sweep *sweep, sf_job *job, const sf_arrays *arrays) {
    size_t memory = sf_available(job);
    unsigned block_bits = arrays->lcp ? io_bits_for(sf_limit(job, BLOCK_ROWS)) - 1 : 0;
    size_t block_rows = (size_t)1 << block_bits;
    size_t ample = (arrays->length >> block_bits) * 256;
    *sweep = (sf_row_sweep){.arrays = arrays, .block_bits = block_bits};
    return sf_requests_open(&sweep->requests, job, sf_descent_buffer_bytes(arrays, block_rows),
                            memory / 8) &&
           sf_sampled_suffixes_open(&sweep->samples, job, arrays, io_min(memory / 16, ample));
}

/* A request holds a row or a position, and the number of a query. */
size_t sf_row_sweep_capacity(const sf_row_sweep *sweep) {
    return UINT64_MAX >> io_bits_for(sweep->arrays->length);
}

static size_t longest_of(const sf_query_batch *batch) {
    size_t longest = 0;
    for (size_t i = 0; i < batch->count; i++)
        longest = io_max(longest, batch->queries[i].length);
    return longest;
}

static sf_sample_shape plan_samples(const sf_row_sweep *sweep, size_t count, size_t longest) {
    return sf_sampled_suffixes_plan(&sweep->samples, count, sf_limit(sweep->requests.job, longest),
                                    sweep->block_bits);
}

static uint64_t cost_of_suffixes(const sf_arrays *arrays, uint64_t count) {
    return sf_requests_cost(arrays->sa, count) + sf_requests_cost(arrays->text, count);
}

uint64_t sf_row_sweep_cost(const sf_row_sweep *sweep, const sf_query_batch *batch) {
    const sf_arrays *arrays = sweep->arrays;
    uint64_t count = batch->count;
    unsigned sampled = plan_samples(sweep, count, longest_of(batch)).stride_bits;
    uint64_t cost = cost_of_suffixes(arrays, arrays->length >> sampled);
    for (unsigned bit = sweep->block_bits; bit < sampled; bit++)
        cost += cost_of_suffixes(arrays, io_min(count, arrays->length >> (bit + 1)));
    if (!arrays->lcp)
        return cost;
    uint64_t blocks = io_min(count, (arrays->length >> sweep->block_bits) + 1);
    uint64_t rows = io_min(blocks << sweep->block_bits, arrays->length);
    return cost + rows * (arrays->width + SF_BRANCH_BYTES) + cost_of_suffixes(arrays, count);
}

/* `order` is below 0 if the suffix sorts before all that start with the query, 0 if it is one. */
IO_INLINE void move_edges(const pass *self, sf_range *rows, int order) {
    bool moves_upper = self->side == PARTED || rows->from == rows->to;
    rows->to += self->step * (uint64_t)(moves_upper & (order <= 0));
    rows->from += self->step * (uint64_t)((self->side == LOWER) & (order < 0));
}

/* Compares a query with a suffix of which `known` symbols are at hand, unless the text ends before.
 * False if those do not decide. */
IO_INLINE bool compare_start(const pass *self, sf_query query, uint64_t position,
                             const uint8_t *suffix, size_t known, int *order) {
    size_t length = io_min(query.length, self->arrays->length - position);
    *order = sf_compare_symbols(&self->arrays->order, suffix, query.symbols, io_min(length, known));
    if (*order != 0)
        return true;
    *order = length < query.length ? -1 : 0;
    return length <= known;
}

/* Goes on where compare_start could not decide. */
static bool compare_rest(const pass *self, const sf_span *span, sf_query query, uint64_t position,
                         int *order) {
    for (size_t known = self->reach;; known = SF_SPAN_SPARE_BYTES) {
        query = (sf_query){query.symbols + known, query.length - known};
        position += known;
        size_t bytes =
            io_min(io_min(query.length, SF_SPAN_SPARE_BYTES), self->arrays->length - position);
        const uint8_t *suffix =
            io_read(span->queue, self->arrays->text, span->spare, bytes, position);
        if (!suffix || !sf_alive(self->requests->job))
            return false;
        if (compare_start(self, query, position, suffix, SF_SPAN_SPARE_BYTES, order))
            return true;
    }
}

static bool compare_span(void *state, const sf_span *span) {
    const pass *self = state;
    const sf_requests *requests = self->requests;
    const sf_query *queries = self->batch->queries;
    for (size_t i = 0; i < span->count; i++) {
        if (i + 2 * PREFETCHED < span->count) {
            size_t later = sf_request_tag(requests, span->words[i + 2 * PREFETCHED]);
            __builtin_prefetch(&queries[later]);
            __builtin_prefetch(&self->batch->rows[later]);
            __builtin_prefetch(
                queries[sf_request_tag(requests, span->words[i + PREFETCHED])].symbols);
        }
        size_t number = sf_request_tag(requests, span->words[i]);
        uint64_t position = sf_request_index(requests, span->words[i]);
        const uint8_t *suffix = span->bytes + (position - span->offset);
        int order;
        if (!compare_start(self, queries[number], position, suffix, self->reach, &order) &&
            !compare_rest(self, span, queries[number], position, &order))
            return false;
        if (self->step > 0)
            move_edges(self, &self->batch->rows[number], order);
        else if (order == 0)
            requests->spare[number] = position; /* the last sort is over */
        else
            self->batch->rows[number] = (sf_range){0};
    }
    return true;
}

static bool compare_requested(pass *self) {
    return sf_requests_read(self->requests, self->arrays->text, 1, self->reach, compare_span, self);
}

/* The edge that this pass moves, or SF_NO_REQUEST. */
IO_INLINE uint64_t edge_of(const pass *self, sf_range rows) {
    if (self->side == LOWER)
        return rows.from;
    return rows.from < rows.to ? rows.to : SF_NO_REQUEST;
}

IO_INLINE bool is_sampled(const pass *self) {
    return self->step >> self->samples->shape.stride_bits > 0;
}

/* Takes the step at once if a sample decides it. Else it requests the sample's position, or the
 * row if that has no sample. */
IO_INLINE uint64_t begin_step(const pass *self, size_t number) {
    sf_range *rows = &self->batch->rows[number];
    uint64_t edge = edge_of(self, *rows);
    if (edge == SF_NO_REQUEST || edge + self->step > self->arrays->length)
        return SF_NO_REQUEST;
    uint64_t row = edge + self->step - 1;
    if (!is_sampled(self))
        return sf_request(self->requests, row, number);
    const uint8_t *sample = sf_sample_of(self->samples, row);
    uint64_t position = io_load64(sample);
    int order;
    if (!compare_start(self, self->batch->queries[number], position, sample + sizeof position,
                       self->samples->shape.symbols, &order))
        return sf_request(self->requests, position, number);
    move_edges(self, rows, order);
    return SF_NO_REQUEST;
}

static bool begin_steps(void *state, int worker, uint64_t task) {
    (void)worker;
    const pass self = *(const pass *)state;
    size_t end = io_min((task + 1) * TASK_QUERIES, self.batch->count);
    for (size_t i = task * TASK_QUERIES; i < end; i++)
        self.requests->words[i] = begin_step(&self, i);
    return true;
}

static bool take_step(pass *self) {
    sf_range tasks = {0, io_div_up(self->batch->count, TASK_QUERIES)};
    self->requests->count = self->batch->count;
    return sf_parallel_local(self->requests->job, tasks, begin_steps, self) &&
           (is_sampled(self) || sf_request_suffixes(self->requests, self->arrays)) &&
           compare_requested(self);
}

/* Edges that have parted have a matching row between them: the last of the lower one's block, and
 * the one before the upper one's. So each block yields its edge exactly. */
static uint64_t take_candidate(void *state, size_t number, sf_range found) {
    const pass *self = state;
    sf_range *rows = &self->batch->rows[number];
    if (self->side == PARTED || rows->from == rows->to)
        rows->to = found.to;
    if (self->side == PARTED)
        return SF_NO_REQUEST;
    rows->from = found.from;
    return sf_request(self->requests, found.from, number);
}

static bool search_blocks(pass *self, size_t block_rows) {
    sf_requests *requests = self->requests;
    sf_descent descent = {self->arrays, block_rows, self->batch, take_candidate, self};
    for (self->side = 0; self->side < SIDES; self->side++) {
        requests->count = self->batch->count;
        for (size_t i = 0; i < requests->count; i++) {
            uint64_t edge = edge_of(self, self->batch->rows[i]);
            requests->words[i] = edge == SF_NO_REQUEST ? edge : sf_request(requests, edge, i);
        }
        if (!sf_descend(&descent, requests))
            return false;
    }
    self->step = 0;
    return sf_request_suffixes(requests, self->arrays) && compare_requested(self);
}

bool sf_row_sweep_find(sf_row_sweep *sweep, const sf_query_batch *batch,
                       const uint64_t **positions) {
    const sf_arrays *arrays = sweep->arrays;
    sf_requests *requests = &sweep->requests;
    size_t longest = longest_of(batch);
    size_t block_rows = (size_t)1 << sweep->block_bits;
    pass self = {arrays, batch, &sweep->samples, requests,
                 .reach = sf_limit(requests->job, io_min(longest, SF_LONGEST_REQUEST))};
    requests->words = batch->spare;
    requests->spare = batch->spare + batch->count;
    requests->tag_bits = io_bits_for(batch->count);
    if (!sf_sampled_suffixes_load(&sweep->samples, plan_samples(sweep, batch->count, longest),
                                  requests))
        return false;
    memset(batch->rows, 0, batch->count * sizeof *batch->rows);
    self.step = (uint64_t)1 << (io_bits_for(arrays->length) - 1);
    for (; self.step >= block_rows; self.step /= 2)
        for (self.side = 0; self.side < SIDES; self.side++)
            if (!take_step(&self))
                return false;
    *positions = arrays->lcp ? requests->spare : NULL;
    return !arrays->lcp || search_blocks(&self, block_rows);
}
