/* What stays in memory through a blockwise sort: the text, and the ranks and LCP array of the
 * sample. They give the order and the common prefix of any two suffixes, however long that is. */
#ifndef SF_BLOCKWISE_RESIDENT_H
#define SF_BLOCKWISE_RESIDENT_H

#include "suffix_sort/blockwise/long_cover.h"
#include "suffix_sort/blockwise/match.h"

/* In place of a position: before every suffix, or after. */
#define SF_NO_SUFFIX UINT64_MAX

/* Of the tree of minima (index/minima_tree.h) over the sample's LCP array. */
enum { SF_SAMPLE_BLOCK = 32 };

/* An LCP entry holds the LCP above the two bytes of `branch`. A sample entry is the same in 31 bits
 * where that fits, and else SF_LCP_ALONE and the LCP. Either way, entries order as their LCPs. */
enum { SF_ENTRY_LCP_SHIFT = 8 * SF_BRANCH_BYTES };
#define SF_LCP_ALONE ((uint32_t)1 << 31)

IO_INLINE uint64_t sf_make_entry(uint64_t lcp, uint8_t before, uint8_t own) {
    return lcp << SF_ENTRY_LCP_SHIFT | (uint64_t)own << 8 | before;
}

/* The entry of suffix `b` after `a`. */
IO_INLINE uint64_t sf_entry_of(const sf_packed_text *text, uint64_t a, uint64_t b, uint64_t lcp) {
    return sf_make_entry(lcp, sf_byte_at(text, a + lcp), sf_byte_at(text, b + lcp));
}

IO_INLINE uint32_t sf_lcp_of_sample_entry(uint32_t entry) {
    return entry < SF_LCP_ALONE ? entry >> SF_ENTRY_LCP_SHIFT : entry - SF_LCP_ALONE;
}

typedef struct sf_resident {
    sf_packed_text text;
    sf_matcher match;
    /* Suffixes that share so many symbols are a deep tie, which the sample decides. */
    unsigned deep;
    uint32_t sample_size;
    uint32_t longest_lcp;  /* stands in `lcp` for longer ones too */
    const uint32_t *ranks; /* by number in the sample; NULL while that is being sorted */
    const uint32_t *lcp;   /* sample entries by rank, and then their minima; or NULL */
    sf_long_cover cover;
} sf_resident;

/* It is at least the period, and at least the symbols of any key. */
IO_INLINE unsigned sf_deep_for(unsigned period) {
    return (unsigned)io_max(period, SF_KEY_BITS);
}

/* Whether suffix `a` of a deep tie comes before `b`. It needs the ranks. */
IO_INLINE bool sf_precedes_by_rank(const sf_resident *resident, uint64_t a, uint64_t b) {
    const sf_long_cover *cover = &resident->cover;
    unsigned step = sf_step_to_sample(cover, a, b);
    if (__builtin_expect(io_max(a, b) + step >= resident->text.length, 0))
        return a > b;
    return resident->ranks[sf_sample_number(cover, a + step)] <
           resident->ranks[sf_sample_number(cover, b + step)];
}

/* Starts to read the ranks that sf_precedes_by_rank may need for a suffix. */
IO_INLINE void sf_prefetch_ranks(const sf_resident *resident, uint64_t position) {
    const uint32_t *ranks = resident->ranks + sf_sample_number(&resident->cover, position);
    __builtin_prefetch(ranks);
    __builtin_prefetch(ranks + resident->cover.size / 2);
    __builtin_prefetch(ranks + resident->cover.size - 1);
}

/* Whether suffix `a` comes before `b`, with which it shares `shared` symbols, up to `deep`. Until
 * there are ranks, a deep tie goes by position. */
IO_INLINE bool sf_precedes(const sf_resident *resident, uint64_t a, uint64_t b, uint64_t shared) {
    if (shared < resident->deep)
        return sf_key_at(&resident->text, a + shared) < sf_key_at(&resident->text, b + shared);
    return resident->ranks ? sf_precedes_by_rank(resident, a, b) : a < b;
}

/* The symbols that two suffixes share, up to `deep`. */
IO_INLINE unsigned sf_shared_symbols(const sf_resident *resident, uint64_t a, uint64_t b) {
    return (unsigned)resident->match(&resident->text, a, b, 0, resident->deep);
}

/* The LCP of the sample suffixes of two ranks, the lower first, up to `longest_lcp`. */
uint32_t sf_sample_lcp(const sf_resident *resident, uint32_t low, uint32_t high);

/* The LCP of suffix `a` and a later one, which may reach into the padding. Without the sample's LCP
 * array, it goes up to `deep`. */
uint64_t sf_resident_lcp(const sf_resident *resident, uint64_t a, uint64_t b);

#endif
