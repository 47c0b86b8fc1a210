#include "ingest/scanner.h"

#include "ingest/foreign.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum { FIRST_HALF = 0xd800, SECOND_HALF = 0xdc00, HALF_BITS = 10 };

bool sf_scanner_init(sf_scanner *scanner, sf_job *job) {
    *scanner = (sf_scanner){.decoded = sf_alloc(job, SF_SPAN_BYTES)};
    return sf_block_reader_init(&scanner->input, job) && scanner->decoded;
}

void sf_scanner_destroy(sf_scanner *scanner) {
    sf_block_reader_destroy(&scanner->input);
}

void sf_scanner_open_block(sf_scanner *scanner, sf_block text, uint64_t origin) {
    scanner->next = scanner->end = scanner->decoded;
    scanner->line = 1;
    scanner->origin = origin;
    scanner->rest = text;
    scanner->surrogate = 0;
    scanner->after_cr = false;
    scanner->tentative = true;
}

bool sf_scanner_open(sf_scanner *scanner, const char *path, sf_range range, sf_input_head *head) {
    sf_scanner_open_block(scanner, (sf_block){0}, range.from);
    scanner->tentative = range.to != IO_TO_THE_END && scanner->kind.format == SUFFORGE_FORMAT_FASTQ;
    return sf_block_reader_open(&scanner->input, path, range, head);
}

bool sf_scanner_open_and_detect(sf_scanner *scanner, const char *path, sufforge_format wanted) {
    sf_input_head head;
    if (!sf_scanner_open(scanner, path, SF_WHOLE_FILE, &head))
        return false;
    head.is_for_build = scanner->is_for_build;
    if (!sf_detect_format(scanner->input.job, wanted, &head, &scanner->kind))
        return false;
    if (scanner->kind.foreign && !scanner->is_for_build)
        sf_warn_of_foreign(scanner->input.job, path, scanner->kind, false);
    return true;
}

static uint8_t *put_utf8(uint8_t *out, unsigned code) {
    static const uint8_t first_byte[] = {0, 0xc0, 0xe0, 0xf0};
    unsigned more = (unsigned)((code >= 0x80) + (code >= 0x800) + (code >= 0x10000));
    *out++ = (uint8_t)(first_byte[more] | code >> 6 * more);
    while (more-- > 0)
        *out++ = (uint8_t)(0x80 | (code >> 6 * more & 0x3f));
    return out;
}

/* Half a pair or half a unit becomes invalid UTF-8, which the parsers refuse where it matters. */
static sf_block decode_utf16(sf_scanner *scanner, sf_block units) {
    size_t high = scanner->kind.encoding == SF_UTF16_LE;
    uint8_t *out = scanner->decoded;
    for (size_t at = 0; at + 2 <= units.bytes; at += 2) {
        unsigned code = (unsigned)units.data[at + high] << 8 | units.data[at + 1 - high];
        unsigned first = scanner->surrogate;
        if (first && code >> HALF_BITS == SECOND_HALF >> HALF_BITS)
            code = 0x10000 + ((first - FIRST_HALF) << HALF_BITS) + (code - SECOND_HALF);
        else if (first)
            out = put_utf8(out, first);
        scanner->surrogate = code >> HALF_BITS == FIRST_HALF >> HALF_BITS ? code : 0;
        if (!scanner->surrogate)
            out = put_utf8(out, code);
    }
    if (units.bytes % 2 != 0)
        *out++ = 0xff;
    return (sf_block){scanner->decoded, (size_t)(out - scanner->decoded)};
}

/* Turns CR and CRLF into LF, in place, and returns the new length. */
static size_t unify_line_ends(sf_block text, bool *after_cr) {
    const uint8_t *in = text.data;
    const uint8_t *end = in + text.bytes;
    uint8_t *out = text.data;
    while (in < end) {
        in += *after_cr && *in == '\n';
        const uint8_t *cr = memchr(in, '\r', (size_t)(end - in));
        size_t bytes = (size_t)((cr ? cr : end) - in);
        if (out != in)
            memmove(out, in, bytes);
        out += bytes;
        *after_cr = cr != NULL;
        if (!cr)
            break;
        *out++ = '\n';
        in = cr + 1;
    }
    return (size_t)(out - text.data);
}

