/* Parses one large gzip file on all workers.
 *
 * Each worker takes a slice of the bytes. In turn, it takes over what the slice before has left,
 * and cuts off what it leaves to the next. It parses the rest into memory. In turn again, it learns
 * where its symbols go.
 *
 * Whatever this cannot do, such as a record longer than a slice's margin, a wrong guess at a cut,
 * or naming the line of an error, is left to one worker, which reads the file again. */
#include "ingest/cuts.h"
#include "ingest/slices.h"
#include "ingest/state.h"

typedef struct sf_shared_gzip {
    sf_ingest_state *ingest;
    sf_input_chunk *first; /* of the file's chunks */
    bool has_start;
    sf_slices slices;
    _Atomic bool given_up;

    sf_turns cutting; /* guards the next four */
    sf_input_kind kind;
    uint8_t *left;
    size_t left_bytes;
    uint64_t left_from; /* among the file's bytes */

    sf_turns placing;      /* guards the rest, and the chunks */
    sf_input_chunk *chunk; /* that is being filled */
    uint64_t symbols;      /* of all */
    io_queue queue;        /* for the cursors, which any worker may move */
    sf_spill_cursor text_cursor, entry_cursor;
} sf_shared_gzip;

/* For the cursors, and for the bytes that are left to the next slice. */
#define COMMON_MEMORY (2304 * SF_KIB)

bool sf_shared_gzip_init(sf_ingest_state *ingest) {
    sf_job *job = ingest->job;
    size_t spare = sf_working_memory(job);
    size_t memory = (spare - io_min(spare, COMMON_MEMORY)) / 3 * 2;
    if (memory < (size_t)job->threads * SF_LEAST_SLICE_MEMORY)
        return true;
    sf_shared_gzip *self = ingest->shared = sf_alloc(job, sizeof *self);
    if (!self)
        return false;
    *self = (sf_shared_gzip){.ingest = ingest};
    if (!sf_slices_init(&self->slices, job, memory) ||
        !sf_spill_cursor_init(&self->text_cursor, job, &ingest->scratch, 0) ||
        !sf_spill_cursor_init(&self->entry_cursor, job, &ingest->scratch, 0))
        return false;
    self->text_cursor.queue = self->entry_cursor.queue = &self->queue;
    self->left = sf_alloc(job, self->slices.margin);
    return self->left != NULL;
}

/* What a worker parses. */
typedef struct cut_slice {
    sf_block text;
    uint64_t from;
    sf_input_kind kind;
} cut_slice;

/* Leaves the format unknown until enough has come. */
static bool detect_format(sf_shared_gzip *self, sf_block text, bool is_last) {
    sf_input_head head = {self->slices.input->path, text.data, text.bytes, true, true};
    if (self->kind.format != SUFFORGE_FORMAT_AUTO || (text.bytes < SF_HEAD_BYTES && !is_last))
        return true;
    return sf_detect_format(self->ingest->job, self->ingest->options->format, &head, &self->kind) &&
           (self->kind.encoding == SF_UTF8 || self->kind.format == SUFFORGE_FORMAT_RAW);
}

static bool cut(sf_shared_gzip *self, int worker, const sf_slice *slice, cut_slice *result) {
    if (!sf_turn_begin(&self->cutting, worker, slice->number) ||
        !sf_slices_check(&self->slices, worker))
        return false;
    sf_block all = {memcpy(slice->data - self->left_bytes, self->left, self->left_bytes),
                    self->left_bytes + slice->bytes};
    if (!detect_format(self, all, slice->is_last))
        return false;
    size_t bytes = slice->is_last ? all.bytes : 0;
    if (!slice->is_last && self->kind.format != SUFFORGE_FORMAT_AUTO)
        bytes = sf_late_cut(self->kind.format, all.data, all.bytes);
    if (all.bytes - bytes > self->slices.margin)
        return false;
    *result = (cut_slice){{all.data, bytes}, self->left_from, self->kind};
    self->left_from += bytes;
    self->left_bytes = all.bytes - bytes;
    memcpy(self->left, all.data + bytes, self->left_bytes);
    sf_turn_end(&self->cutting, worker);
    return true;
}

/* Parses as if into a chunk of its own, whose symbols all stay in a batch behind the text. */
static bool parse(sf_ingest_worker *worker, const cut_slice *slice, sf_input_chunk *parsed) {
    uint8_t *batch = worker->batch;
    size_t batch_room = worker->batch_room;
    *parsed = (sf_input_chunk){.bytes = {.from = slice->from}};
    if (slice->text.bytes == 0)
        return true;
    worker->chunk = parsed;
    worker->emitted = 0;
    worker->batch = slice->text.data + slice->text.bytes;
    worker->batch_room = slice->text.bytes + 1;
    sf_spill_start_writing(&worker->entry_cursor, &parsed->entries);
    bool ok = sf_try_records(&worker->reader, slice->kind, slice->text, slice->from);
    parsed->sizes.symbols = worker->batch_bytes;
    if (parsed->sizes.records == 0)
        parsed->sizes.leading_symbols = worker->batch_bytes;
    parsed->sizes.lines = worker->reader.scanner.line - 1;
    worker->chunk = NULL;
    worker->batch = batch;
    worker->batch_room = batch_room;
    worker->batch_bytes = 0;
    return sf_spill_finish(&worker->entry_cursor) && ok;
}

static void begin_chunk(sf_shared_gzip *self, sf_input_chunk *chunk) {
    self->chunk = chunk;
    sf_spill_start_writing(&self->text_cursor, &chunk->waiting);
    sf_spill_start_writing(&self->entry_cursor, &chunk->entries);
}

static bool end_chunk(sf_shared_gzip *self) {
    bool ok = sf_spill_finish(&self->text_cursor);
    return sf_spill_finish(&self->entry_cursor) && ok;
}

