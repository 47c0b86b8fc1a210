#include "ingest/state.h"
#include "runtime/work.h"
#include "runtime/workspace.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define BATCH_BYTES (128 * SF_KIB)

/* For tables by chunk, which are made once the rest is shared out. */
#define MARGIN (512 * SF_KIB)

static const char *field_of(const sf_ingest_options *options) {
    return options->field ? options->field : "text";
}

static uint64_t add_globs(uint64_t hash, sf_globs globs) {
    for (size_t i = 0; i < globs.count; i++)
        hash = sf_fingerprint(hash, globs.items[i], strlen(globs.items[i]) + 1);
    return hash;
}

static uint64_t fingerprint_of(const sf_ingest_options *options, const sf_inputs *inputs) {
    const uint64_t settings[] = {options->format, options->separator, options->keep_case,
                                 options->qualify_names, options->include.count};
    uint64_t hash = sf_fingerprint(0, settings, sizeof settings);
    hash = sf_fingerprint(hash, field_of(options), strlen(field_of(options)) + 1);
    hash = add_globs(add_globs(hash, options->include), options->exclude);
    for (size_t i = 0; i < inputs->count; i++) {
        const sf_input *input = inputs->files[i];
        const uint64_t facts[] = {input->stamp.size, input->stamp.modified, input->name_at};
        hash = sf_fingerprint(hash, input->path, strlen(input->path) + 1);
        hash = sf_fingerprint(hash, facts, sizeof facts);
    }
    return hash;
}

bool sf_ingest_limit(sf_job *job, sf_ingest_options *options, unsigned width) {
    options->max_length = sf_longest_text(width ? width : 8);
    return options->max_length > 0 ||
           sf_fail(job, SUFFORGE_ERROR_USAGE, "the width is %u; it must be 4, 5 or 8", width);
}

void sf_ingest_describe(const sf_ingested *ingested, unsigned width, sf_manifest *manifest) {
    manifest->length = ingested->length;
    manifest->records = ingested->records;
    manifest->width = width ? width : sf_width_for(ingested->length);
    manifest->format = ingested->format;
    manifest->upper_cased = ingested->upper_cased;
    memcpy(manifest->counts, ingested->counts, sizeof manifest->counts);
}

bool sf_ingest_survey(sf_job *job, const sf_ingest_options *options, sf_input_survey *survey) {
    size_t mark = sf_mark(job);
    sf_input_chunks chunks = {0};
    bool ok = sf_inputs_preview(job, options, &chunks.inputs) &&
              sf_input_chunks_plan(job, options, &chunks);
    if (ok)
        *survey = (sf_input_survey){fingerprint_of(options, &chunks.inputs),
                                    sf_inputs_stamp(&chunks.inputs), chunks.least_length};
    sf_release(job, mark);
    return ok;
}

static bool open_worker(sf_ingest_state *ingest, int number) {
    sf_job *job = ingest->job;
    sf_ingest_worker *worker = &ingest->workers[number];
    sf_reader_options options = {.format = ingest->options->format,
                                 .keep_case = ingest->options->keep_case,
                                 .field = field_of(ingest->options)};
    worker->ingest = ingest;
    worker->batch_room = sf_limit(job, BATCH_BYTES);
    worker->batch = sf_alloc(job, worker->batch_room);
    worker->writer_buffer = sf_alloc(job, SF_OUTPUT_BUFFER);
    bool ok = sf_record_reader_open(&worker->reader, job, &options, sf_text_sink(worker));
    worker->reader.scanner.is_for_build = true;
    return ok && sf_spill_cursor_init(&worker->text_cursor, job, &ingest->scratch, number) &&
           sf_spill_cursor_init(&worker->entry_cursor, job, &ingest->scratch, number) &&
           sf_alive(job);
}

static bool open_state(sf_ingest_state *ingest) {
    sf_job *job = ingest->job;
    sf_input_chunks *chunks = &ingest->chunks;
    if (!sf_input_chunks_plan(job, ingest->options, chunks))
        return false;
    sf_stage_begin(job, chunks->inputs.has_pipe ? 0 : chunks->input_bytes, "read input");
    ingest->workers = sf_calloc(job, (size_t)job->threads, sizeof *ingest->workers);
    bool ok = ingest->workers != NULL;
    for (int number = 0; ok && number < job->threads; number++)
        ok = open_worker(ingest, number);
    ok = ok && (!chunks->has_shared || sf_shared_gzip_init(ingest));
    size_t spare = sf_working_memory(job);
    return ok && sf_spill_open_scratch(&ingest->scratch, job, spare - io_min(spare, MARGIN));
}

