#include "io/gzip.h"

#include "io/checksum.h"

#include <stdio.h>

enum { FIRST_MAGIC = 0x1f, SECOND_MAGIC = 0x8b };

/* The fixed part of a header, and its flags. */
enum { FIXED_BYTES = 10, FLAGS_AT = 3 };
enum { HAS_CRC = 2, HAS_EXTRA = 4, HAS_NAME = 8, HAS_COMMENT = 16, UNKNOWN_FLAGS = 0xe0 };

bool io_is_gzip(const uint8_t *head, size_t bytes) {
    return bytes >= 2 && head[0] == FIRST_MAGIC && head[1] == SECOND_MAGIC &&
           (bytes == 2 || head[2] == Z_DEFLATED);
}

bool io_gzip_open(io_gzip *gzip, io_source *source, uint8_t *buffer, size_t buffer_bytes,
                  size_t filled) {
    *gzip = (io_gzip){.buffer_bytes = buffer_bytes, .stream = {.avail_in = (uInt)filled}};
    gzip->buffer = gzip->stream.next_in = buffer;
    if (inflateInit2(&gzip->stream, -MAX_WBITS) != Z_OK)
        return io_fail(source->io, ENOMEM, "inflate", source->name);
    gzip->source = source;
    return true;
}

void io_gzip_close(io_gzip *gzip) {
    if (gzip->source)
        (void)inflateEnd(&gzip->stream);
    *gzip = (io_gzip){0};
}

bool io_gzip_fail(const io_source *source, const char *cause, uint64_t offset) {
    char problem[192];
    (void)snprintf(problem, sizeof problem,
                   "is a damaged gzip file (%s, near byte %llu); download or copy it again", cause,
                   (unsigned long long)offset);
    return io_fail_data(source->io, source->name, problem);
}

static bool damaged(const io_gzip *gzip, const char *cause) {
    return io_gzip_fail(gzip->source, cause, gzip->source->next - gzip->stream.avail_in);
}

static bool truncated(const io_gzip *gzip) {
    return io_fail_data(gzip->source->io, gzip->source->name,
                        "is a truncated gzip file; download or copy it again");
}

/* Afterwards there is input, unless the source has ended. */
static bool refill(io_gzip *gzip) {
    size_t filled;
    if (gzip->stream.avail_in > 0)
        return true;
    if (!io_source_read(gzip->source, gzip->buffer, gzip->buffer_bytes, &filled))
        return false;
    gzip->stream.next_in = gzip->buffer;
    gzip->stream.avail_in = (uInt)filled;
    return true;
}

/* Takes bytes of a header or trailer, and adds them to the CRC. A NULL `out` drops them. */
static bool take(io_gzip *gzip, uint8_t *out, size_t bytes) {
    z_stream *stream = &gzip->stream;
    for (size_t done = 0, step; done < bytes; done += step) {
        if (!refill(gzip))
            return false;
        step = io_min(bytes - done, stream->avail_in);
        if (step == 0)
            return truncated(gzip);
        if (out)
            memcpy(out + done, stream->next_in, step);
        gzip->crc = io_crc32(gzip->crc, stream->next_in, step);
        stream->next_in += step;
        stream->avail_in -= (uInt)step;
    }
    return true;
}

static bool read_extra(io_gzip *gzip) {
    uint8_t length[2] = {0};
    uint8_t tag[2] = {0};
    if (!take(gzip, length, sizeof length))
        return false;
    size_t bytes = io_load(length, sizeof length);
    size_t tag_bytes = io_min(bytes, sizeof tag);
    bool ok = take(gzip, tag, tag_bytes) && take(gzip, NULL, bytes - tag_bytes);
    gzip->is_bgzf = memcmp(tag, "BC", sizeof tag) == 0;
    return ok;
}

static bool skip_string(io_gzip *gzip) {
    for (uint8_t byte = 1; byte != 0;)
        if (!take(gzip, &byte, 1))
            return false;
    return true;
}

static bool check_header_crc(io_gzip *gzip) {
    uint16_t found = (uint16_t)gzip->crc;
    uint8_t listed[2] = {0};
    return take(gzip, listed, sizeof listed) &&
           (io_load(listed, sizeof listed) == found || damaged(gzip, "wrong header CRC"));
}

static bool read_header(io_gzip *gzip) {
    uint8_t fixed[FIXED_BYTES] = {0};
    gzip->crc = 0;
    gzip->is_bgzf = false;
    if (!take(gzip, fixed, sizeof fixed))
        return false;
    unsigned flags = fixed[FLAGS_AT];
    if (!io_is_gzip(fixed, sizeof fixed) || flags & UNKNOWN_FLAGS)
        return damaged(gzip, "wrong header");
    return (!(flags & HAS_EXTRA) || read_extra(gzip)) &&
           (!(flags & HAS_NAME) || skip_string(gzip)) &&
           (!(flags & HAS_COMMENT) || skip_string(gzip)) &&
           (!(flags & HAS_CRC) || check_header_crc(gzip));
}

/* Skips padding, or begins a member. There is input. */
static bool between_members(io_gzip *gzip) {
    z_stream *stream = &gzip->stream;
    for (; stream->avail_in > 0 && *stream->next_in == 0; stream->next_in++, stream->avail_in--)
        gzip->padded = true;
    if (stream->avail_in == 0)
        return true;
    /* Zeros before a member may be another member, wiped. */
    if (gzip->padded || *stream->next_in != FIRST_MAGIC)
        return damaged(gzip, "stray bytes after a member");
    if (!read_header(gzip))
        return false;
    gzip->crc = 0;
    gzip->in_member = true;
    return inflateReset(stream) == Z_OK ||
           io_fail(gzip->source->io, EINVAL, "inflate", gzip->source->name);
}

static bool end_member(io_gzip *gzip) {
    uint32_t found = gzip->crc;
    uint8_t trailer[8] = {0};
    gzip->in_member = false;
    gzip->lacks_end_block = gzip->is_bgzf && gzip->stream.total_out > 0;
    if (!take(gzip, trailer, sizeof trailer))
        return false;
    if (io_load(trailer, 4) != found)
        return damaged(gzip, "wrong CRC");
    return io_load(trailer + 4, 4) == (uint32_t)gzip->stream.total_out ||
           damaged(gzip, "wrong length");
}

static bool inflate_some(io_gzip *gzip) {
    z_stream *stream = &gzip->stream;
    const uint8_t *out = stream->next_out;
    int result = inflate(stream, Z_NO_FLUSH);
    gzip->crc = io_crc32(gzip->crc, out, (size_t)(stream->next_out - out));
    switch (result) {
    case Z_OK:
        return true;
    case Z_STREAM_END:
        return end_member(gzip);
    case Z_BUF_ERROR:
        return truncated(gzip);
    case Z_MEM_ERROR:
        return io_fail(gzip->source->io, ENOMEM, "inflate", gzip->source->name);
    default:
        return damaged(gzip, stream->msg ? stream->msg : "invalid data");
    }
}

bool io_gzip_read(io_gzip *gzip, uint8_t *buffer, size_t bytes, size_t *got) {
    z_stream *stream = &gzip->stream;
    stream->next_out = buffer;
    stream->avail_out = (uInt)bytes;
    while (stream->avail_out > 0) {
        if (!refill(gzip))
            return false;
        if (stream->avail_in == 0 && !gzip->in_member)
            break;
        if (!(gzip->in_member ? inflate_some(gzip) : between_members(gzip)))
            return false;
    }
    *got = bytes - stream->avail_out;
    return true;
}
