/* What every search of the suffix array takes and gives: patterns in, ranges of rows out. */
#ifndef SF_SEARCH_QUERIES_H
#define SF_SEARCH_QUERIES_H

#include "index/order.h"
#include "runtime/parallel.h"

/* What is searched for: at least one symbol, in the text's case. Queries may overlap. */
typedef struct sf_query {
    const uint8_t *symbols;
    size_t length;
} sf_query;

/* Queries in any order, and room for their answers. */
typedef struct sf_query_batch {
    const sf_query *queries;
    size_t count;
    sf_range *rows;  /* whose suffixes start with each query; any empty range if none does */
    uint64_t *spare; /* SF_SPARE_WORDS for each query, which a search overwrites */
} sf_query_batch;

enum { SF_SPARE_WORDS = 2 };

/* What a query takes in a batch, besides its symbols. */
#define SF_QUERY_BYTES (sizeof(sf_query) + sizeof(sf_range) + SF_SPARE_WORDS * sizeof(uint64_t))

/* As memcmp, in an alphabet order. */
IO_INLINE int sf_compare_symbols(const sf_order *order, const uint8_t *a, const uint8_t *b,
                                 size_t bytes) {
    size_t at = 0;
    for (; at + 8 <= bytes; at += 8) {
        uint64_t difference = io_load64(a + at) ^ io_load64(b + at);
        if (difference) {
            at += (size_t)__builtin_ctzll(difference) / 8;
            return order->code[a[at]] - order->code[b[at]];
        }
    }
    for (; at < bytes; at++)
        if (a[at] != b[at])
            return order->code[a[at]] - order->code[b[at]];
    return 0;
}

#endif
