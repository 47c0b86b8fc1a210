/* FASTA and FASTQ. */
#include "ingest/parsers.h"

#include <inttypes.h>

typedef uint8_t byte_vector __attribute__((vector_size(16)));
typedef uint64_t word_vector __attribute__((vector_size(16)));

/* Copies a vector of bytes under the mask, and returns how many letters it starts with. */
IO_INLINE size_t copy_letters(uint8_t *to, const uint8_t *from, uint8_t mask) {
    byte_vector bytes;
    memcpy(&bytes, from, sizeof bytes);
    word_vector others = (word_vector)((bytes | SF_CASE_BIT) - 'a' >= 26);
    bytes &= mask;
    memcpy(to, &bytes, sizeof bytes);
    if (!(others[0] | others[1]))
        return sizeof bytes;
    return (size_t)(others[0] ? __builtin_ctzll(others[0]) : 64 + __builtin_ctzll(others[1])) / 8;
}

/* Prose that happens to start with '>' must not pass for FASTA, so a guess allows less. */
static bool is_other_symbol(uint8_t byte, sf_evidence evidence) {
    if (evidence == SF_BY_CONTENT)
        return (byte >= '0' && byte <= '9') || byte == '*' || byte == '-' || byte == '.';
    return byte > ' ' && byte <= '~' && byte != '>' && byte != '@' && byte != ';';
}

/* Moves the span's symbols to `reader->cleaned`, and returns their number. It runs on through
 * lines that start with a letter, and stops at any other line end or at what is no symbol. */
static size_t clean_span(sf_record_reader *reader) {
    sf_scanner *scanner = &reader->scanner;
    const uint8_t *in = scanner->next;
    const uint8_t *end = scanner->end;
    uint8_t *out = reader->cleaned;
    uint8_t mask = reader->options.keep_case ? 0xff : (uint8_t)~SF_CASE_BIT;
    uint64_t lines = 0;
    while (in < end) {
        size_t letters = copy_letters(out, in, mask);
        if (letters == sizeof(byte_vector) && in + sizeof(byte_vector) <= end) {
            in += sizeof(byte_vector);
            out += sizeof(byte_vector);
            continue;
        }
        letters = io_min(letters, (size_t)(end - in));
        in += letters;
        out += letters;
        if (in == end)
            break;
        if (*in == '\n' && in + 1 < end && sf_is_letter(in[1]))
            lines++;
        else if (is_other_symbol(*in, scanner->kind.evidence))
            *out++ = *in;
        else if (!sf_is_blank(*in))
            break;
        in++;
    }
    scanner->next = in;
    scanner->line += lines;
    return (size_t)(out - reader->cleaned);
}

static bool refuse_symbol(const sf_scanner *scanner, int byte) {
    if (byte == '>' || byte == '@')
        return sf_refuse(scanner,
                         "'%c' inside a sequence line, as when files without a final newline are "
                         "joined; start each header on a line of its own",
                         byte);
    if (byte > ' ' && byte <= '~')
        return sf_refuse(scanner, "'%c' is unlikely in a sequence; if it is meant, give --format",
                         byte);
    return sf_refuse(scanner,
                     "byte 0x%02x in a sequence, which must be printable ASCII; remove it, or "
                     "download the file again",
                     (unsigned)byte);
}

/* Passes on one sequence line or more, and adds their symbols to `*length`. */
static bool read_symbols(sf_record_reader *reader, uint64_t *length) {
    sf_scanner *scanner = &reader->scanner;
    while (sf_peek(scanner) != SF_END_OF_TEXT) {
        size_t count = clean_span(reader);
        *length += count;
        if (!reader->sink.append(reader->sink.state, reader->cleaned, count))
            return false;
        if (scanner->next < scanner->end)
            return *scanner->next == '\n' || *scanner->next == ';' ||
                   refuse_symbol(scanner, *scanner->next);
    }
    return true;
}

/* Reads a line of a FASTA record that starts with '!'. It is a comment unless all of it is symbols,
 * as in an alignment that marks frameshifts so. A long line is judged by its start. */
static bool read_marked_line(sf_record_reader *reader, uint64_t *length) {
    sf_scanner *scanner = &reader->scanner;
    size_t count = 0;
    bool has_letter = false;
    for (int byte; count < SF_LONGEST_NAME &&
                   ((byte = sf_peek(scanner)) == '!' || sf_is_plain_symbol((unsigned)byte));
         scanner->next++) {
        bool folds = sf_is_letter(byte) && !reader->options.keep_case;
        has_letter |= sf_is_letter(byte);
        reader->cleaned[count++] = (uint8_t)(folds ? byte & ~SF_CASE_BIT : byte);
    }
    int after = sf_skip_blanks(scanner);
    if (!has_letter || (count < SF_LONGEST_NAME && after != '\n' && after != SF_END_OF_TEXT)) {
        sf_skip_line(scanner);
        return true;
    }
    *length += count;
    return reader->sink.append(reader->sink.state, reader->cleaned, count) &&
           read_symbols(reader, length);
}

