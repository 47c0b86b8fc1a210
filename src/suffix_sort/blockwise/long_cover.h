/* Difference covers (suffix_sort/cover.h) of long periods, which are powers of two.
 *
 * A Wichmann ruler has marks at every distance up to its length. One of half the period covers all
 * differences, since the other half are their negatives. It has about sqrt(1.5 * period) marks: 20
 * for a period of 256, and 39 for 1,024. */
#ifndef SF_BLOCKWISE_LONG_COVER_H
#define SF_BLOCKWISE_LONG_COVER_H

#include "io/ints.h"

enum { SF_LONGEST_PERIOD = 4096, SF_LARGEST_LONG_COVER = 80 };

typedef struct sf_long_cover {
    unsigned period, period_bits, size;
    uint16_t residues[SF_LARGEST_LONG_COVER]; /* rising */
    uint16_t anchors[SF_LONGEST_PERIOD]; /* for each difference d, a residue r with r + d covered */
    uint8_t below[SF_LONGEST_PERIOD];    /* the covered residues below each one */
    uint8_t groups[SF_LONGEST_PERIOD];   /* the residue group of each: see sf_residue_group */
} sf_long_cover;

/* `period` is a power of two, from 4 to SF_LONGEST_PERIOD. */
void sf_long_cover_init(sf_long_cover *cover, unsigned period);

/* The sampled positions below this one: for one that is sampled, its number in the sample. */
IO_INLINE uint64_t sf_sample_number(const sf_long_cover *cover, uint64_t position) {
    return (position >> cover->period_bits) * cover->size +
           cover->below[position & (cover->period - 1)];
}

IO_INLINE uint64_t sf_sample_position(const sf_long_cover *cover, uint32_t number) {
    return (uint64_t)(number / cover->size) << cover->period_bits |
           cover->residues[number % cover->size];
}

/* A step of less than a period, after which both positions are sampled. */
IO_INLINE unsigned sf_step_to_sample(const sf_long_cover *cover, uint64_t a, uint64_t b) {
    uint64_t mask = cover->period - 1;
    return (unsigned)((cover->anchors[(b - a) & mask] - a) & mask);
}

#endif
