/* Finds a query that stands for many strings, by walking the suffix array as a tree.
 *
 * A node is the range of rows that share a prefix, and binary search finds its children. A walk
 * enters those that its suffix filter allows, so it never tries a string that the text lacks. Once
 * a node has few rows, the text is compared with the whole query at each. A hit that several walks
 * reach belongs to the first. */
#ifndef SF_SEARCH_WALK_H
#define SF_SEARCH_WALK_H

#include "index/arrays.h"
#include "search/probe.h"
#include "search/suffix_filter.h"

/* Where hits go, on one thread. */
typedef struct sf_key_sink {
    sf_key_fn receive; /* NULL to count them, which is cheaper */
    void *state;
    uint64_t count; /* raised before hits are passed on, by a node's at once */
} sf_key_sink;

typedef struct sf_walker {
    const sf_rules *rules;
    const sf_arrays *arrays;
    sf_probe text, sa;
} sf_walker;

/* As sf_mismatches, for the text at a position. */
unsigned sf_mismatches_at(const sf_walker *walker, uint64_t position, const uint8_t *symbols,
                          size_t length, unsigned most);

/* On any thread. False if the sink or the job has stopped. */
IO_CHECKED bool sf_walk(const sf_walker *walker, sf_query query, unsigned strand,
                        const sf_suffix_filter *filter, sf_key_sink *sink);

#endif
