/* Hits across the origin of a circular record, which no suffix holds.
 *
 * The symbols on both sides of each origin are kept in memory, and a query is tried at each of its
 * places across them. A query that is longer than a record has no hit in it. */
#ifndef SF_SEARCH_ORIGINS_H
#define SF_SEARCH_ORIGINS_H

#include "index/index.h"
#include "search/walk.h"

/* All zero is that of records that are not circular. */
typedef struct sf_origins {
    struct sf_origin *list;
    size_t count;
} sf_origins;

/* Takes 80 bytes a record from the arena, and fails if that is over half of what is left. */
IO_CHECKED bool sf_origins_load(sf_origins *origins, sf_job *job, const sf_index *index);

/* As sf_walk. */
IO_CHECKED bool sf_origins_search(const sf_origins *origins, const sf_walker *walker,
                                  sf_query query, unsigned strand, sf_key_sink *sink);

#endif