static void close_state(sf_ingest_state *ingest, size_t mark) {
    sf_job *job = ingest->job;
    for (size_t i = 0; i < ingest->chunks.count; i++) {
        sf_spill_clear(&ingest->chunks.items[i].waiting, &ingest->scratch);
        sf_spill_clear(&ingest->chunks.items[i].entries, &ingest->scratch);
    }
    for (int number = 0; ingest->workers && number < job->threads; number++)
        sf_record_reader_close(&ingest->workers[number].reader);
    free(ingest->workers);
    io_scratch_close(&ingest->scratch);
    pthread_mutex_destroy(&ingest->lock);
    sf_release(job, mark);
}

/* Collective: tells every MPI rank what the others found in their chunks. */
static bool share_chunks(sf_ingest_state *ingest) {
    sf_input_chunks *chunks = &ingest->chunks;
    sf_chunk_sizes *sizes = sf_alloc(ingest->job, chunks->count * sizeof *sizes);
    if (!sizes)
        return false;
    for (size_t i = 0; i < chunks->count; i++)
        sizes[i] = chunks->items[i].sizes;
    if (!sf_combine(ingest->job, SF_MAX, (uint64_t *)sizes,
                    chunks->count * sizeof *sizes / sizeof(uint64_t)))
        return false;
    for (size_t i = 0; i < chunks->count; i++)
        chunks->items[i].sizes = sizes[i];
    return true;
}

static void locate_chunks(sf_input_chunks *chunks, sf_ingested *result) {
    uint64_t symbols = 0;
    uint64_t lines = 0;
    for (sf_input_chunk *chunk = chunks->items; chunk < chunks->items + chunks->count; chunk++) {
        chunk->start = symbols;
        chunk->lines_before = chunk->bytes.from > 0 ? lines : 0;
        symbols += chunk->sizes.symbols;
        lines = chunk->lines_before + chunk->sizes.lines;
        result->records += chunk->sizes.records;
    }
    result->length = symbols - (symbols > 0);
    for (size_t i = chunks->count; i-- > 0;) {
        sf_input_chunk *chunk = &chunks->items[i];
        chunk->last_record_end = symbols;
        if (chunk->sizes.records > 0)
            symbols = chunk->start + chunk->sizes.leading_symbols;
    }
}

/* Collective. */
static bool add_totals(sf_ingest_state *ingest, sf_ingest_totals *sum) {
    sf_job *job = ingest->job;
    for (int number = 0; number < job->threads; number++) {
        const sf_ingest_totals *totals = &ingest->workers[number].totals;
        for (size_t byte = 0; byte < 256; byte++)
            sum->counts[byte] += totals->counts[byte];
        for (size_t format = 0; format < SF_FORMATS; format++)
            sum->files[format] += totals->files[format];
        sum->name_bytes += totals->name_bytes;
    }
    return sf_combine(job, SF_SUM, sum->counts, 256) &&
           sf_combine(job, SF_SUM, sum->files, SF_FORMATS) &&
           sf_combine(job, SF_SUM, &sum->name_bytes, 1);
}

static bool only_sequences(const sf_ingest_totals *totals) {
    return totals->files[SUFFORGE_FORMAT_RAW] + totals->files[SUFFORGE_FORMAT_JSONL] == 0;
}

static const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

static void report(const sf_ingest_state *ingest, const sf_ingest_totals *totals,
                   const sf_ingested *result) {
    char files[256] = "";
    for (sufforge_format format = SUFFORGE_FORMAT_RAW; format <= SUFFORGE_FORMAT_JSONL; format++) {
        size_t used = strlen(files);
        uint64_t count = totals->files[format];
        if (count > 0)
            (void)snprintf(files + used, sizeof files - used, "%s%" PRIu64 " %s file%s",
                           used ? ", " : "", count, sf_format_title(format), plural(count));
    }
    sf_tell(ingest->job, SUFFORGE_NOTICE, "read %s: %" PRIu64 " record%s, %" PRIu64 " symbol%s",
            files, result->records, plural(result->records), result->length,
            plural(result->length));
    if (result->format == SUFFORGE_FORMAT_AUTO)
        sf_tell(ingest->job, SUFFORGE_WARNING,
                "the inputs differ in format (%s); if that is not meant, give --format or name "
                "only the files to index",
                files);
    uint64_t digits = 0;
    for (int digit = '0'; digit <= '9'; digit++)
        digits += digit == ingest->options->separator ? 0 : result->counts[digit];
    if (digits > 0 && only_sequences(totals))
        sf_tell(ingest->job, SUFFORGE_WARNING,
                "the sequences hold %" PRIu64 " digit%s, kept as symbols; if they number the "
                "lines, remove them",
                digits, plural(digits));
}

