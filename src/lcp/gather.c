/* The truncated LCP array of a finished suffix array. Each row fetches a key of one word, and the
 * symbol before it, from the text: by a permute to text order and one back. */
#include "index/rows.h"
#include "index/text_order.h"
#include "io/stream.h"
#include "lcp/codebook.h"
#include "runtime/work.h"

enum { BATCH = 1024, KEY_BYTES = sizeof(uint64_t) + 1, KEY_REACH = 64 };

typedef struct key_gathering {
    sf_job *job;
    const sf_arrays *arrays;
    sf_alphabet alphabet;
    sf_key_decoder decoder;
    size_t stream_bytes;
    sf_sent_rows by_position;
    sf_permute by_row;
    io_file truncated;
    sf_codebook codebook;
} key_gathering;

static bool not_a_permutation(const key_gathering *state) {
    return sf_fail(state->job, SUFFORGE_ERROR_INDEX,
                   "'%s' is damaged: it does not hold each position once; build the index again",
                   state->arrays->sa->path);
}

/* The text that the keys of some positions need: from the byte before them, if there is one. */
static sf_range text_around(const key_gathering *state, sf_range positions) {
    return (sf_range){io_max(positions.from, 1) - 1,
                      io_min(positions.to + KEY_REACH, state->arrays->length)};
}

static bool receive_rows(const key_gathering *state, sf_window *window) {
    size_t count = window->positions.to - window->positions.from;
    memset(window->slots, 0xff, count * sizeof(uint64_t));
    const uint64_t *rows = sf_scatter_words(&state->by_position.permute, window);
    bool whole = true;
    for (size_t i = 0; i < count; i++)
        whole &= rows[i] != UINT64_MAX;
    return sf_alive(state->job) && (whole || not_a_permutation(state));
}

static bool send_keys(void *opaque, sf_window *window) {
    key_gathering *state = opaque;
    const sf_permute_producer producer = sf_permute_producer_of(&state->by_row, window->worker);
    sf_range positions = window->positions;
    sf_range around = text_around(state, positions);
    const uint64_t *rows = (const uint64_t *)window->slots;
    uint64_t words[BATCH];
    io_reader text;
    io_reader_open(&text, &state->job->queues[window->worker], state->arrays->text, around.from,
                   around.to - around.from, window->extra, state->stream_bytes);
    bool ok = receive_rows(state, window);
    for (uint64_t at = positions.from; ok && at < positions.to; at += BATCH) {
        size_t count = io_min(positions.to - at, BATCH);
        around = text_around(state, (sf_range){at, at + count});
        const uint8_t *symbols = io_reader_take(&text, around.from - text.next)
                                     ? io_reader_peek(&text, around.to - around.from)
                                     : NULL;
        ok = symbols != NULL;
        if (ok)
            sf_pack_words(&state->decoder.packing, &state->alphabet, 1, symbols + (at > 0),
                          around.to - at, words, count);
        for (size_t i = 0; ok && i < count; i++) {
            uint8_t *key = sf_permute_push(&producer, *rows++);
            io_store64(key, words[i]);
            key[sizeof *words] = symbols[at > 0 ? i : io_max(i, 1) - 1];
        }
    }
    io_reader_close(&text);
    return sf_advance(state->job, positions.to - positions.from);
}

/* Reads the key of the row above a window. */
static bool fetch_row(const key_gathering *state, uint64_t row, uint8_t *key, sf_keyed_row *found) {
    const sf_arrays *arrays = state->arrays;
    uint64_t position;
    uint8_t symbols[KEY_REACH + 2];
    if (!sf_read_entry(arrays->sa, arrays->width, row, &position))
        return false;
    sf_range around = text_around(state, (sf_range){position, position + 1});
    if (!io_read_small(arrays->text, symbols, around.to - around.from, around.from))
        return false;
    uint64_t words[8];
    sf_pack_words(&state->decoder.packing, &state->alphabet, 1, symbols + (position > 0),
                  around.to - position, words, 1);
    io_store64(key, words[0]);
    *found = (sf_keyed_row){key, position, symbols[0]};
    return true;
}

