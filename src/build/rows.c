/* The consumer of the top level's suffix sort: it writes the suffix array and the LCP hints. */
#include "build/steps.h"
#include "build/suffixes.h"
#include "lcp/hints.h"
#include "runtime/work.h"

#include <stdlib.h>

#define ROWS_DONE "sorted rows"

typedef struct outputs {
    io_writer sa, hints;
} outputs;

typedef struct rows {
    sf_suffixes suffixes;
    sf_hinter hinter;
    unsigned width;
    io_file *sa, *hints;
    size_t stream_bytes;
    outputs *outputs; /* for each worker; open from its first run to the round's end */
} rows;

static void aim(io_writer *writer, const rows *state, const sf_run *run, io_file *file,
                uint64_t offset, uint8_t *buffer) {
    if (writer->queue)
        io_writer_seek(writer, offset);
    else
        io_writer_open(writer, &state->suffixes.scan.level->job->queues[run->worker], file, offset,
                       buffer, state->stream_bytes);
}

IO_INLINE void write_slices(const rows *state, sf_run *run, outputs *out, unsigned key_words) {
    const sf_places places = sf_places_of(&state->suffixes.layout);
    const sf_hinter hinter = state->hinter;
    const uint8_t *base = run->base;
    size_t width = state->width;
    sf_keyed_row above = {run->previous,
                          run->previous ? sf_position_of(&places, run->previous) : 0};
    const uint64_t *entries;
    for (size_t count; (count = sf_run_next(run, &entries)) > 0;) {
        uint8_t *sa = io_writer_reserve(&out->sa, count * width);
        uint8_t *hints = key_words ? io_writer_reserve(&out->hints, count * SF_HINT_BYTES) : NULL;
        for (size_t i = 0; i < count; i++) {
            const uint8_t *record = sf_entry_record(base, entries[i]);
            sf_keyed_row row = {record, sf_position_of(&places, record)};
            io_store64(sa + i * width, row.position);
            if (key_words)
                io_store(hints + i * SF_HINT_BYTES, 4, sf_row_hint(&hinter, key_words, above, row));
            above = row;
        }
    }
}

static bool write_run(void *opaque, sf_run *run) {
    const rows *state = opaque;
    outputs *out = &state->outputs[run->worker];
    aim(&out->sa, state, run, state->sa, run->first_row * state->width, run->extra);
    if (!state->hints) {
        write_slices(state, run, out, 0);
        return true;
    }
    aim(&out->hints, state, run, state->hints, run->first_row * SF_HINT_BYTES,
        run->extra + state->stream_bytes);
    if (state->hinter.packing.words == 1)
        write_slices(state, run, out, 1);
    else
        write_slices(state, run, out, 2);
    return true;
}

static bool keep_rows(void *opaque, uint64_t done) {
    const rows *state = opaque;
    const sf_level *level = state->suffixes.scan.level;
    sf_job *job = level->job;
    bool ok = true;
    for (int worker = 0; worker < job->threads; worker++) {
        ok &= io_writer_close(&state->outputs[worker].sa);
        ok &= io_writer_close(&state->outputs[worker].hints);
    }
    if (!ok || !sf_alive(job))
        return false;
    return done == level->length ||
           (sf_work_keep_prefix(job, state->sa, done * state->width) &&
            (!state->hints || sf_work_keep_prefix(job, state->hints, done * SF_HINT_BYTES)) &&
            sf_work_set(job, ROWS_DONE, done) && sf_work_commit(job));
}

static bool find_last_record(const rows *state, uint64_t done, uint8_t *record) {
    uint8_t position[8] = {0};
    return io_read_small(state->sa, position, state->width, (done - 1) * state->width) &&
           sf_suffix_record(&state->suffixes, io_load64(position), record);
}

bool sf_write_rows(const sf_level *level, const sf_arrays *arrays, io_file *ranks, io_file *sa,
                   io_file *hints) {
    sf_job *job = level->job;
    size_t memory = sf_working_memory(job);
    uint8_t last_record[SF_MAX_RECORD_BYTES];
    rows state = {.hinter = sf_hinter_for(&level->suffix_key, level->alphabet, level->length),
                  .width = arrays->width,
                  .sa = sa,
                  .hints = hints,
                  .stream_bytes = sf_stream_bytes(job, memory),
                  .outputs = sf_calloc(job, (size_t)job->threads, sizeof *state.outputs)};
    sf_sort_spec sort = sf_suffix_sort(&state.suffixes, level, arrays->text, ranks, hints, memory);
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
