/* A feed seen as UTF-8 text whose lines end in '\n', whatever its encoding and line ends were.
 *
 * No line is ever held whole. A parser works on the span from `next` to `end`, and asks for
 * another when that is used up. A failure looks like the end of the text: ask sf_alive. */
#ifndef SF_INGEST_SCANNER_H
#define SF_INGEST_SCANNER_H

#include "ingest/feed.h"
#include "ingest/format.h"

/* The longest span. */
#define SF_SPAN_BYTES (64 * SF_KIB)

enum { SF_END_OF_TEXT = -1 };

typedef struct sf_scanner {
    const uint8_t *next, *end; /* followed by slack */
    uint64_t line;             /* of `next`, from 1; whoever passes a '\n' counts it */

    sf_feed *feed;
    sf_input_kind kind;
    uint64_t origin; /* the file offset at which the feed began */
    sf_block rest;   /* of the feed's block */
    uint8_t *decoded;
    unsigned surrogate; /* the first half of a UTF-16 pair, or 0 */
    bool after_cr;
} sf_scanner;

/* `buffer` holds SF_SPAN_BYTES, for decoding. */
void sf_scanner_open(sf_scanner *scanner, sf_feed *feed, sf_input_kind kind, uint64_t origin,
                     uint8_t *buffer);

/* Replaces a span that is used up. False at the end. */
bool sf_scanner_refill(sf_scanner *scanner);

IO_INLINE int sf_peek(sf_scanner *scanner) {
    return scanner->next < scanner->end || sf_scanner_refill(scanner) ? *scanner->next
                                                                      : SF_END_OF_TEXT;
}

IO_INLINE bool sf_is_blank(int byte) {
    return byte == ' ' || byte == '\t' || byte == '\v' || byte == '\f';
}

/* Skips the byte-order mark at the start of the text, if there is one. */
void sf_skip_mark(sf_scanner *scanner);

/* Skips blanks, empty lines and byte-order marks (which `cat` leaves inside a file), and peeks.
 * Where something else starts like a mark, that start is lost and 0xef is returned. */
int sf_skip_space(sf_scanner *scanner);

/* Takes up to `most` bytes of the line, without its '\n'. Returns 0 at the line's end. */
size_t sf_take_from_line(sf_scanner *scanner, size_t most, const uint8_t **data);

/* Skips the rest of the line, and its '\n'. */
void sf_skip_line(sf_scanner *scanner);

/* Refuses the input, naming the file and the scanner's line before the problem. Returns false. */
SF_PRINTF(2) bool sf_refuse(const sf_scanner *scanner, const char *format, ...);

#endif
