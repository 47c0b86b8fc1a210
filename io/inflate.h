/* Inflates a gzip file from the middle, so that several threads can each take a part.
 *
 * A deflate stream copies from its last 32 KiB, the window, which is unknown in the middle. So the
 * output is 16 bits wide, and a value from 256 up stands for a byte of that window, to be looked up
 * once the part before is done (Kerbiriou and Chikhi, "Parallel decompression of gzip-compressed
 * files and random access to DNA sequences", 2019).
 *
 * Parts begin and end at entry points: the start of the file, and then the members of a BGZF file,
 * or the dynamic blocks of any other that do not end a member. The search for one can err, so a
 * part counts only if the one before it ends where it begins.
 *
 * Only ordinary files are understood. For the rest, and to name any damage, there is io/gzip.h. */
#ifndef IO_INFLATE_H
#define IO_INFLATE_H

#include "io/deflate_codes.h"
#include "io/source.h"

enum {
    IO_WINDOW = 1 << 15,
    IO_INFLATE_SLACK = 1024, /* after the input, in bytes, and after the output, in values */
    IO_MOST_MEMBERS = 128,   /* that end in one output */
};

typedef enum io_inflate_end {
    IO_INFLATE_GOES_ON, /* never returned */
    IO_INFLATE_STOPPED, /* at an entry point */
    IO_INFLATE_FULL,
    IO_INFLATE_ENDED,   /* with the file */
    IO_INFLATE_GAVE_UP, /* on something damaged or unusual, or on a failed read */
} io_inflate_end;

typedef struct io_member_end {
    size_t at;          /* in the output */
    uint32_t crc, size; /* as its trailer gives them */
} io_member_end;

typedef struct io_inflater {
    /* The caller sets these. */
    io_source source; /* a regular file */
    bool is_bgzf;
    uint8_t *input;
    size_t input_room; /* at least 3 * IO_INFLATE_SLACK */
    uint16_t *output;  /* with room for IO_WINDOW values before it */
    size_t output_room;

    uint64_t bit; /* of the file, that is read next */
    size_t count; /* of the output */
    io_member_end members[IO_MOST_MEMBERS];
    size_t member_count;

    uint64_t stop;        /* the part ends at the first entry point from this byte on */
    uint64_t input_from;  /* the file offset of the input */
    uint64_t input_bytes; /* followed by zeros */
    enum { IO_AT_MEMBER, IO_AT_BLOCK, IO_IN_STORED, IO_IN_CODED, IO_AT_TRAILER } state;
    bool last_block, in_bgzf_member;
    size_t stored_bytes; /* that are left */
    io_block_codes codes;
} io_inflater;

/* Whether a member that starts with these bytes is BGZF. */
bool io_is_bgzf(const uint8_t *head, size_t bytes);

/* Begins a part at an entry point. */
void io_inflate_start(io_inflater *self, uint64_t bit, uint64_t stop);

/* Begins one at the first entry point that seems to lie in these bytes. False if there is none. */
bool io_inflate_search(io_inflater *self, uint64_t from, uint64_t stop);

/* Makes a new output, whose window is all that came before it. Go on only after IO_INFLATE_FULL. */
io_inflate_end io_inflate_next(io_inflater *self);

/* What the values of an output stand for. */
typedef struct io_byte_values {
    uint8_t bytes[256 + IO_WINDOW];
} io_byte_values;

/* Takes the values from the window before the output, and moves the window past the output. */
void io_inflate_slide(const io_inflater *self, uint8_t window[IO_WINDOW], io_byte_values *values);

/* Turns the output into bytes, which may overwrite it if they start 8 bytes or more before it. */
void io_inflate_resolve(const io_inflater *self, const io_byte_values *values, uint8_t *bytes);

#endif
