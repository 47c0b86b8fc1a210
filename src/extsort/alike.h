/* Orders the short stretches of a run's entries that the sort of words has left alike.
 *
 * Loops over such stretches would mispredict at every turn. So their records become rows of 32-bit
 * columns, and vectors count how many rows come before each, for many stretches at once. */
#ifndef SF_EXTSORT_ALIKE_H
#define SF_EXTSORT_ALIKE_H

#include "extsort/ordering.h"

enum { SF_LONGEST_ALIKE = 32, SF_ROW_COLUMNS = 16 };

typedef struct sf_alike_sorter {
    const sf_tie_breaker *ties;
    size_t record_bytes;
    unsigned key_columns;
    size_t tail_at;                      /* a row is drawn from 32 bytes here and 32 at the start */
    uint8_t sources[4 * SF_ROW_COLUMNS]; /* of its bytes, among those */
    uint32_t masks[SF_ROW_COLUMNS];
    uint8_t choices[SF_MAX_KINDS][SF_MAX_KINDS]; /* of tie fields, for two kinds */
} sf_alike_sorter;

/* False if the records or their tie fields are too wide. */
bool sf_alike_sorter_open(sf_alike_sorter *sorter, const sf_ordering *ordering);

/* Some entries. Neighbours are alike if they agree above `offset_mask`. */
typedef struct sf_entries {
    const uint8_t *base;
    uint64_t *entries;
    size_t count;
    uint64_t offset_mask;
} sf_entries;

/* Brings the first hundred or so into their final order and form, and returns how many. It stops
 * before a stretch longer than SF_LONGEST_ALIKE. SF_SLICE entries past the last may be read. */
size_t sf_order_alike_avx512(const sf_alike_sorter *sorter, sf_entries some);

#endif
