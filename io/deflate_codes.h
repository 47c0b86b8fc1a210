/* The Huffman codes of a deflate block (RFC 1951), and the search for a block that has its own. */
#ifndef IO_DEFLATE_CODES_H
#define IO_DEFLATE_CODES_H

#include "io/ints.h"

#include <stdbool.h>

enum {
    IO_LONGEST_CODE = 15,
    IO_MOST_CODES = 288,
    IO_LENGTH_TABLE_BITS = 11,
    IO_DISTANCE_TABLE_BITS = 10,
    IO_BLOCK_HEADER_BYTES = 640, /* no function here reads further */
};

/* What a code means, in 32 bits. From the lowest: a byte for the bits that it takes with its extra
 * bits, a byte for its own bits and the flags, and the literal or the least length or distance. */
enum {
    IO_CODE_LITERAL = 1 << 15,
    IO_CODE_END = 1 << 14,
    IO_CODE_LONG = 1 << 13, /* not in the table: ask io_code_find_long */
    IO_CODE_INVALID = 1 << 12,
};

typedef struct io_code {
    uint32_t table[1 << IO_LENGTH_TABLE_BITS]; /* by the next bits of the stream */
    uint32_t sorted[IO_MOST_CODES];
    uint16_t counts[IO_LONGEST_CODE + 1]; /* of the codes of each length */
} io_code;

typedef struct io_block_codes {
    io_code lengths, distances; /* `lengths` has the literals and the block's end too */
} io_block_codes;

/* At least 57 bits, the first of them lowest. */
IO_INLINE uint64_t io_bits_at(const uint8_t *data, uint64_t bit) {
    return io_load64(data + bit / 8) >> bit % 8;
}

uint32_t io_code_find_long(const io_code *code, uint64_t bits);

void io_codes_set_fixed(io_block_codes *codes);

/* Reads the codes of a dynamic block, which follow its type, and moves `*bit` past them. False
 * where they are invalid. */
bool io_codes_read(io_block_codes *codes, const uint8_t *data, uint64_t *bit);

/* The first bit in the first `bytes` bytes at which a valid dynamic block that is not a member's
 * last seems to start, or UINT64_MAX. Other data may pass for one, but rarely does. */
uint64_t io_find_dynamic_block(const uint8_t *data, size_t bytes);

#endif
