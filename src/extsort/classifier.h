/* The classifier: finds each record's bucket, by a search among the splitters without branches.
 *
 * The splitters' key prefixes form a tree of eight a node, in which each is the last of a node
 * below. For the prefixes 10, 20, ..., 90, padded with the upper bound U:
 *
 *     root    [80 U U U U U U U]
 *     leaves  [10 20 30 40 50 60 70 80] [90 U U U U U U U] ...
 *
 * The prefix 85 exceeds one in the root and none in that leaf, so its bucket is 8 * 1 + 0. Only a
 * record with the prefix of a splitter is compared whole. The idea is that of super scalar sample
 * sort (Sanders and Winkel), with nodes as wide as a vector. */
#ifndef SF_EXTSORT_CLASSIFIER_H
#define SF_EXTSORT_CLASSIFIER_H

#include "extsort/splitters.h"

enum { SF_CLASSIFIER_LEVELS = 11 }; /* for 2^33 splitters */

/* Distributes records to the buckets between some splitters, and drops those outside. */
typedef struct sf_classifier {
    sf_splitters splitters;
    sf_bucket_store *store;
    uint64_t least, most; /* the key prefixes of the outer splitters */
    sf_tier tier;
    unsigned levels;
    const uint64_t *tree[SF_CLASSIFIER_LEVELS]; /* its levels, from the root */
    size_t *prefix_ends; /* for each splitter, the first with a greater prefix */
} sf_classifier;

/* Takes its tables from the arena. */
IO_CHECKED bool sf_classifier_open(sf_classifier *classifier, sf_job *job, sf_splitters splitters,
                                   sf_bucket_store *store);
void sf_distribute(const sf_classifier *classifier, int worker, const uint8_t *records,
                   size_t count);

#endif
