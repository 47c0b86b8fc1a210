#include "io/checksum.h"

#include <zlib.h>
#if SF_HAVE_DEFLATE
#include <libdeflate.h>
#endif

/* The polynomial is primitive, so shifts repeat with this period, and a shift can be undone. */
#define PERIOD ((uint64_t)UINT32_MAX)

uint32_t io_crc32(uint32_t crc, const void *data, size_t bytes) {
    if (bytes == 0)
        return crc;
#if SF_HAVE_DEFLATE
    return libdeflate_crc32(crc, data, bytes);
#else
    return (uint32_t)crc32_z(crc, data, bytes);
#endif
}

static uint32_t shift(uint32_t crc, uint64_t bytes) {
    return (uint32_t)crc32_combine(crc, 0, (z_off_t)(bytes % PERIOD));
}

uint32_t io_checksum_term(const void *data, size_t bytes, uint64_t offset) {
    return shift(io_crc32(0, data, bytes), PERIOD - (offset + bytes) % PERIOD);
}

uint32_t io_checksum_finish(uint32_t sum, uint64_t size) {
    return shift(sum, size);
}
