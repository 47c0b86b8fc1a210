/* Kasai's step, in text order: a reducible position's match is its predecessor's, less one. */
#include "lcp/phi.h"

/* A window's long positions. A match is kept as its length above its two branching bytes. */
typedef struct table {
    uint64_t *is_long, *is_compared; /* a bit for each position */
    uint64_t *matches;               /* of the compared ones */
    uint8_t *rows;
} table;

enum { LENGTH_SHIFT = 8 * SF_BRANCH_BYTES };

IO_INLINE void set_bit(uint64_t *bits, size_t at) {
    bits[at / 64] |= (uint64_t)1 << at % 64;
}

IO_INLINE void read_reducible(sf_window *window, table into, unsigned row_bytes) {
    for (sf_batch batch; (batch = sf_window_read(window, SF_REDUCIBLE)).next;) {
        for (; batch.next < batch.end; batch.next += batch.record_bytes) {
            size_t offset = sf_batch_offset(&batch);
            set_bit(into.is_long, offset);
            io_store(into.rows + offset * row_bytes, row_bytes,
                     io_load64(sf_batch_payload(&batch)));
        }
    }
}

/* Returns the match of the position before the window, if that reaches into it. */
IO_INLINE uint64_t read_compared(sf_window *window, table into, unsigned row_bytes,
                                 unsigned match_bytes) {
    uint64_t latest = 0;
    uint64_t carried = 0;
    for (sf_batch batch; (batch = sf_window_read(window, SF_COMPARED)).next;) {
        for (; batch.next < batch.end; batch.next += batch.record_bytes) {
            const uint8_t *payload = sf_batch_payload(&batch);
            uint64_t row = io_load_fast(payload, row_bytes);
            uint64_t flagged = io_load_fast(payload + row_bytes, match_bytes);
            uint64_t match = flagged / 2 << LENGTH_SHIFT |
                             io_load_fast(payload + row_bytes + match_bytes, SF_BRANCH_BYTES);
            size_t offset = sf_batch_offset(&batch);
            if (!(flagged & SF_CARRIED)) {
                set_bit(into.is_compared, offset);
                io_store(into.rows + offset * row_bytes, row_bytes, row);
                into.matches[offset] = match;
            } else if (row >= latest) {
                latest = row;
                carried = match - ((window->positions.from - 1 - row) << LENGTH_SHIFT);
            }
        }
    }
    return carried;
}

IO_INLINE void extend(sf_phi *phi, sf_window *window, unsigned row_bytes) {
    size_t count = window->positions.to - window->positions.from;
    size_t words = io_div_up(count, 64);
    table long_ones = {.is_long = (uint64_t *)window->slots};
    long_ones.is_compared = long_ones.is_long + words;
    long_ones.matches = long_ones.is_compared + words;
    long_ones.rows = (uint8_t *)(long_ones.matches + count);
    memset(long_ones.is_long, 0, 2 * words * sizeof(uint64_t));
    read_reducible(window, long_ones, row_bytes);
    uint64_t match = read_compared(window, long_ones, row_bytes, phi->match_bytes);
    const sf_permute_inlet inlet = sf_permute_inlet_of(&phi->by_row, window->worker);
    for (size_t word = 0; word < words && phi->job->status == SUFFORGE_OK; word++) {
        uint64_t compared = long_ones.is_compared[word];
        for (uint64_t left = long_ones.is_long[word] | compared; left; left &= left - 1) {
            unsigned bit = (unsigned)__builtin_ctzll(left);
            size_t offset = word * 64 + bit;
            uint64_t is_new = 0 - (compared >> bit & 1);
            match = (long_ones.matches[offset & is_new] & is_new) |
                    ((match - ((uint64_t)1 << LENGTH_SHIFT)) & ~is_new);
            uint64_t row = io_load_fast(long_ones.rows + offset * row_bytes, row_bytes);
            io_store64(sf_permute_push(&inlet, row), match);
        }
    }
}

static bool extend_window(void *opaque, sf_window *window) {
    sf_phi *phi = opaque;
    if (phi->row_bytes == 4)
        extend(phi, window, 4);
    else
        extend(phi, window, phi->row_bytes);
    return sf_advance(phi->job, window->positions.to - window->positions.from);
}

bool sf_extend_matches(sf_phi *phi) {
    return sf_permute_drain(phi->by_position, SF_MAX_LANES, extend_window, phi);
}