/* Reads up to a line that starts with '>', '@' or '+', or to the end, and peeks into `*first`. */
static bool read_sequence(sf_record_reader *reader, uint64_t *length, int *first) {
    sf_scanner *scanner = &reader->scanner;
    bool is_fasta = scanner->kind.format == SUFFORGE_FORMAT_FASTA;
    for (*length = 0;;) {
        *first = sf_skip_comments(scanner);
        if (*first == SF_END_OF_TEXT || *first == '>' || *first == '@' || *first == '+')
            return true;
        if (is_fasta && *first == '#') {
            sf_skip_line(scanner);
            continue;
        }
        if (*first == '#' || *first == '<' || *first > '~')
            return sf_refuse_start(scanner, *first, "a sequence");
        if (!(is_fasta && *first == '!' ? read_marked_line : read_symbols)(reader, length))
            return false;
    }
}

/* Begins a record named by the header's first word. */
static bool read_header(sf_record_reader *reader) {
    sf_scanner *scanner = &reader->scanner;
    size_t bytes = 0;
    scanner->next++;
    sf_skip_blanks(scanner);
    for (int byte; (byte = sf_peek(scanner)) != SF_END_OF_TEXT; scanner->next++) {
        if (byte <= ' ' && (byte == '\n' || sf_is_blank(byte)))
            break;
        if (bytes == SF_LONGEST_NAME)
            return sf_refuse(scanner,
                             "the name is longer than %d bytes; shorten the header's first word",
                             SF_LONGEST_NAME);
        reader->cleaned[bytes++] = (uint8_t)byte;
    }
    uint64_t line = scanner->line;
    sf_skip_line(scanner);
    return reader->sink.begin(reader->sink.state, reader->cleaned, bytes, line);
}

bool sf_parse_fasta(sf_record_reader *reader) {
    sf_scanner *scanner = &reader->scanner;
    uint64_t length;
    int first;
    if (scanner->origin == 0) {
        while ((first = sf_skip_comments(scanner)) == '#' || first == '!')
            sf_skip_line(scanner);
    } else if (!read_sequence(reader, &length, &first)) {
        return false;
    }
    while (first == '>')
        if (!read_header(reader) || !read_sequence(reader, &length, &first))
            return false;
    return first == SF_END_OF_TEXT ||
           sf_refuse_start(scanner, first, "a header that starts with '>'");
}

/* Counts a line's qualities, and stops at its end. */
static uint64_t count_qualities(sf_scanner *scanner) {
    uint64_t total = 0;
    const uint8_t *data;
    for (size_t bytes; (bytes = sf_take_from_line(scanner, UINT8_MAX, &data)) > 0;) {
        uint8_t count = 0; /* as narrow as the data, so that the loop is vectorised well */
        for (size_t i = 0; i < bytes; i++)
            count = (uint8_t)(count + (data[i] > ' '));
        total += count;
    }
    return total;
}

/* A quality line may start with any character, so only the count tells where they end. */
static bool skip_qualities(sf_scanner *scanner, uint64_t length) {
    uint64_t first_line = scanner->line;
    uint64_t count = 0;
    uint64_t before_header = UINT64_MAX; /* the count where a later line looked like a header */
    for (; count < length && sf_peek(scanner) != SF_END_OF_TEXT; sf_skip_line(scanner)) {
        if (scanner->line > first_line && *scanner->next == '@')
            before_header = io_min(before_header, count);
        count += count_qualities(scanner);
    }
    if (count == length && before_header == UINT64_MAX)
        return true;
    int after = sf_skip_comments(scanner);
    if (count == length && (after == '@' || after == SF_END_OF_TEXT))
        return true;
    scanner->line = first_line;
    return sf_refuse(scanner,
                     "%" PRIu64 " qualities for %" PRIu64 " symbols: the record is truncated or "
                     "damaged; correct it, or download the file again",
                     io_min(count, before_header), length);
}

bool sf_parse_fastq(sf_record_reader *reader) {
    sf_scanner *scanner = &reader->scanner;
    for (int first; (first = sf_skip_comments(scanner)) != SF_END_OF_TEXT;) {
        uint64_t length;
        if (first != '@')
            return sf_refuse_start(scanner, first, "a header that starts with '@'");
        if (!read_header(reader) || !read_sequence(reader, &length, &first))
            return false;
        if (first != '+')
            return sf_refuse(scanner,
                             "the '+' line and the qualities are missing: the record is "
                             "truncated or damaged; correct it, or download the file again");
        sf_skip_line(scanner);
        if (!skip_qualities(scanner, length))
            return false;
    }
    return true;
}
