/* Inflates a gzip source of any number of members, and lets no damage pass.
 *
 * Zero bytes may pad the end. Anything else that is not a whole member is a failure. */
#ifndef IO_GZIP_H
#define IO_GZIP_H

#include "io/source.h"

#include <zlib.h>

/* All zero is closed. An open one must not move. */
typedef struct io_gzip {
    io_source *source;
    uint8_t *buffer;
    size_t buffer_bytes;
    z_stream stream;
    gz_header header;
    uint8_t extra[2];  /* the tag of the header's first extra field */
    uint8_t recent[8]; /* the last bytes that zlib took: at a member's end, its trailer */
    uint32_t crc;      /* of the member so far */
    bool in_member, padded;
    bool lacks_end_block; /* the last member was BGZF, but not the empty one that ends a file */
} io_gzip;

/* Whether a file that starts with these bytes, all of it or at least three, is gzip. */
bool io_is_gzip(const uint8_t *head, size_t bytes);

/* Borrows the buffer, which holds the source's first `filled` bytes. */
IO_CHECKED bool io_gzip_open(io_gzip *gzip, io_source *source, uint8_t *buffer, size_t buffer_bytes,
                             size_t filled);
void io_gzip_close(io_gzip *gzip);

/* As io_source_read, for less than 4 GiB. */
IO_CHECKED bool io_gzip_read(io_gzip *gzip, uint8_t *buffer, size_t bytes, size_t *got);

#endif
