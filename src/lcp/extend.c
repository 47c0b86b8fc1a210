/* Kasai's step, in text order: a reducible position's match is its predecessor's, less one. So it
 * ends where that of the last compared position before it does, and only those need a table. */
#include "lcp/phi.h"

/* 64 positions of a window: a bit vector that can count the bits up to a position. */
typedef struct position_group {
    uint64_t is_compared; /* a bit for each */
    uint64_t compared_before;
} position_group;

/* A match is kept as its end, counted from the window's start, above its two branching bytes. */
typedef struct match_table {
    position_group *groups;
    uint32_t *offsets;    /* of the compared positions, as they came */
    uint8_t *ends;        /* of their matches, likewise */
    uint8_t *sorted_ends; /* in text order, after that of the match that reaches into the window */
    size_t count;
    unsigned end_bytes;
} match_table;

enum { LENGTH_SHIFT = 8 * SF_BRANCH_BYTES, BATCH = 128 };

static unsigned end_bytes(const sf_phi *phi) {
    return (unsigned)io_min(phi->match_bytes + SF_BRANCH_BYTES, sizeof(uint64_t));
}

size_t sf_extend_slot_bytes(const sf_phi *phi) {
    return sizeof(position_group) * SF_SPARSE_WIDENING / 64 + sizeof(uint32_t) + 2 * end_bytes(phi);
}

static match_table table_of(const sf_phi *phi, const sf_window *window) {
    size_t positions = window->positions.to - window->positions.from;
    size_t slots = io_min(window->records[SF_COMPARED], positions);
    match_table compared = {.groups = (position_group *)window->slots, .end_bytes = end_bytes(phi)};
    memset(compared.groups, 0, io_div_up(positions, 64) * sizeof(position_group));
    compared.offsets = (uint32_t *)(compared.groups + io_div_up(positions, 64));
    compared.ends = (uint8_t *)(compared.offsets + slots);
    compared.sorted_ends = compared.ends + slots * compared.end_bytes + sizeof(uint64_t);
    return compared;
}

/* Where the match of the last compared position up to `offset` is. */
IO_INLINE uint8_t *end_at(const match_table *compared, size_t offset) {
    position_group own = compared->groups[offset / 64];
    size_t number =
        own.compared_before + (size_t)__builtin_popcountll(own.is_compared << (63 - offset % 64));
    return compared->sorted_ends + number * compared->end_bytes;
}

/* Lists the compared positions, and sends their matches on. */
IO_INLINE void take_compared(sf_phi *phi, sf_window *window, match_table *into) {
    const sf_permute_producer producer = sf_permute_producer_of(&phi->by_row, window->worker);
    unsigned row_bytes = phi->row_bytes;
    unsigned match_bytes = phi->match_bytes;
    uint64_t first = window->positions.from;
    uint64_t latest = 0;
    for (sf_batch batch; (batch = sf_window_read(window, SF_COMPARED)).next;) {
        for (; batch.next < batch.end; batch.next += batch.record_bytes) {
            const uint8_t *payload = sf_batch_payload(&batch);
            uint64_t row = io_load_fast(payload, row_bytes);
            uint64_t flagged = io_load_fast(payload + row_bytes, match_bytes);
            uint64_t match = flagged / 2 << LENGTH_SHIFT |
                             io_load_fast(payload + row_bytes + match_bytes, SF_BRANCH_BYTES);
            size_t offset = sf_batch_offset(&batch);
            if (!(flagged & SF_CARRIED)) {
                into->groups[offset / 64].is_compared |= (uint64_t)1 << offset % 64;
                into->offsets[into->count] = (uint32_t)offset;
                io_store64(into->ends + into->count++ * into->end_bytes,
                           match + (offset << LENGTH_SHIFT));
                io_store64(sf_permute_push(&producer, row), match);
            } else if (offset == 0 && row >= latest) {
                latest = row;
                io_store64(into->sorted_ends, match - ((first - row) << LENGTH_SHIFT));
            }
        }
    }
}

IO_INLINE void sort_compared(const match_table *compared, size_t positions) {
    for (size_t i = 1; i < io_div_up(positions, 64); i++)
        compared->groups[i].compared_before =
            compared->groups[i - 1].compared_before +
            (uint64_t)__builtin_popcountll(compared->groups[i - 1].is_compared);

    for (size_t i = 0; i < compared->count; i++)
        io_store(end_at(compared, compared->offsets[i]), compared->end_bytes,
                 io_load64(compared->ends + i * compared->end_bytes));
}

/* Looks all matches up before it pushes any, so that their cache misses overlap. */
IO_INLINE void extend_some(const sf_phi *phi, const sf_permute_producer *producer,
                           const match_table *compared, sf_batch *batch) {
    const uint8_t *ends[BATCH];
    sf_batch ahead = *batch;
    size_t count = 0;
    for (; count < BATCH && ahead.next < ahead.end; count++, ahead.next += ahead.record_bytes) {
        ends[count] = end_at(compared, sf_batch_offset(&ahead));
        __builtin_prefetch(ends[count]);
    }
    unsigned row_bytes = phi->row_bytes;
    for (size_t i = 0; i < count; i++, batch->next += batch->record_bytes) {
        uint64_t match =
            io_load_fast(ends[i], compared->end_bytes) - (sf_batch_offset(batch) << LENGTH_SHIFT);
        io_store64(sf_permute_push(producer, io_load_fast(sf_batch_payload(batch), row_bytes)),
                   match);
    }
}

IO_INLINE void extend(sf_phi *phi, sf_window *window) {
    match_table compared = table_of(phi, window);
    take_compared(phi, window, &compared);
    sort_compared(&compared, window->positions.to - window->positions.from);
    const sf_permute_producer producer = sf_permute_producer_of(&phi->by_row, window->worker);
    for (sf_batch batch; (batch = sf_window_read(window, SF_REDUCIBLE)).next;)
        while (batch.next < batch.end)
            extend_some(phi, &producer, &compared, &batch);
}

/* The same code, compiled where it may use the CPU's instruction for counting bits. */
SF_AVX2 static void extend_with_popcount(sf_phi *phi, sf_window *window) {
    extend(phi, window);
}

static bool extend_window(void *state, sf_window *window) {
    sf_phi *phi = state;
    if (sf_use_avx2(phi->job))
        extend_with_popcount(phi, window);
    else
        extend(phi, window);
    return sf_advance(phi->job, window->positions.to - window->positions.from);
}

bool sf_extend_matches(sf_phi *phi) {
    return sf_permute_drain(phi->by_position, SF_MAX_CHANNELS, extend_window, phi);
}