/* Collective. False also where all MPI ranks find that the inputs are miscut. */
static bool parse_inputs(sf_ingest_state *ingest) {
    if (!sf_text_parse(ingest))
        return false;
    uint64_t miscut = ingest->miscut;
    if (!sf_combine(ingest->job, SF_MAX, &miscut, 1))
        return false;
    ingest->miscut = miscut;
    return !miscut;
}

/* Collective. */
static bool read_inputs(sf_ingest_state *ingest, sf_ingested *result, sf_ingest_totals *totals) {
    const sf_ingest_options *options = ingest->options;
    const sf_inputs *inputs = &ingest->chunks.inputs;
    uint64_t stamp = ingest->job->mpi_rank == 0 ? sf_inputs_stamp(inputs) : 0;
    if (!sf_broadcast(ingest->job, 0, &stamp, sizeof stamp) || !parse_inputs(ingest) ||
        !share_chunks(ingest) || !sf_inputs_check_again(ingest->job, inputs) ||
        !add_totals(ingest, totals))
        return false;
    *result =
        (sf_ingested){.upper_cased = !options->keep_case && only_sequences(totals), .stamp = stamp};
    locate_chunks(&ingest->chunks, result);
    memcpy(result->counts, totals->counts, sizeof result->counts);
    result->counts[options->separator] -= result->records > 0;
    for (sufforge_format format = SUFFORGE_FORMAT_RAW; format <= SUFFORGE_FORMAT_JSONL; format++)
        if (totals->files[format] == inputs->count)
            result->format = format;
    if (!sf_check_length(ingest->job, options, result->length))
        return false;
    if (ingest->job->mpi_rank == 0)
        report(ingest, totals, result);
    return true;
}

/* Collective. */
static bool attempt(sf_ingest_state *ingest, sf_ingested *result, sf_ingest_totals *totals) {
    sf_job *job = ingest->job;
    size_t mark = sf_mark(job);
    bool ok = open_state(ingest);
    if (ingest->writes)
        ok = ok &&
             sf_work_create(job, "text", SF_OUTPUT, ingest->chunks.likely_length, &ingest->text) &&
             read_inputs(ingest, result, totals) && io_file_resize(&ingest->text, result->length) &&
             sf_text_complete(ingest) && sf_table_write(ingest);
    else
        ok = ok && read_inputs(ingest, result, totals);
    close_state(ingest, mark);
    return ok;
}

/* Collective. Where a range of FASTQ does not parse, a second attempt without cuts tells a wrong
 * guess from a damaged file. A pipe allows only that one. */
static bool run(sf_job *job, const sf_ingest_options *options, bool writes, sf_ingest_state *ingest,
                sf_ingested *result, sf_ingest_totals *totals) {
    size_t mark = sf_mark(job);
    sf_ingest_state fresh = {
        .job = job, .options = options, .writes = writes, .lock = PTHREAD_MUTEX_INITIALIZER};
    bool ok = sf_inputs_list(job, options, &fresh.chunks.inputs);
    *ingest = fresh;
    ingest->chunks.cuts_fastq = ok && !fresh.chunks.inputs.has_pipe;
    ok = ok && attempt(ingest, result, totals);
    if (ingest->miscut && sf_alive(job) && io_file_close(&ingest->text)) {
        sf_add_fact(job, "inputs_read_twice", fresh.chunks.inputs.count);
        *ingest = fresh;
        ok = attempt(ingest, result, totals);
    }
    sf_release(job, mark);
    return ok;
}

bool sf_ingest(sf_job *job, const sf_ingest_options *options, sf_ingested *result) {
    sf_ingest_state ingest;
    sf_ingest_totals totals = {0};
    bool ok = run(job, options, true, &ingest, result, &totals);
    ok = ok && sf_work_keep(job, &ingest.text) && sf_work_keep(job, &ingest.table) &&
         sf_warn_of_duplicate_names(job, &ingest.table, result,
                                    !options->qualify_names && ingest.chunks.inputs.count > 1);
    ok &= io_file_close(&ingest.text);
    ok &= io_file_close(&ingest.table);
    sf_stage_end(job);
    return ok;
}

bool sf_ingest_measure(sf_job *job, const sf_ingest_options *options, sf_ingested *result,
                       uint64_t *records_tsv_bytes) {
    sf_ingest_state ingest;
    sf_ingest_totals totals = {0};
    bool ok = run(job, options, false, &ingest, result, &totals);
    sf_stage_end(job);
    if (!ok)
        return false;
    /* Lengths have on average at most one digit more than their mean has. */
    uint64_t mean = result->length / io_max(result->records, 1);
    unsigned numbers = sf_decimal_digits(result->length) + sf_decimal_digits(mean) + 1;
    *records_tsv_bytes = totals.name_bytes + result->records * (numbers + strlen("\t\t\n"));
    return true;
}
