/* Finds the buckets of a sort's records. */
#ifndef SF_EXTSORT_DEALER_H
#define SF_EXTSORT_DEALER_H

#include "extsort/cuts.h"

enum { SF_DEALER_LEVELS = 5 };

/* Deals records into the buckets between some cuts, and drops those outside. */
typedef struct sf_dealer {
    sf_cuts cuts;
    sf_spool *spool;
    uint64_t least, most; /* the leads of the outer cuts */
    bool use_avx512;
    /* A search tree of eight leads a node, level by level: each lead is the last of a node below.
     * The lowest level has the cuts' leads, in rising order. */
    unsigned levels;
    const uint64_t *tree[SF_DEALER_LEVELS];
    size_t *lead_ends; /* for each cut, the first one with a greater lead */
} sf_dealer;

/* Takes its tables from the arena. */
IO_CHECKED bool sf_dealer_open(sf_dealer *dealer, sf_job *job, sf_cuts cuts, sf_spool *spool);
void sf_deal(const sf_dealer *dealer, int worker, const uint8_t *records, size_t count);

#endif
