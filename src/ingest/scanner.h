/* A file, plain or gzip, seen as UTF-8 text whose lines end in '\n', whatever its encoding and line
 * ends were.
 *
 * No line is ever held whole. A parser works on the span from `next` to `end`, and asks for
 * another when that is used up. A failure looks like the end of the text: ask sf_alive. */
#ifndef SF_INGEST_SCANNER_H
#define SF_INGEST_SCANNER_H

#include "ingest/block_reader.h"

/* The longest span. */
#define SF_SPAN_BYTES (64 * SF_KIB)

enum { SF_END_OF_TEXT = -1 };

typedef struct sf_scanner {
    const uint8_t *next, *end; /* followed by slack */
    uint64_t line;             /* of `next`, from 1; whoever passes a '\n' counts it */

    sf_block_reader input;
    sf_input_kind kind;
    uint64_t origin;    /* the file offset at which the input began */
    sf_block rest;      /* of the input's current block */
    uint8_t *decoded;   /* of SF_SPAN_BYTES, for UTF-16 */
    unsigned surrogate; /* the first half of a UTF-16 pair, or 0 */
    bool after_cr;
    bool is_for_build; /* its owner then warns of foreign files, once for each format */
    bool tentative;    /* the text may be wrongly cut, so a refusal is not the job's failure */
} sf_scanner;

/* Takes about 1.4 MiB from the arena. The scanner then serves any number of files, and must not
 * move. Destroy it whether or not this succeeds; that is safe on one that is all zero. */
IO_CHECKED bool sf_scanner_init(sf_scanner *scanner, sf_job *job);
void sf_scanner_destroy(sf_scanner *scanner);

/* Starts on a file as sf_block_reader_open does. The caller sets `kind`, and closes `input` before
 * the next. */
IO_CHECKED bool sf_scanner_open(sf_scanner *scanner, const char *path, sf_range range,
                                sf_input_head *head);

/* Starts on bytes in memory that began at `origin`, tentatively. `input` must be closed. */
void sf_scanner_open_block(sf_scanner *scanner, sf_block text, uint64_t origin);

/* As sf_scanner_open for a whole file, and sets `kind` by sf_detect_format. */
IO_CHECKED bool sf_scanner_open_and_detect(sf_scanner *scanner, const char *path,
                                           sufforge_format wanted);

/* Replaces a span that is used up. False at the end. */
bool sf_scanner_refill(sf_scanner *scanner);

IO_INLINE int sf_peek(sf_scanner *scanner) {
    return scanner->next < scanner->end || sf_scanner_refill(scanner) ? *scanner->next
                                                                      : SF_END_OF_TEXT;
}

enum { SF_CASE_BIT = 0x20 };

IO_INLINE bool sf_is_letter(int byte) {
    return (unsigned)((byte | SF_CASE_BIT) - 'a') < 26;
}

IO_INLINE bool sf_is_blank(int byte) {
    return byte == ' ' || byte == '\t' || byte == '\v' || byte == '\f';
}

/* Skips blanks within the line, and peeks. */
IO_INLINE int sf_skip_blanks(sf_scanner *scanner) {
    while (sf_is_blank(sf_peek(scanner)))
        scanner->next++;
    return sf_peek(scanner);
}

/* Skips the byte-order mark at the start of the text, if there is one. */
void sf_skip_mark(sf_scanner *scanner);

/* Skips blanks, empty lines and byte-order marks (which `cat` leaves inside a file), and peeks.
 * Where something else starts like a mark, that start is lost and 0xef is returned. */
int sf_skip_space(sf_scanner *scanner);

/* As sf_skip_space, and skips lines that start with ';' too. */
int sf_skip_comments(sf_scanner *scanner);

/* Takes up to `most` bytes of the line, without its '\n'. Returns 0 at the line's end. */
size_t sf_take_from_line(sf_scanner *scanner, size_t most, const uint8_t **data);

/* Skips the rest of the line, and its '\n'. */
void sf_skip_line(sf_scanner *scanner);

/* Refuses the input, naming the file and the scanner's line before the problem. Returns false. */
SF_PRINTF(2) bool sf_refuse(const sf_scanner *scanner, const char *format, ...);

#endif
