/* The record by which a suffix is sorted: a key of its first symbols, its position, and the ranks
 * of the samples in the period that starts with it. Those break ties between keys (extsort/ties.h).
 *
 * Take suffix 100 of 100 million symbols of 3 bits, under the cover {0, 1, 4, 14, 16} modulo 21:
 *
 *     bytes 0-7    key       symbols 100 to 120
 *     bytes 8-11   position  100 = 4 * 21 + 16, stored as 4 << 5 | 16, so a mask gives the residue
 *     bytes 12-31  ranks     of the suffixes 100, 105, 106, 109 and 119, in 4 bytes each
 *
 * For the truncated LCPs, the top level's records also hold the preceding symbol, here symbol 99.
 * Its bits go where the ranks leave some unused, here the top bit of each of the first three, which
 * keeps this record to half a cache line. Failing that, it gets a byte ahead of the ranks.
 *
 * A long key (level.h) takes a second word, and moves the rest along. */
#ifndef SF_SUFFIX_SORT_LAYOUT_H
#define SF_SUFFIX_SORT_LAYOUT_H

#include "extsort/ties.h"
#include "suffix_sort/level.h"

/* Where a record has its position. Copy it to a local variable for a loop. */
typedef struct sf_position_field {
    size_t at;
    uint64_t mask, period, residue_mask;
    unsigned residue_bits;
} sf_position_field;

typedef struct sf_suffix_layout {
    sf_position_field position;
    size_t preceding_at, ranks_at, record_bytes;
    uint64_t preceding_masks[2]; /* the preceding symbol's bits in two words at `preceding_at` */
    unsigned rotation;           /* that moves the second mask clear of the first */
    sf_tie_breaker ties;
} sf_suffix_layout;

sf_suffix_layout sf_suffix_layout_of(const sf_level *level, bool with_preceding);

/* Spreads a symbol's code over the bits of `preceding_masks`. */
void sf_spread_preceding(const sf_suffix_layout *layout, unsigned code, uint64_t words[2]);

IO_INLINE uint64_t sf_rotate(uint64_t word, unsigned bits) {
    return word << bits | word >> (64 - bits) % 64;
}

/* A number that is the same for two records only if their preceding symbols are. */
IO_INLINE uint64_t sf_preceding_of(const sf_suffix_layout *layout, const uint8_t *record) {
    return (io_load64(record + layout->preceding_at) & layout->preceding_masks[0]) |
           sf_rotate(io_load64(record + layout->preceding_at + 8) & layout->preceding_masks[1],
                     layout->rotation);
}

IO_INLINE uint64_t sf_position_of(const sf_position_field *field, const uint8_t *record) {
    uint64_t stored = io_load64(record + field->at) & field->mask;
    return (stored >> field->residue_bits) * field->period + (stored & field->residue_mask);
}

#endif
