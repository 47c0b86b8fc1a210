/* Parses chunks side by side into one text.
 *
 * A chunk's start in the text is known once the symbols of all earlier ones are counted. From then
 * on its symbols go straight to the file. Until then they wait in a spill buffer. */
#include "ingest/state.h"

#include "ingest/foreign.h"

/* Repeated symbols would queue up on one counter, so they take turns at several tables. */
static void count_symbols(const uint8_t *symbols, size_t count, uint64_t counts[256]) {
    enum { TABLES = 8, SHORT = 1024 };
    size_t at = 0;
    if (count >= SHORT) {
        uint32_t tables[TABLES][256 + 16] = {0};
        for (; at + TABLES <= count; at += TABLES) {
#pragma GCC unroll 8
            for (size_t table = 0; table < TABLES; table++)
                tables[table][symbols[at + table]]++;
        }
        for (size_t table = 0; table < TABLES; table++)
            for (size_t byte = 0; byte < 256; byte++)
                counts[byte] += tables[table][byte];
    }
    for (; at < count; at++)
        counts[symbols[at]]++;
}

bool sf_text_count(sf_ingest_worker *worker, const uint8_t *symbols, size_t count) {
    sf_ingest_state *ingest = worker->ingest;
    count_symbols(symbols, count, worker->totals.counts);
    uint64_t seen = atomic_fetch_add(&ingest->symbols, count) + count; /* += crashes clang 9 */
    return sf_check_length(ingest->job, ingest->options, seen - 1);
}

void sf_text_open_writer(sf_ingest_worker *worker) {
    sf_ingest_state *ingest = worker->ingest;
    if (ingest->writes)
        io_writer_open(&worker->writer, &ingest->job->queues[worker - ingest->workers],
                       &ingest->text, 0, worker->writer_buffer, SF_OUTPUT_BUFFER);
}

void sf_text_write(sf_ingest_worker *worker, uint64_t before, const uint8_t *symbols,
                   size_t count) {
    size_t dropped = before == 0; /* the first record's separator */
    io_writer_seek(&worker->writer, before + dropped - 1);
    io_writer_write(&worker->writer, symbols + dropped, count - dropped);
}

static bool write_waiting(sf_ingest_worker *worker, sf_input_chunk *chunk) {
    const uint8_t *symbols;
    uint64_t before = chunk->start;
    sf_spill_start_reading(&worker->text_cursor, &chunk->waiting);
    for (size_t count; (count = sf_spill_take(&worker->text_cursor, SIZE_MAX, &symbols)) > 0;
         before += count)
        sf_text_write(worker, before, symbols, count);
    bool ok = sf_spill_finish(&worker->text_cursor);
    sf_spill_clear(&chunk->waiting, &worker->ingest->scratch);
    return ok;
}

static bool has_start(sf_ingest_state *ingest, const sf_input_chunk *chunk) {
    pthread_mutex_lock(&ingest->lock);
    bool known = chunk <= ingest->chunks.items + ingest->frontier;
    pthread_mutex_unlock(&ingest->lock);
    return known;
}

static bool emit_symbols(sf_ingest_worker *worker, const uint8_t *symbols, size_t count) {
    sf_ingest_state *ingest = worker->ingest;
    uint64_t emitted = worker->emitted;
    if (count == 0)
        return true;
    worker->emitted += count;
    if (!sf_text_count(worker, symbols, count))
        return false;
    if (!ingest->writes)
        return true;
    if (!worker->writes_through && has_start(ingest, worker->chunk)) {
        worker->writes_through = true;
        if (!sf_spill_finish(&worker->text_cursor) || !write_waiting(worker, worker->chunk))
            return false;
    }
    if (!worker->writes_through)
        return sf_spill_write(&worker->text_cursor, symbols, count);
    size_t written = io_max(worker->chunk->written, emitted) - emitted;
    if (written < count)
        sf_text_write(worker, worker->chunk->start + emitted + written, symbols + written,
                      count - written);
    return true;
}

