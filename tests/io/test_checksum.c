#include "io/checksum.h"
#include "support/oracle.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <zlib.h>

Test(checksum, is_the_crc_of_gzip) {
    cr_assert_eq(io_crc32(0, "123456789", 9), 0xcbf43926);
    cr_assert_eq(io_crc32(io_crc32(0, "1234", 4), "56789", 5), 0xcbf43926);
    cr_assert_eq(io_crc32(7, NULL, 0), 7);
    cr_assert_eq(io_checksum_finish(0, 0), 0);
}

Test(checksum, comes_from_pieces_of_any_size_from_the_end_back) {
    uint64_t seed = 1;
    for (size_t size = 1; size < 200000; size = size * 3 + 1) {
        uint8_t *data = text_of(TEXT_BYTES, size, size);
        uint32_t sum = 0;
        for (size_t end = size, bytes; end > 0; end -= bytes) {
            bytes = random_below(&seed, end / 4 + 2);
            sum ^= io_checksum_term(data + end - bytes, bytes, end - bytes);
        }
        cr_assert_eq(io_checksum_finish(sum, size), crc32_z(0, data, size));
        free(data);
    }
}

/* 4,100 copies of one mebibyte: past 2^32 - 1 bytes, where the shifts wrap. */
Test(checksum, holds_past_four_gibibytes) {
    enum { PIECE = 1 << 20, PIECES = 4100, STRIDE = 7 };
    uint8_t *data = text_of(TEXT_BYTES, PIECE, 2);
    uLong piece_crc = crc32_z(0, data, PIECE);
    uLong crc = 0;
    uint32_t sum = 0;
    for (uint64_t i = 0; i < PIECES; i++) {
        crc = crc32_combine(crc, piece_crc, PIECE);
        sum ^= io_checksum_term(data, PIECE, i * STRIDE % PIECES * PIECE);
    }
    cr_assert_eq(io_checksum_finish(sum, (uint64_t)PIECES * PIECE), crc);
    free(data);
}
