/* Sorting one bucket of suffixes in cache, with the LCP entry of each row.
 *
 * One sort by keys, taken after the prefix that the whole bucket shares, settles most rows. The
 * ties that are left go by the text (text_ties.c), and those that grow deep by the sample
 * (deep_ties.c). */
#ifndef SF_BLOCKWISE_BUCKET_H
#define SF_BLOCKWISE_BUCKET_H

#include "extsort/words.h"
#include "suffix_sort/blockwise/resident.h"

/* Rows whose suffixes share their first bits, and are not yet in order. */
typedef struct sf_tie {
    uint32_t first, count, shared_bits;
} sf_tie;

/* Most ties are pairs, which need no sorting, so each kind has its own stack. */
enum { SF_PAIRS, SF_LARGER_TIES, SF_DEEP_PAIRS, SF_DEEP_LARGER_TIES, SF_TIE_KINDS };

typedef struct sf_bucket {
    const sf_resident *resident;
    sf_word_sorter sort_words;
    bool use_avx2;
    uint32_t deep_bits;
    size_t count;
    uint64_t *unsorted;  /* the positions as they came; then spare room */
    uint64_t *positions; /* in order */
    uint64_t *entries;   /* the LCP entry of each row */
    uint64_t *spare;     /* room for each row, as in the next two */
    uint32_t *rows, *more_rows;
    sf_tie *bottoms[SF_TIE_KINDS], *tops[SF_TIE_KINDS];
} sf_bucket;

/* Pushes a tie if it is `wanted`, without a branch. */
IO_INLINE void sf_push_tie(sf_bucket *bucket, sf_tie tie, bool wanted) {
    sf_tie **top = &bucket->tops[(tie.count > 2) + 2 * (tie.shared_bits >= bucket->deep_bits)];
    **top = tie;
    *top += wanted;
}

IO_INLINE size_t sf_tie_count(const sf_bucket *bucket, unsigned kind) {
    return (size_t)(bucket->tops[kind] - bucket->bottoms[kind]);
}

/* The arena that a bucket for so many suffixes takes. */
size_t sf_bucket_bytes(size_t capacity);
IO_CHECKED sf_bucket *sf_bucket_new(sf_job *job, const sf_resident *resident, size_t capacity);

/* Sorts the first `count` of `unsorted`, which share `depth` symbols. `previous` is the suffix of
 * the row before, or SF_NO_SUFFIX. Without the sample's ranks, the rows of a deep tie are left in
 * any order. Without its LCP array, their entries only say that they are deep. */
void sf_bucket_sort(sf_bucket *bucket, size_t count, unsigned depth, uint64_t previous);

/* As sf_entry_of, from the keys of the two suffixes after `depth` symbols, in which they differ. */
IO_INLINE uint64_t sf_entry_of_keys(const sf_packed_text *text, uint64_t a, uint64_t b,
                                    uint64_t depth) {
    unsigned shared = sf_symbols_in(text, (unsigned)__builtin_clzll((a ^ b) | 1));
    unsigned shift = shared * text->symbol_bits;
    return sf_make_entry(depth + shared, sf_first_byte_of(text, a << shift),
                         sf_first_byte_of(text, b << shift));
}

/* Empties the stacks of ties that are not deep. */
void sf_split_ties_by_text(sf_bucket *bucket);

/* Empties the stacks of deep ties. */
void sf_split_deep_ties(sf_bucket *bucket);

#endif
