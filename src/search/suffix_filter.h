/* Plans a search with mismatches as the suffix filter of Kärkkäinen and Na.
 *
 * A query with K mismatches is cut into K + 1 pieces. Every hit then has a piece with no mismatch,
 * such that it and the next have at most one, those and the next at most two, and so on. So one
 * walk of the index starts at each piece, and is strict while its rows are many. For K = 2:
 *
 *     query      GATTA CAGAT TACAGATTAC
 *     walk 0     0     1     2              mismatches allowed so far
 *     walk 1           0     1
 *     walk 2                 0
 *
 * The last piece has no other to lean on, so it is twice as long. */
#ifndef SF_SEARCH_SUFFIX_FILTER_H
#define SF_SEARCH_SUFFIX_FILTER_H

#include "search/rules.h"

/* A walk compares the text with each of so few rows, and after so many branchings with any. */
enum { SF_FEW_ROWS = 64, SF_MOST_BRANCHINGS = 128 };

typedef struct sf_suffix_filter {
    /* Piece i is from cuts[i] to cuts[i + 1]. Only the last is never empty. The first need not
     * start the query: walks skip what would not narrow their rows, such as a run of N. */
    size_t cuts[SUFFORGE_MOST_MISMATCHES + 2];

    /* The looks at the text that all walks would take, if it were random in its own bytes. */
    double looks;
} sf_suffix_filter;

sf_suffix_filter sf_suffix_filter_plan(const sf_rules *rules, sf_query query);

#endif
