/* The consumer of the top level's suffix sort: writes `sa` and the truncated LCPs. */
#include "runtime/work.h"
#include "suffix_sort/steps.h"
#include "suffix_sort/suffixes.h"

#include <stdlib.h>

#define ROWS_DONE "sorted rows"

typedef struct row_writers {
    io_writer sa, truncated;
} row_writers;

typedef struct last_sort {
    sf_suffixes suffixes;
    sf_key_decoder decoder;
    sf_tier tier;
    unsigned width;
    io_file *sa, *truncated;
    const sf_codebook *codebook;
    size_t stream_bytes;
    row_writers *outputs; /* for each worker; open from its first run to the round's end */
} last_sort;

static void seek_writer(io_writer *writer, const last_sort *state, const sf_run *run, io_file *file,
                        uint64_t offset, uint8_t *buffer) {
    if (writer->queue)
        io_writer_seek(writer, offset);
    else
        io_writer_open(writer, &state->suffixes.scan.level->job->queues[run->worker], file, offset,
                       buffer, state->stream_bytes);
}

/* Some consecutive rows. */
typedef struct row_slice {
    const uint8_t *base;
    const uint64_t *entries;
    size_t count;
    uint64_t offset_mask; /* of the entries that follow, whose records are fetched meanwhile */
    sf_keyed_row above;

    /* For sf_key_columns: each key's first two words, and its preceding symbol. */
    uint64_t prefixes[SF_SLICE + 9], second_words[SF_SLICE + 9], preceding[SF_SLICE + 9];
    bool all_inner;
} row_slice;

static void write_positions(const last_sort *state, row_slice *restrict part,
                            uint8_t *restrict sa) {
    const sf_position_field field = state->suffixes.layout.position;
    const uint8_t *base = part->base;
    const uint64_t *entries = part->entries;
    size_t width = state->width;
    uint64_t offset_mask = part->offset_mask;
    size_t record_bytes = state->suffixes.layout.record_bytes;
    uint64_t least = part->above.position;
    uint64_t most = least;
    for (size_t i = 0, count = part->count; i < count; i++) {
        sf_prefetch_record(base + (entries[count + i] & offset_mask), record_bytes);
        const uint8_t *record = sf_entry_record(base, entries[i]);
        uint64_t position = sf_position_of(&field, record);
        part->prefixes[i + 1] = io_load64(record);
        part->second_words[i + 1] = io_load64(record + 8);
        part->preceding[i + 1] = sf_preceding_of(&state->suffixes.layout, record);
        io_store64(sa + i * width, position);
        least = io_min(least, position);
        most = io_max(most, position);
    }
    part->all_inner = sf_is_inner(&state->decoder, least) && sf_is_inner(&state->decoder, most);
}

static sf_keyed_row row_of(const last_sort *state, const uint8_t *record) {
    if (!record)
        return (sf_keyed_row){0};
    return (sf_keyed_row){record, sf_position_of(&state->suffixes.layout.position, record),
                          sf_preceding_of(&state->suffixes.layout, record)};
}

static void write_truncated(const last_sort *state, row_slice *part, uint8_t *truncated) {
    const sf_key_decoder *decoder = &state->decoder;
    sf_keyed_row above = part->above;
    if (part->all_inner && above.key) {
        part->prefixes[0] = io_load64(above.key);
        part->second_words[0] = io_load64(above.key + 8);
        part->preceding[0] = above.before;
        sf_truncated_lcps(state->tier, decoder,
                          (sf_key_columns){part->prefixes, part->second_words, part->preceding},
                          part->count, truncated);
        return;
    }
    for (size_t i = 0; i < part->count; i++) {
        sf_keyed_row row = row_of(state, sf_entry_record(part->base, part->entries[i]));
        io_store(truncated + i * SF_TRUNCATED_LCP_BYTES, 4,
                 sf_row_truncated_lcp(decoder, decoder->packing.words, above, row));
        above = row;
    }
}

static bool write_run(void *opaque, sf_run *run) {
    const last_sort *state = opaque;
    row_writers *out = &state->outputs[run->worker];
    seek_writer(&out->sa, state, run, state->sa, run->first_row * state->width, run->extra);
    if (state->truncated)
        seek_writer(&out->truncated, state, run, state->truncated,
                    run->first_row * state->codebook->bytes, run->extra + state->stream_bytes);
    row_slice part = {.base = run->base,
                      .offset_mask = io_low_bits(run->offset_bits),
                      .above = row_of(state, run->previous)};
    while ((part.count = sf_run_next(run, &part.entries)) > 0) {
        write_positions(state, &part, io_writer_reserve(&out->sa, part.count * state->width));
        if (state->truncated) {
            uint8_t entries[SF_SLICE * SF_TRUNCATED_LCP_BYTES + IO_STREAM_SLACK];
            write_truncated(state, &part, entries);
            sf_encode_truncated(
                state->codebook, entries, part.count,
                io_writer_reserve(&out->truncated, part.count * state->codebook->bytes));
        }
        part.above = row_of(state, sf_entry_record(part.base, part.entries[part.count - 1]));
    }
    return true;
}

static bool keep_rows(void *opaque, uint64_t done) {
    const last_sort *state = opaque;
    const sf_level *level = state->suffixes.scan.level;
    sf_job *job = level->job;
    bool ok = true;
    for (int worker = 0; worker < job->threads; worker++) {
        ok &= io_writer_close(&state->outputs[worker].sa);
        ok &= io_writer_close(&state->outputs[worker].truncated);
    }
    if (!ok || !sf_alive(job))
        return false;
    return done == level->length ||
           (sf_work_keep_prefix(job, state->sa, done * state->width) &&
            (!state->truncated ||
             sf_work_keep_prefix(job, state->truncated, done * state->codebook->bytes)) &&
            sf_work_set(job, ROWS_DONE, done) && sf_work_commit(job));
}

static bool find_last_record(const last_sort *state, uint64_t done, uint8_t *record) {
    uint8_t position[8] = {0};
    return io_read_small(state->sa, position, state->width, (done - 1) * state->width) &&
           sf_suffix_record(&state->suffixes, io_load64(position), record);
}

bool sf_write_rows(const sf_level *level, const sf_arrays *arrays, io_file *ranks, io_file *sa,
                   io_file *truncated, const sf_codebook *codebook) {
    sf_job *job = level->job;
    size_t memory = sf_working_memory(job);
    uint8_t last_record[SF_MAX_RECORD_BYTES];
    last_sort state = {.decoder =
                           sf_key_decoder_for(&level->suffix_key, level->alphabet, level->length),
                       .tier = job->tier,
                       .width = arrays->width,
                       .sa = sa,
                       .truncated = truncated,
                       .codebook = codebook,
                       .stream_bytes = sf_stream_bytes(job, memory),
                       .outputs = sf_calloc(job, (size_t)job->threads, sizeof *state.outputs)};
    sf_sort_spec sort =
        sf_suffix_sort(&state.suffixes, level, arrays->text, ranks, truncated, memory);
    sort.consume = write_run;
    sort.consumer_bytes = 2 * state.stream_bytes;
    sort.end_round = keep_rows;
    sort.first_row = sf_work_value(job, ROWS_DONE);
    sort.resume_after = sort.first_row > 0 ? last_record : NULL;
    sf_stage_begin(job, 2 * (level->length - sort.first_row), "sort suffixes");
    bool ok = state.outputs &&
              (sort.first_row == 0 || find_last_record(&state, sort.first_row, last_record)) &&
              sf_sort(job, &sort);
    free(state.outputs);
    return ok;
}
