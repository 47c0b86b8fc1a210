/* Sorting the suffixes of one deep tie by the ranks of the sample. */
#ifndef SF_BLOCKWISE_RANK_SORT_H
#define SF_BLOCKWISE_RANK_SORT_H

#include "suffix_sort/blockwise/bucket.h"

enum { SF_FEW_SUFFIXES = 8 };

/* Counts the suffixes before each one, which takes no unpredictable branch. */
IO_INLINE void sf_sort_few_by_rank(const sf_resident *resident, uint64_t *positions, size_t count) {
    uint64_t unsorted[SF_FEW_SUFFIXES];
    unsigned places[SF_FEW_SUFFIXES] = {0};
    for (size_t i = 0; i < count; i++) {
        unsorted[i] = positions[i];
        unsigned place = 0;
        for (size_t j = 0; j < i; j++) {
            bool precedes = sf_precedes_by_rank(resident, unsorted[j], unsorted[i]);
            place += precedes;
            places[j] += !precedes;
        }
        places[i] = place;
    }
    for (size_t i = 0; i < count; i++)
        positions[places[i]] = unsorted[i];
}

/* For any number. It overwrites the bucket's `unsorted` and `spare`. */
void sf_sort_by_rank(const sf_bucket *bucket, uint64_t *positions, size_t count);

#endif