bool sf_scanner_refill(sf_scanner *scanner) {
    /* Whole UTF-16 units, enough for a byte-order mark and few enough to fit once decoded. */
    size_t most = 2 + 2 * sf_limit(scanner->input.job, SF_SPAN_BYTES / 4);
    while (scanner->next == scanner->end) {
        if (scanner->rest.bytes == 0)
            scanner->rest = sf_block_reader_next(&scanner->input);
        sf_block span = {scanner->rest.data, io_min(scanner->rest.bytes, most)};
        if (span.bytes == 0)
            return false;
        scanner->rest.data += span.bytes;
        scanner->rest.bytes -= span.bytes;
        if (scanner->kind.encoding != SF_UTF8)
            span = decode_utf16(scanner, span);
        scanner->next = span.data;
        scanner->end = span.data + unify_line_ends(span, &scanner->after_cr);
    }
    return true;
}

void sf_skip_mark(sf_scanner *scanner) {
    if (sf_peek(scanner) == 0xef && scanner->end - scanner->next >= 3 &&
        memcmp(scanner->next, "\xef\xbb\xbf", 3) == 0)
        scanner->next += 3;
}

static bool skip_byte(sf_scanner *scanner, int byte) {
    bool found = sf_peek(scanner) == byte;
    scanner->next += found;
    return found;
}

int sf_skip_space(sf_scanner *scanner) {
    for (;;) {
        int byte = sf_peek(scanner);
        if (byte != '\n' && byte != 0xef && !sf_is_blank(byte))
            return byte;
        scanner->next++;
        scanner->line += byte == '\n';
        if (byte == 0xef && !(skip_byte(scanner, 0xbb) && skip_byte(scanner, 0xbf)))
            return byte;
    }
}

int sf_skip_comments(sf_scanner *scanner) {
    int first;
    while ((first = sf_skip_space(scanner)) == ';')
        sf_skip_line(scanner);
    return first;
}

size_t sf_take_from_line(sf_scanner *scanner, size_t most, const uint8_t **data) {
    int first = sf_peek(scanner);
    if (first == SF_END_OF_TEXT || first == '\n')
        return 0;
    size_t bytes = io_min(most, (size_t)(scanner->end - scanner->next));
    const uint8_t *line_end = memchr(scanner->next, '\n', bytes);
    *data = scanner->next;
    scanner->next = line_end ? line_end : scanner->next + bytes;
    return (size_t)(scanner->next - *data);
}

void sf_skip_line(sf_scanner *scanner) {
    const uint8_t *data;
    while (sf_take_from_line(scanner, SIZE_MAX, &data) > 0) {
    }
    scanner->line += skip_byte(scanner, '\n');
}

/* A scanner that began inside a file learns its true line only when a message needs it. */
static uint64_t lines_before(const sf_scanner *scanner) {
    io_source source;
    sf_block text = {scanner->decoded, 0};
    uint64_t lines = 0;
    bool after_cr = false;
    if (scanner->origin == 0 ||
        !sf_open_uncounted(scanner->input.job, scanner->input.source.name, &source))
        return 0;
    io_source_select(&source, 0, scanner->origin);
    while (io_source_read(&source, text.data, SF_SPAN_BYTES, &text.bytes) && text.bytes > 0)
        for (size_t left = unify_line_ends(text, &after_cr); left > 0; left--)
            lines += text.data[left - 1] == '\n';
    io_source_close(&source);
    return lines;
}

bool sf_refuse(const sf_scanner *scanner, const char *format, ...) {
    static const char *const doubts[] = {
        [SF_BY_OPTION] = "as --format says",
        [SF_BY_EXTENSION] = "for its extension; if it is not, give --format",
        [SF_BY_CONTENT] = "for its first character; --format raw takes any file as it is"};
    if (scanner->tentative)
        return false;
    char problem[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    return sf_fail(scanner->input.job, SUFFORGE_ERROR_INPUT,
                   "'%s', line %" PRIu64 ": %s (read as %s %s)", scanner->input.source.name,
                   lines_before(scanner) + scanner->line, problem,
                   sf_format_title(scanner->kind.format), doubts[scanner->kind.evidence]);
}