static bool write_truncated(void *opaque, sf_window *window) {
    key_gathering *state = opaque;
    io_queue *queue = &state->job->queues[window->worker];
    unsigned width = state->arrays->width;
    uint64_t first = window->positions.from;
    size_t count = window->positions.to - first;
    uint8_t first_key[KEY_BYTES];
    sf_keyed_row above = {0};
    io_reader sa;
    io_writer truncated;
    io_reader_open(&sa, queue, state->arrays->sa, first * width, count * width, window->extra,
                   state->stream_bytes);
    io_writer_open(&truncated, queue, &state->truncated, first * state->codebook.bytes,
                   window->extra + state->stream_bytes, state->stream_bytes);
    for (sf_batch batch; (batch = sf_window_read(window, 0)).next;)
        for (; batch.next < batch.end; batch.next += batch.record_bytes)
            memcpy(window->slots + sf_batch_offset(&batch) * KEY_BYTES, sf_batch_payload(&batch),
                   KEY_BYTES);
    bool ok =
        sf_alive(state->job) && (first == 0 || fetch_row(state, first - 1, first_key, &above));
    for (size_t i = 0; ok && i < count; i++) {
        const uint8_t *entry = io_reader_take(&sa, width);
        ok = entry != NULL;
        const uint8_t *key = window->slots + i * KEY_BYTES;
        sf_keyed_row row = {key, ok ? io_load_fast(entry, width) : 0, key[KEY_BYTES - 1]};
        uint8_t found[sizeof(uint32_t)];
        io_store(found, sizeof found, sf_row_truncated_lcp(&state->decoder, 1, above, row));
        sf_encode_truncated(&state->codebook, found, 1,
                            io_writer_reserve(&truncated, state->codebook.bytes));
        above = row;
    }
    io_reader_close(&sa);
    return io_writer_close(&truncated) && ok && sf_advance(state->job, count);
}

bool sf_gather_truncated_lcp(sf_job *job, const sf_arrays *arrays) {
    uint64_t length = arrays->length;
    size_t memory = sf_working_memory(job);
    key_gathering state = {.job = job,
                           .arrays = arrays,
                           .alphabet = sf_alphabet_of(job, arrays),

                           .stream_bytes = sf_stream_bytes(job, memory)};
    sf_packing packing = sf_packing_for(state.alphabet.bits, 1, 0);
    state.decoder = sf_key_decoder_for(&packing, &state.alphabet, length);
    sf_permute_spec there = {.positions = length,
                             .records = length,
                             .payload_bytes = sf_field_bytes(job, length - 1),
                             .fill_memory = memory,
                             .drain_memory = memory / 2,
                             .slot_bytes = sizeof(uint64_t),
                             .extra_bytes = state.stream_bytes};
    sf_permute_spec back = {.positions = length,
                            .records = length,
                            .payload_bytes = KEY_BYTES,
                            .fill_memory = memory / 2,
                            .drain_memory = memory,
                            .slot_bytes = KEY_BYTES,
                            .extra_bytes = 2 * state.stream_bytes};
    sf_stage_begin(job, 3 * length, "lcp: gather keys");
    bool ok =
        sf_send_rows(job, arrays, there, NULL, &state.by_position) &&
        (!state.by_position.is_outside || not_a_permutation(&state)) &&
        sf_permute_open(&state.by_row, job, &back) &&
        sf_permute_drain(&state.by_position.permute, 1, send_keys, &state) &&
        sf_permute_seal(&state.by_row) &&
        sf_truncated_create(job, arrays, packing.symbols, &state.codebook, &state.truncated) &&
        sf_permute_drain(&state.by_row, 1, write_truncated, &state) &&
        sf_work_keep(job, &state.truncated);
    sf_permute_close(&state.by_row);
    sf_permute_close(&state.by_position.permute);
    return io_file_close(&state.truncated) && ok && sf_work_commit(job);
}
