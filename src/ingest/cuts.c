#include "ingest/cuts.h"

#include "ingest/scanner.h"

/* The start of the next line, or `end`. */
static const uint8_t *next_line(const uint8_t *at, const uint8_t *end) {
    const uint8_t *newline = memchr(at, '\n', (size_t)(end - at));
    return newline ? newline + 1 : end;
}

/* Moves past a line, and counts its symbols or qualities. */
static size_t pass_line(const uint8_t **at, const uint8_t *end) {
    size_t count = 0;
    for (const uint8_t *next = next_line(*at, end); *at < next; ++*at)
        count += **at > ' ';
    return count;
}

/* The header after the record that has this one, or NULL. */
static const uint8_t *next_header(const uint8_t *header, const uint8_t *end) {
    const uint8_t *at = next_line(header, end);
    size_t symbols = 0;
    size_t qualities = 0;
    while (at < end && *at != '+' && *at != '@')
        symbols += pass_line(&at, end);
    if (at == end || *at == '@')
        return NULL;
    for (at = next_line(at, end); at < end && (qualities < symbols || *at <= ' ');)
        qualities += pass_line(&at, end);
    return at < end && qualities == symbols && *at == '@' ? at : NULL;
}

/* Wrapped qualities may start their lines with '@' and '+' by chance, but hardly so often. */
enum { CHECKED_RECORDS = 2 };

size_t sf_guess_fastq_cut(const uint8_t *text, size_t bytes) {
    const uint8_t *end = text + bytes;
    for (const uint8_t *line = next_line(text, end); line < end; line = next_line(line, end)) {
        const uint8_t *header = *line == '@' ? line : NULL;
        for (int record = 0; header && record < CHECKED_RECORDS; record++)
            header = next_header(header, end);
        if (header)
            return (size_t)(header - text);
    }
    return 0;
}

static size_t late_fastq_cut(const uint8_t *text, size_t bytes) {
    for (size_t tail = 2 * SF_KIB;; tail *= 2) {
        size_t from = bytes - io_min(tail, bytes);
        size_t cut = sf_guess_fastq_cut(text + from, bytes - from);
        if (cut > 0 || from == 0)
            return cut > 0 ? from + cut : 0;
    }
}

/* A letter in a line of symbols means the same at the start of a line. */
static bool ends_in_sequence(const uint8_t *line, size_t bytes) {
    return bytes > 0 && sf_is_letter(line[0]) && sf_is_letter(line[bytes - 1]) &&
           !memchr(line, ';', bytes) && !memchr(line, '\r', bytes);
}

size_t sf_late_cut(sufforge_format format, const uint8_t *text, size_t bytes) {
    if (format == SUFFORGE_FORMAT_RAW)
        return bytes;
    if (format == SUFFORGE_FORMAT_FASTQ)
        return late_fastq_cut(text, bytes);
    const uint8_t *newline = memrchr(text, '\n', bytes);
    size_t line = newline ? (size_t)(newline - text) + 1 : 0;
    bool inside = format == SUFFORGE_FORMAT_FASTA && ends_in_sequence(text + line, bytes - line);
    return inside ? bytes - 1 : line;
}
