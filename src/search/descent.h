/* Blind search (Ferragina and Grossi) in blocks of rows, which reads `lcp` and `branch` alone.
 *
 * A range of rows is a node of the suffix tree. Its least LCP is the node's depth, the rows with
 * that LCP start its children but the first, and `branch` has their symbols. A query goes to the
 * child that has its symbol at that depth, or else to the first, until the depth reaches its
 * length. For "ssi" in mississippi:
 *
 *     row     7      8         9       10
 *     suffix  sippi  sissippi  ssippi  ssissippi
 *     lcp            2         1       3
 *     branch         s         s       s
 *
 * The depth is 1, and the query has s there, as row 9 does. Rows 9 and 10 have depth 3, which ends
 * it. The symbols in between are never seen, so "xsx" gets the same rows. But all of those rows
 * match or none does, and no other row of the block does: one look at the text decides. */
#ifndef SF_SEARCH_DESCENT_H
#define SF_SEARCH_DESCENT_H

#include "index/arrays.h"
#include "search/queries.h"
#include "search/requests.h"

typedef struct sf_descent {
    const sf_arrays *arrays;
    size_t block_rows;
    const sf_query_batch *batch; /* a request's tag is the number of its query */

    /* On any thread. Takes a query's rows, and gives the word that replaces its request. */
    uint64_t (*receive)(void *state, size_t tag, sf_range rows);
    void *state;
} sf_descent;

/* What each buffer of the requests must hold. */
size_t sf_descent_buffer_bytes(const sf_arrays *arrays, size_t block_rows);

/* A request's index is the first row of a block, and at most the text's length. Its query is sought
 * in that block and the row before it. Each block is read once for all of its queries. */
IO_CHECKED bool sf_descend(const sf_descent *descent, sf_requests *requests);

#endif