/* Begins the next chunk once this one has had its share of the file. */
static bool move_on(sf_shared_gzip *self, uint64_t offset) {
    uint64_t share = self->slices.input->stamp.size / self->first->shared_by + 1;
    size_t next = (size_t)(self->chunk - self->first) + 1;
    if (self->symbols == 0 || next == self->first->shared_by || offset / share < next)
        return true;
    bool ok = end_chunk(self);
    begin_chunk(self, self->first + next);
    return ok;
}

/* Appends to the file's chunks, all but the symbols that can go straight to the text. */
static bool place(sf_shared_gzip *self, int worker, const sf_slice *slice, sf_input_chunk *parsed,
                  const uint8_t *symbols) {
    sf_ingest_state *ingest = self->ingest;
    if (!sf_turn_begin(&self->placing, worker, slice->number) || !move_on(self, slice->offset))
        return false;
    sf_chunk_sizes *sizes = &self->chunk->sizes;
    /* Symbols may continue a record, but only if there is one. */
    if (self->first->sizes.records == 0 && parsed->bytes.from > 0)
        return false;
    if (!sf_table_move(&ingest->workers[worker].entry_cursor, &parsed->entries, sizes,
                       &self->entry_cursor) ||
        (ingest->writes && !self->has_start &&
         !sf_spill_write(&self->text_cursor, symbols, parsed->sizes.symbols)))
        return false;
    parsed->start = self->first->start + self->symbols;
    self->symbols += parsed->sizes.symbols;
    if (sizes->records == 0)
        sizes->leading_symbols += parsed->sizes.leading_symbols;
    sizes->symbols += parsed->sizes.symbols;
    sizes->records += parsed->sizes.records;
    sizes->lines += parsed->sizes.lines;
    sf_turn_end(&self->placing, worker);
    return true;
}

static bool read_slice(sf_shared_gzip *self, int number, const sf_slice *slice) {
    sf_ingest_worker *worker = &self->ingest->workers[number];
    cut_slice mine;
    sf_input_chunk parsed;
    if (!cut(self, number, slice, &mine))
        return false;
    const uint8_t *symbols = mine.text.data + mine.text.bytes;
    bool ok = parse(worker, &mine, &parsed) && place(self, number, slice, &parsed, symbols);
    sf_spill_clear(&parsed.entries, &self->ingest->scratch);
    if (!ok || parsed.sizes.symbols == 0)
        return ok;
    if (self->ingest->writes && self->has_start)
        sf_text_write(worker, parsed.start, symbols, parsed.sizes.symbols);
    return sf_text_count(worker, symbols, parsed.sizes.symbols);
}

static void work(void *state, int number) {
    sf_shared_gzip *self = state;
    sf_ingest_worker *worker = &self->ingest->workers[number];
    sf_slice slice;
    sf_slice_result result;
    worker->input = self->slices.input;
    worker->earlier_totals = worker->totals;
    sf_text_open_writer(worker);
    while ((result = sf_slices_next(&self->slices, number, &slice)) == SF_SLICE_MADE &&
           read_slice(self, number, &slice))
        sf_end_task(self->ingest->job, number);
    if (result != SF_SLICES_OVER) {
        self->given_up = true;
        sf_turns_stop(&self->slices.turns);
        sf_turns_stop(&self->cutting);
        sf_turns_stop(&self->placing);
    }
    sf_succeeded(self->ingest->job, io_writer_close(&worker->writer));
}

static bool run_workers(sf_shared_gzip *self) {
    sf_job *job = self->ingest->job;
    sf_input_chunk *chunk = self->first;
    if (io_queue_open(&self->queue, &job->io, &io_backend_sync) != 0)
        return sf_fail(job, SUFFORGE_ERROR_MEMORY, "the system is out of memory");
    sf_turns_init(&self->cutting, job);
    sf_turns_init(&self->placing, job);
    begin_chunk(self, chunk);
    bool ok = sf_slices_open(&self->slices, self->ingest->chunks.inputs.files[chunk->files.from]) &&
              sf_on_workers(job, work, self);
    ok &= end_chunk(self);
    sf_slices_close(&self->slices);
    sf_turns_destroy(&self->cutting);
    sf_turns_destroy(&self->placing);
    io_queue_close(&self->queue);
    return ok;
}

bool sf_shared_gzip_parse(sf_ingest_state *ingest, sf_input_chunk *chunk, bool has_start) {
    sf_shared_gzip *self = ingest->shared;
    sf_job *job = ingest->job;
    uint64_t earlier_symbols = ingest->symbols;
    self->first = chunk;
    self->symbols = 0;
    self->has_start = has_start;
    self->given_up = false;
    self->kind = (sf_input_kind){.format = SUFFORGE_FORMAT_AUTO};
    self->left_bytes = self->left_from = 0;
    if (!run_workers(self))
        return false;
    if (!self->given_up && chunk->sizes.records > 0) {
        for (size_t i = 0; i < chunk->shared_by; i++)
            chunk[i].sized = chunk[i].parsed = true;
        sf_text_count_file(ingest->workers, self->slices.input, self->kind);
        return true;
    }
    sf_add_fact(job, "inputs_read_twice", 1);
    for (int number = 0; number < job->threads; number++)
        ingest->workers[number].totals = ingest->workers[number].earlier_totals;
    ingest->symbols = earlier_symbols;
    chunk->written = has_start ? self->symbols : 0;
    for (size_t i = 0; i < chunk->shared_by; i++) {
        chunk[i].sizes = (sf_chunk_sizes){0};
        sf_spill_clear(&chunk[i].waiting, &ingest->scratch);
        sf_spill_clear(&chunk[i].entries, &ingest->scratch);
    }
    return true;
}
