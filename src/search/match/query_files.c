/* An entry of the table is the bytes of the name, the name, and the query's length. */
#include "search/match/query_files.h"

#include "ingest/parsers.h"
#include "runtime/work.h"
#include "search/lines.h"

#include <inttypes.h>
#include <stdio.h>

#define STREAM_BYTES SF_MIB
#define PIECE (16 * SF_KIB)

enum { NAME_SIZE_BYTES = 2, LENGTH_BYTES = 8 };

typedef struct query_writer {
    sf_job *job;
    sf_query_files *files;
    const sf_match_alphabet *alphabet;
    io_writer symbols, stops, table;
    uint64_t word, words; /* of stops: the one being filled, and how many are written */
    uint64_t start;       /* of the query being written */
    uint64_t gap;         /* the run of N that ends here */
    bool is_plain[256];   /* neither a stop nor N */
} query_writer;

static void write_words_before(query_writer *self, uint64_t word) {
    for (; self->words < word; self->words++, self->word = 0)
        io_writer_put(&self->stops, sizeof self->word, self->word);
}

static void add_stop(query_writer *self, uint64_t position) {
    write_words_before(self, position / 64);
    self->word |= (uint64_t)1 << position % 64;
}

static void end_query(query_writer *self) {
    sf_query_files *files = self->files;
    if (files->count == 0)
        return;
    io_writer_put(&self->table, LENGTH_BYTES, files->length - self->start);
    io_writer_put(&self->symbols, 1, 0);
    add_stop(self, files->length++);
    self->start = files->length;
    self->gap = 0;
}

/* One without a name is called by its number. */
static bool begin_query(void *state, const uint8_t *name, size_t name_bytes, uint64_t number) {
    query_writer *self = state;
    char digits[24];
    end_query(self);
    if (name_bytes == 0) {
        name_bytes = (size_t)snprintf(digits, sizeof digits, "%" PRIu64, number);
        name = (const uint8_t *)digits;
    }
    io_writer_put(&self->table, NAME_SIZE_BYTES, name_bytes);
    io_writer_write(&self->table, name, name_bytes);
    return ++self->files->count % 1024 != 0 || sf_alive(self->job);
}

static void note_stops_and_gaps(query_writer *self, const uint8_t *symbols, size_t count) {
    sf_query_files *files = self->files;
    for (size_t i = 0; i < count; i++) {
        bool breaks = self->alphabet->breaks[symbols[i]];
        if (breaks)
            add_stop(self, files->length + i);
        self->gap = breaks || self->is_plain[symbols[i]] ? 0 : self->gap + 1;
        files->longest_gap = io_max(files->longest_gap, self->gap);
    }
}

static bool append(void *state, const uint8_t *symbols, size_t count) {
    query_writer *self = state;
    const uint8_t *of_query = self->alphabet->of_query;
    for (size_t part; count > 0; symbols += part, count -= part) {
        part = io_min(count, PIECE);
        uint8_t *out = io_writer_reserve(&self->symbols, part);
        bool plain = true;
        for (size_t i = 0; i < part; i++) {
            uint8_t symbol = of_query[symbols[i]];
            out[i] = symbol;
            plain &= self->is_plain[symbol];
        }
        if (plain)
            self->gap = 0;
        else
            note_stops_and_gaps(self, out, part);
        self->files->length += part;
    }
    return true;
}

static bool write_strings(query_writer *self, const sufforge_patterns *source) {
    for (size_t i = 0; i < source->count; i++) {
        const char *string = source->strings ? source->strings[i] : NULL;
        if (!string)
            return sf_fail(self->job, SUFFORGE_ERROR_USAGE, "query %zu is NULL", i + 1);
        if (!begin_query(self, NULL, 0, i + 1) ||
            !append(self, (const uint8_t *)string,
                    source->lengths ? source->lengths[i] : strlen(string)))
            return false;
    }
    return true;
}

static bool write_lines(query_writer *self, sf_scanner *scanner) {
    for (int first; (first = sf_peek(scanner)) != SF_END_OF_TEXT; sf_skip_line(scanner)) {
        const uint8_t *data;
        if (first != '\n' && !begin_query(self, NULL, 0, scanner->line))
            return false;
        for (size_t bytes; (bytes = sf_take_from_line(scanner, SIZE_MAX, &data)) > 0;)
            append(self, data, bytes);
    }
    return true;
}

