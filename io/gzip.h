/* Inflates a gzip source of any number of members, and lets no damage pass.
 *
 * Zero bytes may pad the end. Anything else that is not a whole member is a failure.
 *
 * zlib sees only the deflate streams; headers and trailers (RFC 1952) are read here. Up to 1.2.12,
 * zlib overruns the buffer for an extra field that spans two reads. And it checks a header's CRC
 * only along with the content's, which io_crc32 takes several times as fast. */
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
    uint32_t crc; /* of the member's header so far, and then of its content */
    bool in_member, padded;
    bool is_bgzf;         /* the member's first extra field says so */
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

/* Reports damage near an offset of the source. Returns false. */
bool io_gzip_fail(const io_source *source, const char *cause, uint64_t offset);

#endif
