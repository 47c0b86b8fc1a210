/* The truncated LCP array: what the packed keys of two neighbouring rows tell of their LCP.
 *
 * Where the keys differ, they give the LCP and the two branching symbols outright, and most do.
 * Where they are equal, the entry only says how the Φ pass (phi.h) is to find the value. For
 * `banana`, with keys of two symbols:
 *
 *     suffix   before   key   entry
 *     a        n        a
 *     ana      n        an    irreducible: the key above is padded
 *     anana    b        an    irreducible: n and b differ
 *     banana            ba    0, a, b
 *     na       a        na    0, b, n
 *     nana     a        na    reducible: one less than that of `ana` and `anana`
 *
 * The suffix sort writes the array as it goes; gather.c makes it for a finished suffix array.
 * codebook.h has its form on disk. Row 0 has no row above it, and its entry is never used. */
#ifndef SF_LCP_TRUNCATED_H
#define SF_LCP_TRUNCATED_H

#include "index/packing.h"

#define SF_TRUNCATED_LCP_FILE "hints"

/* An entry is the LCP and the two branching symbols, or one of these marks and two unused bytes. */
enum {
    SF_TRUNCATED_LCP_BYTES = 3,
    SF_LCP_REDUCIBLE = 254,  /* the same symbol precedes both suffixes */
    SF_LCP_IRREDUCIBLE = 255 /* the suffixes must be compared */
};

typedef struct sf_keyed_row {
    const uint8_t *key;
    uint64_t position;
    uint64_t before; /* stands for the symbol before its suffix */
} sf_keyed_row;

typedef struct sf_key_decoder {
    sf_packing packing;
    uint64_t length;
    uint64_t last_mask;
    uint8_t byte_of[256];
    /* For the first differing bit of each word: the symbols before it, and where it starts. */
    uint8_t common[2][64], shift[64];
} sf_key_decoder;

/* For keys of one or two words, with no tag. */
sf_key_decoder sf_key_decoder_for(const sf_packing *packing, const sf_alphabet *alphabet,
                                  uint64_t length);

/* The slow path of sf_row_truncated_lcp. A padded key tells nothing, and so its row is compared. */
uint32_t sf_truncated_lcp_near_ends(const sf_key_decoder *decoder, sf_keyed_row above,
                                    sf_keyed_row row);

/* Whether a suffix is neither the first, nor so short that its key is padded. */
IO_INLINE bool sf_is_inner(const sf_key_decoder *decoder, uint64_t position) {
    return position > 0 && position + decoder->packing.symbols <= decoder->length;
}

/* The entry of two keys that first differ in this word, or not at all. It has no branches. */
IO_INLINE uint32_t sf_truncated_lcp_at(const sf_key_decoder *decoder, size_t word, uint64_t left,
                                       uint64_t right, bool befores_differ) {
    unsigned bit = io_bits_for(left ^ right) - 1;
    uint64_t symbol = io_low_bits(decoder->packing.symbol_bits);
    uint32_t known = decoder->common[word][bit] |
                     (uint32_t)decoder->byte_of[left >> decoder->shift[bit] & symbol] << 8 |
                     (uint32_t)decoder->byte_of[right >> decoder->shift[bit] & symbol] << 16;

    uint32_t unknown = SF_LCP_REDUCIBLE + (uint32_t)befores_differ;
    uint32_t tied = 0U - (uint32_t)(left == right);
    return (known & ~tied) | (unknown & tied);
}

/* The entry of a row, in the low three bytes, away from the text's ends. */
IO_INLINE uint32_t sf_truncated_lcp(const sf_key_decoder *decoder, unsigned key_words,
                                    sf_keyed_row above, sf_keyed_row row) {
    uint64_t left = io_load64(above.key);
    uint64_t right = io_load64(row.key);
    size_t word = 0;
    if (key_words == 2) {
        word = left == right;
        uint64_t mask = decoder->last_mask | (word - 1);
        left = io_load64(above.key + 8 * word) & mask;
        right = io_load64(row.key + 8 * word) & mask;
    }
    return sf_truncated_lcp_at(decoder, word, left, right, above.before != row.before);
}

/* The entry of any row. In row 0, `above` is all zero. */
IO_INLINE uint32_t sf_row_truncated_lcp(const sf_key_decoder *decoder, unsigned key_words,
                                        sf_keyed_row above, sf_keyed_row row) {
    if (__builtin_expect(above.key && sf_is_inner(decoder, above.position) && row.position > 0, 1))
        return sf_truncated_lcp(decoder, key_words, above, row);
    return sf_truncated_lcp_near_ends(decoder, above, row);
}

/* The rows of sf_truncated_lcps, after the one above them. */
typedef struct sf_key_columns {
    const uint64_t *first_words, *second_words; /* of each key */
    const uint64_t *befores;
} sf_key_columns;

/* As sf_truncated_lcp, for `count` rows. This and the next work in eights, and touch up to 64 bytes
 * after the last. */
void sf_truncated_lcps(sf_tier tier, const sf_key_decoder *decoder, sf_key_columns rows,
                       size_t count, uint8_t *truncated);

/* Writes `lcp` and `branch` from the entries, or from `matches` where those are only marks. */
void sf_merge_truncated(sf_tier tier, const uint8_t *truncated, const uint64_t *matches,
                        size_t count, unsigned width, uint8_t *lcp, uint8_t *branch);

void sf_truncated_lcps_vbmi2(const sf_key_decoder *decoder, sf_key_columns rows, size_t count,
                             uint8_t *truncated);

/* Collective. Keeps the work file SF_TRUNCATED_LCP_FILE for a finished suffix array. */
IO_CHECKED bool sf_gather_truncated_lcp(sf_job *job, const sf_arrays *arrays);

#endif
