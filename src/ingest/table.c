/* Writes records.tsv. A line's length depends on the digits of its start, so each chunk notes its
 * records in a spill buffer, which is later read twice: to size its lines, and to write them. */
#include "ingest/state.h"

#include "runtime/work.h"

/* Followed in the spill buffer by the name, escaped. */
typedef struct table_entry {
    uint64_t at;   /* of the record's separator, in its chunk */
    uint64_t line; /* to put after the name, counted from the chunk's start; 0 for none */
    uint64_t name_bytes;
} table_entry;

enum { LONGEST_ESCAPED = 4 * SF_LONGEST_NAME };

/* The length of the UTF-8 character here, or 0 if it is invalid or a control character. */
static size_t character_bytes(const uint8_t *at, size_t left) {
    static const uint32_t least[] = {[2] = 0xa0, [3] = 0x800, [4] = 0x10000};
    if (*at < 0x80)
        return *at >= ' ' && *at != 0x7f;
    size_t bytes = (size_t)__builtin_clz(~((unsigned)*at << 24));
    if (bytes < 2 || bytes > 4 || bytes > left)
        return 0;
    uint32_t code = *at & (0x7fU >> bytes);
    for (size_t i = 1; i < bytes; i++) {
        if (at[i] >> 6 != 2)
            return 0;
        code = code << 6 | (at[i] & 0x3fU);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    bool breaks_line = code == 0x2028 || code == 0x2029;
    return code < least[bytes] || code > 0x10ffff || surrogate || breaks_line ? 0 : bytes;
}

/* Writes \xNN for what would break TSV or JSON, and for a leading '#', a comment in BED. */
static size_t escape(const uint8_t *name, size_t bytes, uint8_t *escaped) {
    static const uint8_t hex[] = "0123456789abcdef";
    uint8_t *out = escaped;
    for (size_t at = 0; at < bytes;) {
        size_t keep = at == 0 && *name == '#' ? 0 : character_bytes(name + at, bytes - at);
        if (keep == 0) {
            memcpy(out, (uint8_t[]){'\\', 'x', hex[name[at] >> 4], hex[name[at] & 15]}, 4);
            out += 4;
            at++;
        }
        for (; keep > 0; keep--)
            *out++ = name[at++];
    }
    return (size_t)(out - escaped);
}

static const char *file_name_of(const sf_input *input, size_t *bytes) {
    const char *file = strcmp(input->path, "-") == 0 ? "stdin" : input->path + input->name_at;
    *bytes = io_min(sf_without_gzip_suffix(file), SF_LONGEST_NAME);
    return file;
}

/* Writes the "FILE#" that goes before a name of so many bytes, escaped, and gives its length. */
static bool qualify(const sf_ingest_worker *worker, size_t name_bytes, uint8_t *escaped,
                    uint64_t *length) {
    size_t bytes;
    const char *file = file_name_of(worker->input, &bytes);
    if (bytes + 1 + name_bytes > SF_LONGEST_NAME)
        return sf_fail(worker->ingest->job, SUFFORGE_ERROR_INPUT,
                       "a name in '%s' is longer than %d bytes with the file's before it; shorten "
                       "it, or leave out --qualify-names",
                       worker->input->path, SF_LONGEST_NAME);
    *length = escape((const uint8_t *)file, bytes, escaped);
    escaped[(*length)++] = '#';
    return true;
}

bool sf_table_note(sf_ingest_worker *worker, uint64_t at, const uint8_t *name, size_t name_bytes,
                   uint64_t line) {
    uint8_t escaped[LONGEST_ESCAPED];
    table_entry noted = {.at = at};
    if (name_bytes == 0) {
        name = (const uint8_t *)file_name_of(worker->input, &name_bytes);
        noted.line = line;
        /* A file has no more lines than bytes. */
        if (line > 0)
            worker->totals.name_bytes += 1 + sf_decimal_digits(worker->chunk->bytes.from + line);
    } else if (worker->ingest->options->qualify_names &&
               !qualify(worker, name_bytes, escaped, &noted.name_bytes)) {
        return false;
    }
    noted.name_bytes += escape(name, name_bytes, escaped + noted.name_bytes);
    worker->totals.name_bytes += noted.name_bytes;
    return !worker->ingest->writes ||
           (sf_spill_write(&worker->entry_cursor, &noted, sizeof noted) &&
            sf_spill_write(&worker->entry_cursor, escaped, noted.name_bytes));
}

bool sf_table_move(sf_spill_cursor *from, sf_spill *entries, const sf_chunk_sizes *sizes,
                   sf_spill_cursor *to) {
    struct {
        table_entry entry;
        uint8_t name[LONGEST_ESCAPED];
    } record;
    table_entry *entry = &record.entry;
    bool ok = true;
    sf_spill_start_reading(from, entries);
    while (ok && sf_spill_read(from, entry, sizeof *entry)) {
        entry->at += sizes->symbols;
        entry->line += entry->line > 0 ? sizes->lines : 0;
        ok = sf_spill_read(from, record.name, entry->name_bytes) &&
             sf_spill_write(to, &record, sizeof *entry + entry->name_bytes);
    }
    return sf_spill_finish(from) && ok;
}

static uint8_t *put_number(uint8_t *out, char prefix, uint64_t value) {
    *out++ = (uint8_t)prefix;
    uint8_t *end = out + sf_decimal_digits(value);
    for (uint8_t *digit = end; digit > out; value /= 10)
        *--digit = (uint8_t)('0' + value % 10);
    return end;
}

/* Makes the chunk's lines, for `writer` if there is one, and adds up their bytes. */
static bool format_lines(sf_spill_cursor *cursor, sf_input_chunk *chunk, io_writer *writer,
                         uint64_t *bytes) {
    uint8_t line[SF_LONGEST_TABLE_LINE];
    table_entry next;
    sf_spill_start_reading(cursor, &chunk->entries);
    for (bool more = sf_spill_read(cursor, &next, sizeof next); more;) {
        table_entry record = next;
        if (!sf_spill_read(cursor, line, record.name_bytes))
            break;
        more = sf_spill_read(cursor, &next, sizeof next);
        uint64_t start = chunk->start + record.at;
        uint64_t end = more ? chunk->start + next.at : chunk->last_record_end;
        uint8_t *out = line + record.name_bytes;
        if (record.line > 0)
            out = put_number(out, '#', chunk->lines_before + record.line);
        out = put_number(put_number(out, '\t', start), '\t', end - start - 1);
        *out++ = '\n';
        *bytes += (uint64_t)(out - line);
        if (writer)
            io_writer_write(writer, line, (size_t)(out - line));
    }
    return sf_spill_finish(cursor);
}

typedef struct table_job {
    sf_ingest_state *ingest;
    uint64_t *bytes; /* of each chunk's lines */
} table_job;

static bool size_lines(void *state, int number, uint64_t task) {
    const table_job *table = state;
    sf_ingest_state *ingest = table->ingest;
    return format_lines(&ingest->workers[number].entry_cursor, &ingest->chunks.items[task], NULL,
                        &table->bytes[task]);
}

static bool write_lines(void *state, int number, uint64_t task) {
    sf_ingest_state *ingest = state;
    sf_ingest_worker *worker = &ingest->workers[number];
    sf_input_chunk *chunk = &ingest->chunks.items[task];
    uint64_t bytes = 0;
    io_writer_open(&worker->writer, &ingest->job->queues[number], &ingest->table,
                   chunk->table_offset, worker->writer_buffer, SF_OUTPUT_BUFFER);
    bool ok = format_lines(&worker->entry_cursor, chunk, &worker->writer, &bytes);
    return io_writer_close(&worker->writer) && ok;
}

/* The chunks of other MPI ranks have no entries here, so each can go over all chunks. */
bool sf_table_write(sf_ingest_state *ingest) {
    sf_job *job = ingest->job;
    sf_range all = {0, ingest->chunks.count};
    table_job table = {ingest, sf_alloc(job, all.to * sizeof *table.bytes)};
    if (!table.bytes)
        return false;
    memset(table.bytes, 0, all.to * sizeof *table.bytes);
    if (!sf_parallel_local(job, all, size_lines, &table) ||
        !sf_combine(job, SF_SUM, table.bytes, all.to))
        return false;
    uint64_t size = 0;
    for (size_t i = 0; i < all.to; i++) {
        ingest->chunks.items[i].table_offset = size;
        size += table.bytes[i];
    }
    return sf_work_create(job, "records.tsv", SF_OUTPUT, size, &ingest->table) &&
           sf_parallel_local(job, all, write_lines, ingest);
}