static bool flush_batch(sf_ingest_worker *worker) {
    size_t count = worker->batch_bytes;
    worker->batch_bytes = 0;
    return emit_symbols(worker, worker->batch, count);
}

static bool append(void *state, const uint8_t *symbols, size_t count) {
    sf_ingest_worker *worker = state;
    if (count > worker->batch_room - worker->batch_bytes && !flush_batch(worker))
        return false;
    if (count > worker->batch_room)
        return emit_symbols(worker, symbols, count);
    memcpy(worker->batch + worker->batch_bytes, symbols, count);
    worker->batch_bytes += count;
    return true;
}

static bool begin(void *state, const uint8_t *name, size_t name_bytes, uint64_t line) {
    sf_ingest_worker *worker = state;
    uint64_t at = worker->emitted + worker->batch_bytes;
    if (worker->chunk->sizes.records++ == 0)
        worker->chunk->sizes.leading_symbols = at;
    return sf_table_note(worker, at, name, name_bytes, line) &&
           append(worker, &worker->ingest->options->separator, 1);
}

sf_record_sink sf_text_sink(sf_ingest_worker *worker) {
    return (sf_record_sink){worker, begin, append};
}

void sf_text_count_file(sf_ingest_worker *worker, const sf_input *input, sf_input_kind kind) {
    uint32_t bit = (uint32_t)1 << kind.foreign;
    worker->totals.files[kind.format]++;
    if (kind.foreign && !(atomic_fetch_or(&worker->ingest->foreign_seen, bit) & bit))
        sf_warn_of_foreign(worker->ingest->job, input->path, kind, true);
}

static bool read_file(sf_ingest_worker *worker, uint64_t file) {
    sf_input_chunk *chunk = worker->chunk;
    const sf_scanner *scanner = &worker->reader.scanner;
    uint64_t records = chunk->sizes.records;
    worker->input = worker->ingest->chunks.inputs.files[file];
    const char *path = worker->input->path;
    if (!sf_read_records(&worker->reader, path, chunk->kind, chunk->bytes) ||
        !sf_input_check(worker->ingest->job, worker->input, &scanner->input.stamp))
        return false;
    chunk->sizes.lines = scanner->line - 1;
    if (chunk->bytes.from > 0)
        return true;
    sf_text_count_file(worker, worker->input, scanner->kind);
    /* A raw file is a record even when empty, but an empty pipe is rarely meant. */
    bool empty_pipe = worker->input->type == SF_INPUT_PIPE &&
                      scanner->kind.format == SUFFORGE_FORMAT_RAW &&
                      worker->emitted + worker->batch_bytes == 1;
    if (chunk->sizes.records == records || empty_pipe)
        sf_tell(worker->ingest->job, SUFFORGE_WARNING,
                "'%s' is empty; the command or download that made it may have failed",
                strcmp(path, "-") == 0 ? "standard input" : path);
    return true;
}

/* The caller holds the lock. */
static void advance_frontier(sf_ingest_state *ingest) {
    sf_input_chunk *chunks = ingest->chunks.items;
    for (; ingest->frontier < ingest->chunks.count && chunks[ingest->frontier].sized;
         ingest->frontier++) {
        const sf_input_chunk *last = &chunks[ingest->frontier];
        if (ingest->frontier + 1 < ingest->chunks.count)
            chunks[ingest->frontier + 1].start = last->start + last->sizes.symbols;
    }
}

