/* Hints: what the packed keys of two neighbouring rows tell of their LCP.
 *
 * Most values are shorter than a key, and are then known outright. The suffix sort writes the
 * hints as it goes; for a finished suffix array they are gathered from the text. */
#ifndef SF_LCP_HINTS_H
#define SF_LCP_HINTS_H

#include "index/packing.h"
#include "runtime/job.h"

#define SF_HINTS_FILE "hints"

/* A row's hint is its LCP and its two branching bytes, or one of these and two bytes of no use. */
enum {
    SF_HINT_BYTES = 3,
    SF_HINT_REDUCIBLE = 254,  /* both suffixes follow the same symbol: one less than theirs */
    SF_HINT_IRREDUCIBLE = 255 /* the suffixes must be compared */
};

typedef struct sf_keyed_row {
    const uint8_t *key;
    uint64_t position;
    uint64_t before; /* stands for the symbol before its suffix */
} sf_keyed_row;

typedef struct sf_hinter {
    sf_packing packing;
    uint64_t length;
    uint64_t last_mask;
    uint8_t byte_of[256];
    /* For the first differing bit of each word: the symbols before it, and where it starts. */
    uint8_t common[2][64], shift[64];
} sf_hinter;

/* For keys of one or two words, with no tag. */
sf_hinter sf_hinter_for(const sf_packing *packing, const sf_alphabet *alphabet, uint64_t length);

/* The slow path of sf_row_hint. */
uint32_t sf_hint_near_ends(const sf_hinter *hinter, sf_keyed_row above, sf_keyed_row row);

/* Whether a suffix is neither the first, nor so short that its key is padded. */
IO_INLINE bool sf_is_inner(const sf_hinter *hinter, uint64_t position) {
    return position > 0 && position + hinter->packing.symbols <= hinter->length;
}

/* The hint of a row, in the low three bytes, away from the text's ends. It has no branches. */
IO_INLINE uint32_t sf_hint(const sf_hinter *hinter, unsigned key_words, sf_keyed_row above,
                           sf_keyed_row row) {
    uint64_t left = io_load64(above.key);
    uint64_t right = io_load64(row.key);
    size_t word = 0;
    if (key_words == 2) {
        word = left == right;
        uint64_t mask = hinter->last_mask | (word - 1);
        left = io_load64(above.key + 8 * word) & mask;
        right = io_load64(row.key + 8 * word) & mask;
    }
    unsigned bit = io_bits_for(left ^ right) - 1;
    uint64_t symbol = io_low_bits(hinter->packing.symbol_bits);
    uint32_t known = hinter->common[word][bit] |
                     (uint32_t)hinter->byte_of[left >> hinter->shift[bit] & symbol] << 8 |
                     (uint32_t)hinter->byte_of[right >> hinter->shift[bit] & symbol] << 16;

    uint32_t unknown = SF_HINT_REDUCIBLE + (uint32_t)(above.before != row.before);
    uint32_t tied = 0U - (uint32_t)(left == right);
    return (known & ~tied) | (unknown & tied);
}

/* The hint of any row. In row 0, `above` is all zero. */
IO_INLINE uint32_t sf_row_hint(const sf_hinter *hinter, unsigned key_words, sf_keyed_row above,
                               sf_keyed_row row) {
    if (__builtin_expect(above.key && sf_is_inner(hinter, above.position) && row.position > 0, 1))
        return sf_hint(hinter, key_words, above, row);
    return sf_hint_near_ends(hinter, above, row);
}

/* The rows of sf_hint_rows_avx512, after the one above them. */
typedef struct sf_key_columns {
    const uint64_t *leads, *rests; /* the first two words of each key */
    const uint64_t *befores;
} sf_key_columns;

/* As sf_hint, for `count` rows. This and the next work in eights, and touch up to 64 bytes after
 * the last. */
void sf_hint_rows_avx512(const sf_hinter *hinter, sf_key_columns rows, size_t count,
                         uint8_t *hints);

/* Writes `lcp` and `branch` from the hints, or from `matches` where those leave them open. */
void sf_merge_hints_avx512(const uint8_t *hints, const uint64_t *matches, size_t count,
                           unsigned width, uint8_t *lcp, uint8_t *branch);

/* Collective. Keeps the work file of hints for a finished suffix array. */
IO_CHECKED bool sf_gather_hints(sf_job *job, const sf_arrays *arrays);

#endif
