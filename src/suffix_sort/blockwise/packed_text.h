/* The text in memory, as a string of bits: each symbol's code in as few bits as the alphabet needs,
 * highest bit first. Bits loaded from there compare as the symbols do.
 *
 * Code 0 pads the end, so that nothing that reads on must check for it. That keeps the order of
 * suffixes, if of two that stay equal the shorter comes first. It may lengthen a common prefix. */
#ifndef SF_BLOCKWISE_PACKED_TEXT_H
#define SF_BLOCKWISE_PACKED_TEXT_H

#include "index/packing.h"

enum {
    SF_KEY_BITS = 56,          /* that one load gives at any position */
    SF_WINDOW_BYTES = 96,      /* that are compared in one step: 256 symbols of DNA with N */
    SF_BYTE_WINDOW_BYTES = 64, /* where a symbol is a byte */
    SF_FEW_BITS = 1 << 28      /* see sf_symbols_in */
};

typedef struct sf_packed_text {
    const uint8_t *bits;
    const uint8_t *byte_of; /* each code */
    uint64_t length;
    uint64_t reciprocal; /* 2^32 / symbol_bits, rounded up */
    unsigned symbol_bits;
    unsigned window_bytes;
} sf_packed_text;

/* Sets the symbols' size. With a constant, the arithmetic on them is folded. */
IO_INLINE sf_packed_text sf_with_symbol_bits(sf_packed_text text, unsigned bits) {
    text.symbol_bits = bits;
    text.reciprocal = io_div_up((uint64_t)1 << 32, bits);
    text.window_bytes = bits == 8 ? SF_BYTE_WINDOW_BYTES : SF_WINDOW_BYTES;
    return text;
}

/* The arena that a text takes, if comparisons may start up to `padding` symbols past its end. */
uint64_t sf_packed_text_bytes(uint64_t length, unsigned symbol_bits, unsigned padding);

/* Reads `arrays->text` into the arena, through a stream of `stream_bytes` for each worker. */
IO_CHECKED bool sf_packed_text_load(sf_packed_text *text, sf_job *job, const sf_arrays *arrays,
                                    unsigned padding, size_t stream_bytes);

IO_INLINE uint64_t sf_load_bits(const uint8_t *bytes) {
    return __builtin_bswap64(io_load64(bytes));
}

/* The bits from this one on, of which the highest SF_KEY_BITS count. */
IO_INLINE uint64_t sf_bits_at(const sf_packed_text *text, uint64_t bit) {
    return sf_load_bits(text->bits + bit / 8) << bit % 8;
}

IO_INLINE uint64_t sf_key_at(const sf_packed_text *text, uint64_t position) {
    return sf_bits_at(text, position * text->symbol_bits);
}

IO_INLINE const uint8_t *sf_address_of(const sf_packed_text *text, uint64_t position) {
    return text->bits + position * text->symbol_bits / 8;
}

/* A key may lie across two cache lines. */
IO_INLINE void sf_prefetch_key(const sf_packed_text *text, uint64_t position) {
    __builtin_prefetch(sf_address_of(text, position));
    __builtin_prefetch(sf_address_of(text, position) + sizeof(uint64_t) - 1);
}

/* The whole symbols in so many bits, which are fewer than SF_FEW_BITS. */
IO_INLINE unsigned sf_symbols_in(const sf_packed_text *text, uint64_t bits) {
    return (unsigned)(bits * text->reciprocal >> 32);
}

IO_INLINE uint8_t sf_first_byte_of(const sf_packed_text *text, uint64_t key) {
    return text->byte_of[key >> (64 - text->symbol_bits)];
}

IO_INLINE uint8_t sf_byte_at(const sf_packed_text *text, uint64_t position) {
    return sf_first_byte_of(text, sf_key_at(text, position));
}

#endif