static bool parse_chunk(sf_ingest_worker *worker, sf_input_chunk *chunk) {
    sf_ingest_state *ingest = worker->ingest;
    worker->chunk = chunk;
    worker->writes_through = false;
    worker->emitted = 0;
    sf_spill_start_writing(&worker->text_cursor, &chunk->waiting);
    sf_spill_start_writing(&worker->entry_cursor, &chunk->entries);
    bool ok = true;
    for (uint64_t file = chunk->files.from; ok && file < chunk->files.to; file++)
        ok = read_file(worker, file);
    ok = ok && flush_batch(worker);
    ok &= sf_spill_finish(&worker->text_cursor);
    ok &= sf_spill_finish(&worker->entry_cursor);
    if (chunk->sizes.records == 0)
        chunk->sizes.leading_symbols = worker->emitted;

    pthread_mutex_lock(&ingest->lock);
    chunk->sizes.symbols = worker->emitted;
    chunk->sized = chunk->parsed = ok;
    advance_frontier(ingest);
    pthread_mutex_unlock(&ingest->lock);
    if (!ok && sf_alive(ingest->job) && worker->reader.scanner.tentative)
        ingest->miscut = true;
    return ok || ingest->miscut;
}

/* Prefers a parsed chunk that can be written now, so that its spilled pages are free for the next.
 */
static sf_input_chunk *claim(sf_ingest_state *ingest, bool *parsed) {
    sf_input_chunk *chunks = ingest->chunks.items;
    sf_input_chunk *found = NULL;
    pthread_mutex_lock(&ingest->lock);
    while (!found && ingest->next_to_write < ingest->frontier) {
        sf_input_chunk *chunk = &chunks[ingest->next_to_write];
        if (chunk->mpi_rank == ingest->job->mpi_rank && !chunk->parsed)
            break;
        ingest->next_to_write++;
        found = chunk->waiting.bytes > 0 ? chunk : NULL;
    }
    *parsed = found != NULL;
    for (; !found && ingest->next_to_parse < ingest->parse_end; ingest->next_to_parse++)
        if (chunks[ingest->next_to_parse].mpi_rank == ingest->job->mpi_rank)
            found = &chunks[ingest->next_to_parse];
    pthread_mutex_unlock(&ingest->lock);
    return found;
}

static void work(void *state, int number) {
    sf_ingest_state *ingest = state;
    sf_job *job = ingest->job;
    sf_ingest_worker *worker = &ingest->workers[number];
    sf_text_open_writer(worker);
    sf_block_reader_want_help(&worker->reader.scanner.input, true);
    bool parsed;
    for (sf_input_chunk *chunk;
         sf_alive(job) && !ingest->miscut && (chunk = claim(ingest, &parsed));) {
        if (!sf_succeeded(job, parsed ? write_waiting(worker, chunk) : parse_chunk(worker, chunk)))
            break;
        sf_end_task(job, number);
    }
    sf_block_reader_want_help(&worker->reader.scanner.input, false);
    if (io_writer_close(&worker->writer))
        for (int other = 0; other < job->threads; other++)
            sf_block_reader_help(&ingest->workers[other].reader.scanner.input);
}

static bool parse_up_to(sf_ingest_state *ingest, size_t end) {
    ingest->parse_end = end;
    advance_frontier(ingest);
    return ingest->next_to_parse == end || sf_on_workers(ingest->job, work, ingest);
}

bool sf_text_parse(sf_ingest_state *ingest) {
    for (size_t i = 0; ingest->shared && i < ingest->chunks.count; i++) {
        sf_input_chunk *chunk = &ingest->chunks.items[i];
        if (chunk->shared_by == 0 || chunk->mpi_rank != ingest->job->mpi_rank)
            continue;
        if (!parse_up_to(ingest, i))
            return false;
        if (ingest->miscut)
            return true;
        if (!sf_shared_gzip_parse(ingest, chunk, has_start(ingest, chunk)))
            return false;
        ingest->next_to_parse += chunk->parsed ? chunk->shared_by : 0;
    }
    return parse_up_to(ingest, ingest->chunks.count);
}

bool sf_text_complete(sf_ingest_state *ingest) {
    ingest->frontier = ingest->chunks.count;
    return sf_on_workers(ingest->job, work, ingest);
}
