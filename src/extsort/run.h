/* A run: consecutive rows of a sort's result, sorted in memory.
 *
 * The records stay where they are. Their entries carry some forty bits of the key, and are sorted
 * as plain words; entries that still agree are refined as the consumer reaches them, so that a
 * record is fetched into the cache once. */
#ifndef SF_EXTSORT_RUN_H
#define SF_EXTSORT_RUN_H

#include "extsort/ordering.h"
#include "extsort/words.h"

enum { SF_SLICE = 256 };

/* With no tie breaker, this marks an entry whose key is that of the entry before it. It may be
 * tested one entry past a slice, too. */
#define SF_SAME_KEY ((uint64_t)1 << 63)

typedef struct sf_run {
    int worker;
    uint8_t *extra; /* the worker's extra bytes, aligned */
    uint64_t first_row;
    size_t count;
    const uint8_t *base; /* see sf_entry_record */

    /* The record of the row before, or NULL if the run starts a group or the whole result. */
    const uint8_t *previous;
    uint64_t group_row; /* where the group of `previous` starts */
    bool uniform;       /* it is part of a group of one key, which starts at `group_row` */

    const sf_ordering *ordering;
    sf_word_sorter sort_words;
    uint64_t *entries, *spare; /* each has room for count + SF_SLICE words */
    unsigned offset_bits;
    size_t next, refined;
} sf_run;

/* Where a run's records lie: from `base`, `block_records` side by side every `block_bytes`. */
typedef struct sf_blocks {
    size_t block_records, block_bytes;
} sf_blocks;

/* Starts sorting. The leads lie between `least` and `most`. */
void sf_run_sort(sf_run *run, sf_blocks layout, uint64_t least, uint64_t most);

/* The entries of the next rows, at most SF_SLICE; 0 at the end. */
size_t sf_run_next(sf_run *run, const uint64_t **entries);

#endif
