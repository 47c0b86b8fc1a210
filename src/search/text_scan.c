#include "search/text_scan.h"

#include "io/stream.h"

#define MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)

/* Of a symbol, for each length. A miss costs a third of it, and a hit several times as much. */
enum { SYMBOL_COST = 12 };

enum { MOST_LENGTHS = 16, LONGEST = 1024, CHUNK = 4096, SLOTS_PER_QUERY = 3 };

typedef struct length_set {
    size_t lengths[MOST_LENGTHS];
    size_t count, longest;
} length_set;

/* While it runs, a query's `rows.from` is the first query equal to it, whose `rows.to` counts. */
typedef struct text_scan {
    const sf_requests *requests;
    const sf_arrays *arrays;
    const sf_query_batch *batch;
    length_set set;
    uint32_t *filter; /* a word for each query, which has set two bits in one of them */
    uint32_t *slots;  /* an open hash table of query numbers plus one */
} text_scan;

static bool list_lengths(const sf_query_batch *batch, length_set *set) {
    *set = (length_set){0};
    for (size_t i = 0; i < batch->count; i++) {
        size_t length = batch->queries[i].length;
        size_t at = 0;
        while (at < set->count && set->lengths[at] != length)
            at++;
        if (at == MOST_LENGTHS || length > LONGEST)
            return false;
        set->lengths[at] = length;
        set->count += at == set->count;
        set->longest = io_max(set->longest, length);
    }
    return batch->count <= UINT32_MAX / SLOTS_PER_QUERY;
}

uint64_t sf_text_scan_cost(const sf_arrays *arrays, const sf_query_batch *batch) {
    length_set set;
    return list_lengths(batch, &set) ? arrays->length * (1 + SYMBOL_COST * set.count) : UINT64_MAX;
}

/* A symbol's term is not 0, so that runs of zero bytes differ by their length. */
IO_INLINE uint64_t term_of(uint8_t symbol) {
    return (symbol + UINT64_C(1)) * MULTIPLIER;
}

static uint64_t fingerprint_of(const uint8_t *symbols, size_t length) {
    uint64_t fingerprint = 0;
    for (size_t i = 0; i < length; i++)
        fingerprint = fingerprint * MULTIPLIER + term_of(symbols[i]);
    return fingerprint;
}

IO_INLINE size_t place_of(uint64_t fingerprint, size_t places) {
    return (fingerprint >> 32) * places >> 32;
}

IO_INLINE uint32_t bits_of(uint64_t fingerprint) {
    return 1U << (fingerprint >> 27 & 31) | 1U << (fingerprint >> 22 & 31);
}

/* The slot of the query with these symbols, or the free one where it belongs. */
IO_INLINE uint32_t *slot_of(const text_scan *self, uint64_t fingerprint, sf_query wanted) {
    size_t slots = SLOTS_PER_QUERY * self->batch->count;
    size_t at = place_of(fingerprint, slots);
    for (; self->slots[at]; at = at + 1 < slots ? at + 1 : 0) {
        sf_query held = self->batch->queries[self->slots[at] - 1];
        if (held.length == wanted.length && memcmp(held.symbols, wanted.symbols, held.length) == 0)
            break;
    }
    return &self->slots[at];
}

static void enter_queries(const text_scan *self) {
    const sf_query_batch *batch = self->batch;
    memset(batch->spare, 0, batch->count * SF_SPARE_WORDS * sizeof *batch->spare);
    for (size_t i = 0; i < batch->count; i++) {
        sf_query query = batch->queries[i];
        uint64_t fingerprint = fingerprint_of(query.symbols, query.length);
        uint32_t *slot = slot_of(self, fingerprint, query);
        *slot = *slot ? *slot : (uint32_t)i + 1;
        self->filter[place_of(fingerprint, batch->count)] |= bits_of(fingerprint);
        batch->rows[i] = (sf_range){*slot - 1, 0};
    }
}

/* Lists the starts that pass the filter, each in the low bits of its fingerprint. */
static size_t filter_starts(const text_scan *self, const uint8_t *text, size_t starts,
                            size_t length, uint64_t *passed) {
    const uint32_t *filter = self->filter;
    size_t words = self->batch->count;
    uint64_t leaving = MULTIPLIER;
    for (size_t i = 1; i < length; i++)
        leaving *= MULTIPLIER;
    uint64_t fingerprint = fingerprint_of(text, length);
    for (size_t at = 0; at < starts; at++) {
        passed[at] = fingerprint / CHUNK * CHUNK + at;
        __builtin_prefetch(&filter[place_of(fingerprint, words)]);
        /* The last round reads a byte of the stream's slack, to no effect. */
        fingerprint =
            fingerprint * MULTIPLIER + (term_of(text[at + length]) - term_of(text[at]) * leaving);
    }
    size_t count = 0;
    for (size_t at = 0; at < starts; at++) {
        uint64_t start = passed[at];
        if ((filter[place_of(start, words)] & bits_of(start)) == bits_of(start))
            passed[count++] = start;
    }
    return count;
}

static void count_starts(const text_scan *self, const uint8_t *text, size_t starts, size_t length) {
    uint64_t passed[CHUNK];
    size_t count = filter_starts(self, text, starts, length, passed);
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&self->slots[place_of(passed[i], SLOTS_PER_QUERY * self->batch->count)]);
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = *slot_of(self, passed[i], (sf_query){text + passed[i] % CHUNK, length});
        if (slot)
            __atomic_fetch_add(&self->batch->rows[slot - 1].to, 1, __ATOMIC_RELAXED);
    }
}

static bool scan_part(void *state, int worker, uint64_t task) {
    const text_scan *self = state;
    const sf_requests *requests = self->requests;
    sf_job *job = requests->job;
    sf_range part = sf_part(self->arrays->length, task, requests->buffer_count);
    uint64_t end = io_min(part.to + self->set.longest - 1, self->arrays->length);
    io_reader reader;
    io_reader_open(&reader, &job->queues[worker], self->arrays->text, part.from, end - part.from,
                   requests->buffers + task * requests->buffer_bytes, requests->buffer_bytes);
    while (part.from < part.to && sf_alive(job)) {
        size_t starts = io_min(part.to - part.from, sf_limit(job, CHUNK));
        size_t bytes = io_min(starts + self->set.longest - 1, end - part.from);
        const uint8_t *text = io_reader_peek(&reader, bytes);
        for (size_t i = 0; text && i < self->set.count; i++) {
            size_t length = self->set.lengths[i];
            if (length <= bytes)
                count_starts(self, text, io_min(starts, bytes - length + 1), length);
        }
        if (!text || !io_reader_take(&reader, starts))
            break;
        part.from += starts;
    }
    io_reader_close(&reader);
    return part.from == part.to;
}

bool sf_text_scan_count(const sf_requests *requests, const sf_arrays *arrays,
                        const sf_query_batch *batch) {
    _Static_assert((1 + SLOTS_PER_QUERY) * sizeof(uint32_t) <= SF_SPARE_WORDS * sizeof(uint64_t),
                   "the filter and the table lie in the spare words");
    uint32_t *spare = (uint32_t *)batch->spare;
    text_scan self = {requests, arrays, batch, .filter = spare, .slots = spare + batch->count};
    (void)list_lengths(batch, &self.set);
    enter_queries(&self);
    if (!sf_parallel_local(requests->job, (sf_range){0, requests->buffer_count}, scan_part, &self))
        return false;
    for (size_t i = 0; i < batch->count; i++)
        batch->rows[i] = (sf_range){0, batch->rows[batch->rows[i].from].to};
    return true;
}
