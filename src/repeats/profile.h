/* What the LCP array says about a text, whose separators count as symbols. */
#ifndef SF_REPEATS_PROFILE_H
#define SF_REPEATS_PROFILE_H

#include "index/breaks.h"
#include "index/index.h"

/* Each occurrence of the longest repeat goes on with another symbol, or ends the text. Only
 * breaks allow more, of which the first are kept. */
enum { SF_MOST_PLACES = 257 };

typedef struct sf_profile {
    __uint128_t sum;        /* of all values */
    __uint128_t substrings; /* the occurrences of all that count */
    uint64_t longest;
    uint64_t histogram[SUFFORGE_LCP_BINS]; /* by the number of bits in a value */
    uint64_t places[SF_MOST_PLACES];       /* of the least repeat of that length, rising */
    size_t place_count;
} sf_profile;

/* The index must have `lcp`. */
IO_CHECKED bool sf_profile_lcp(sf_job *job, const sf_index *index, sf_profile *profile);

/* Likewise, with each value cut off at the first break in its match. It calls sf_job_plan. */
IO_CHECKED bool sf_profile_clipped(sf_job *job, const sf_index *index, const sf_breaks *breaks,
                                   sf_profile *profile);

IO_INLINE unsigned sf_profile_bin(uint64_t value) {
    return io_bits_for(value) - (value == 0);
}

/* Each suffix brings its prefixes, but for those that it shares with the row before. */
static inline __uint128_t sf_distinct_substrings(const sf_profile *profile) {
    return profile->substrings - profile->sum;
}

static inline __uint128_t sf_all_substrings(uint64_t length) {
    return (__uint128_t)length * (length + 1) / 2;
}

/* In decimal. */
void sf_spell_wide(__uint128_t value, char text[SUFFORGE_WIDE_TEXT_BYTES]);

#endif
