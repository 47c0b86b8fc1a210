/* Packed keys: as many symbols as fit in a few words, so that words compare as the symbols do.
 *
 * The symbols that occur are numbered in the index's order. For ACGT that takes 2 bits each, so a
 * word holds 32 symbols, and the word of GATC... starts with the bits 10 00 11 01. */
#ifndef SF_INDEX_PACKING_H
#define SF_INDEX_PACKING_H

#include "index/arrays.h"
#include "runtime/job.h"

/* The bytes that occur in a text, numbered densely in the index's order. */
typedef struct sf_alphabet {
    unsigned bits; /* of a code */
    uint8_t code_of[256], byte_of[256];
    sf_tier tier;
} sf_alphabet;

sf_alphabet sf_alphabet_of(const sf_job *job, const sf_arrays *arrays);

/* Each word but the last holds `per_word` symbols, the first in its highest used bits. The last
 * holds the rest, above `tag_bits` bits for the caller. Past the end of the text, symbols are 0. */
typedef struct sf_packing {
    unsigned symbol_bits, per_word;
    unsigned symbols, words, bytes;
    unsigned dropped_bits; /* by which the last word's symbols fall short of a whole word's */
    unsigned tag_bits;
} sf_packing;

/* The shortest key of at least `symbols` symbols and one whole word, its last byte filled up. */
sf_packing sf_packing_for(unsigned symbol_bits, unsigned symbols, unsigned tag_bits);

/* Sets words[i] to the `per_word` symbols from i on, for i below `count`, and may overrun that to
 * a multiple of 8. Only `available` symbols exist. They are bytes of `alphabet`, or integers of
 * `width` bytes if that is NULL. */
void sf_pack_words(const sf_packing *packing, const sf_alphabet *alphabet, unsigned width,
                   const uint8_t *symbols, size_t available, uint64_t *words, size_t count);
void sf_pack_bytes_avx2(const sf_packing *packing, const sf_alphabet *alphabet,
                        const uint8_t *symbols, size_t available, uint64_t *words, size_t count);
void sf_pack_bytes_vbmi2(const sf_packing *packing, const sf_alphabet *alphabet,
                         const uint8_t *symbols, size_t available, uint64_t *words, size_t count);

/* Stores the key of the position whose word is `words[0]`, and overruns it by up to 7 bytes. */
IO_INLINE void sf_store_key(const sf_packing *packing, unsigned key_words, const uint64_t *words,
                            uint64_t tag, uint8_t *key) {
    for (unsigned word = 1; word < key_words; word++, key += 8, words += packing->per_word)
        io_store64(key, *words);
    unsigned half = packing->dropped_bits / 2; /* all 64 may be dropped */
    io_store64(key, *words >> half >> (packing->dropped_bits - half) << packing->tag_bits | tag);
}

#endif
