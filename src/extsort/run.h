/* A run: consecutive rows of a sort's result, sorted in memory.
 *
 * The records stay where they are. Each has a 64-bit entry, with some forty bits of its key above
 * its offset, and the entries are sorted as integers. Those whose key bits are equal are ordered
 * only as the consumer reaches them, so that a record is fetched into the cache once. */
#ifndef SF_EXTSORT_RUN_H
#define SF_EXTSORT_RUN_H

#include "extsort/ordering.h"

enum { SF_SLICE = 256 };

/* For short runs of equal key prefixes: see equal_prefixes.c. */
enum { SF_SHORT_RUN = 32, SF_ROW_COLUMNS = 16 };

typedef struct sf_short_run_sorter {
    const sf_tie_breaker *ties;
    size_t record_bytes;
    unsigned key_columns;
    size_t ties_at;             /* 32 bytes of a record that hold its sample ranks and residue */
    uint8_t key_sources[32];    /* of the first half of a matrix row, in the record's key */
    uint8_t tie_sources[2][32]; /* of its second half, in each 16 of those bytes */
    uint32_t masks[SF_ROW_COLUMNS];
    uint8_t choices[SF_MAX_RESIDUES][SF_MAX_RESIDUES]; /* of sample ranks, for two residues */
} sf_short_run_sorter;

/* False if the CPU has no vectors for it, or the sample ranks are too wide. */
bool sf_short_run_sorter_open(sf_short_run_sorter *sorter, const sf_job *job,
                              const sf_ordering *ordering);

/* Sorted entries. The bits above `offset_mask` are their key prefixes. */
typedef struct sf_entries {
    const uint8_t *base;
    uint64_t *entries;
    size_t count;
    uint64_t offset_mask;
} sf_entries;

/* Brings the first hundred or so into their final order and form, and returns how many. It stops
 * before more than SF_SHORT_RUN equal prefixes. SF_SLICE entries past the last may be read. */
size_t sf_order_short_runs(const sf_short_run_sorter *sorter, sf_entries some);

/* What a sort's runs are sorted with. */
typedef struct sf_run_kernels {
    sf_word_sorter sort_words;
    bool use_vectors; /* for short runs of equal prefixes */
    sf_short_run_sorter short_runs;
} sf_run_kernels;

void sf_run_kernels_open(sf_run_kernels *kernels, const sf_job *job, const sf_ordering *ordering);

typedef struct sf_run {
    int worker;
    uint8_t *extra; /* the worker's extra bytes, aligned */
    uint64_t first_row;
    size_t count;
    const uint8_t *base; /* see sf_entry_record */

    /* NULL if no group goes on from the run before. Else a record of that group, which starts at
     * `group_row`; with a tie breaker, it is the record of the row before. */
    const uint8_t *previous;
    uint64_t group_row;

    bool uniform;     /* the run is part of many rows of one key */
    uint64_t key_row; /* where the run's first key starts, with no tie breaker */

    const sf_ordering *ordering;
    const sf_run_kernels *kernels;
    uint64_t *entries, *spare; /* each has room for count + SF_SLICE words */
    unsigned offset_bits;
    size_t next, refined;
} sf_run;

/* Starts sorting records that lie side by side, with key prefixes between `least` and `most`. */
void sf_run_sort(sf_run *run, uint64_t least, uint64_t most);

/* The entries of the next rows, at most SF_SLICE; 0 at the end. */
size_t sf_run_next(sf_run *run, const uint64_t **entries);

/* Follows where each key starts, in a sort with no tie breaker. Keep it in a local variable. */
typedef struct sf_key_walk {
    uint64_t next_row, key_row;
    uint64_t all_same;
} sf_key_walk;

IO_INLINE sf_key_walk sf_key_walk_of(const sf_run *run) {
    return (sf_key_walk){run->first_row, run->key_row, run->uniform ? SF_SAME_KEY : 0};
}

/* Moves on to the next entry, and returns whether its key is unique. */
IO_INLINE bool sf_key_step(sf_key_walk *walk, const uint64_t *entry) {
    uint64_t same = 0 - ((entry[0] | walk->all_same) >> 63);
    walk->key_row = (walk->key_row & same) | (walk->next_row++ & ~same);
    return !((same | entry[1]) & SF_SAME_KEY);
}

#endif
