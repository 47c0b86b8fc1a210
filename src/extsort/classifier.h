/* The classifier: finds each record's bucket, by a search among the key prefixes of the splitters.
 * Only a record with the prefix of a splitter is compared whole. */
#ifndef SF_EXTSORT_CLASSIFIER_H
#define SF_EXTSORT_CLASSIFIER_H

#include "extsort/key_tree.h"
#include "extsort/splitters.h"

/* Distributes records to the buckets between some splitters, and drops those outside. */
typedef struct sf_classifier {
    sf_splitters splitters;
    sf_bucket_store *store;
    uint64_t least, most; /* the key prefixes of the outer splitters */
    sf_tier tier;
    sf_key_tree tree;
    size_t *prefix_ends; /* for each splitter, the first with a greater prefix */
} sf_classifier;

/* Takes its tables from the arena. */
IO_CHECKED bool sf_classifier_open(sf_classifier *classifier, sf_job *job, sf_splitters splitters,
                                   sf_bucket_store *store);
void sf_distribute(const sf_classifier *classifier, int worker, const uint8_t *records,
                   size_t count);

#endif