static bool write_file(query_writer *self, const sufforge_patterns *source) {
    sf_record_reader reader;
    sf_scanner *scanner = &reader.scanner;
    bool ok = sf_record_reader_open(&reader, self->job, &(sf_reader_options){.keep_case = true},
                                    (sf_record_sink){self, begin_query, append}) &&
              sf_lines_open(scanner, self->job, source->file, source->format, "read queries");
    if (ok && scanner->kind.format == SUFFORGE_FORMAT_FASTA)
        ok = sf_parse_fasta(&reader);
    else if (ok && scanner->kind.format == SUFFORGE_FORMAT_FASTQ)
        ok = sf_parse_fastq(&reader);
    else if (ok)
        ok = write_lines(self, scanner);
    sf_record_reader_close(&reader);
    return ok && sf_alive(self->job);
}

static bool start_file(sf_job *job, const char *name, io_file *file, io_writer *writer) {
    uint8_t *buffer = sf_alloc(job, STREAM_BYTES);
    if (!buffer || !sf_work_create(job, name, SF_TEMPORARY, 0, file))
        return false;
    io_writer_open(writer, job->queues, file, 0, buffer, STREAM_BYTES);
    return true;
}

static bool finish_file(bool ok, io_file *file, io_writer *writer) {
    uint64_t size = ok ? io_writer_tell(writer) : 0;
    return io_writer_close(writer) && ok && io_file_resize(file, size);
}

bool sf_query_files_write(sf_query_files *files, sf_job *job, const sufforge_patterns *source,
                          const sf_match_alphabet *alphabet) {
    query_writer self = {.job = job, .files = files, .alphabet = alphabet};
    size_t mark = sf_mark(job);
    *files = (sf_query_files){0};
    if ((unsigned)source->format > SUFFORGE_FORMAT_FASTQ)
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "a file of patterns is raw, FASTA or FASTQ");
    for (unsigned symbol = 0; symbol < 256; symbol++)
        self.is_plain[symbol] = !alphabet->breaks[symbol] && symbol != 'N' && symbol != 'n';
    bool ok = start_file(job, "queries", &files->symbols, &self.symbols) &&
              start_file(job, "queries.stops", &files->stops, &self.stops) &&
              start_file(job, "queries.table", &files->table, &self.table) &&
              write_strings(&self, source) && (!source->file || write_file(&self, source));
    if (ok) {
        end_query(&self);
        write_words_before(&self, io_div_up(files->length, 64));
    }
    ok = finish_file(ok, &files->symbols, &self.symbols);
    ok = finish_file(ok, &files->stops, &self.stops);
    ok = finish_file(ok, &files->table, &self.table);
    sf_release(job, mark);
    return ok;
}

void sf_query_files_close(sf_query_files *files) {
    io_file_close(&files->table);
    io_file_close(&files->stops);
    io_file_close(&files->symbols);
}

size_t sf_query_view_bytes(size_t symbols) {
    return io_read_room(symbols + 7) + io_read_room(symbols / 8 + 2);
}

bool sf_query_view_load(sf_query_files *files, io_queue *queue, sf_range range, uint8_t *buffer,
                        sf_view *view) {
    uint64_t from = range.from / 8 * 8;
    size_t count = range.to - from;
    io_ticket ticket = {0};
    *view = (sf_view){from, range.to,
                      io_queue_read(queue, &ticket, &files->symbols, buffer, count, from),
                      io_queue_read(queue, &ticket, &files->stops, buffer + io_read_room(count),
                                    io_div_up(count, 8), from / 8)};
    return io_queue_wait(queue, &ticket);
}

bool sf_query_entry_read(io_reader *table, sf_query_entry *entry) {
    const uint8_t *size = io_reader_take(table, NAME_SIZE_BYTES);
    size_t bytes = size ? io_min(io_load(size, NAME_SIZE_BYTES), SF_LONGEST_NAME) : 0;
    const uint8_t *rest = size ? io_reader_take(table, bytes + LENGTH_BYTES) : NULL;
    if (!rest)
        return false;
    memcpy(entry->name, rest, bytes);
    entry->name[bytes] = '\0';
    entry->length = io_load64(rest + bytes);
    return true;
}
