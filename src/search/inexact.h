/* The search for patterns that are not literal: with mismatches, codes, either case, or across
 * origins. Each pattern is one task, which walks the index (walk.h) on each strand. */
#ifndef SF_SEARCH_INEXACT_H
#define SF_SEARCH_INEXACT_H

#include "search/origins.h"
#include "search/patterns.h"

/* What is known of one pattern's hits. */
typedef struct sf_inexact_hits {
    uint64_t count;
    const uint64_t *keys; /* NULL if they found no room; `count` is then a guess, and not 0 */
} sf_inexact_hits;

/* All zero is closed. */
typedef struct sf_inexact {
    sf_job *job;
    sf_walker walker;
    sf_origins origins;
    size_t capacity;       /* the most patterns of a batch */
    sf_inexact_hits *hits; /* of each pattern of the last batch */
    uint64_t searched;     /* the patterns so far */

    uint64_t *keys; /* `room` for each worker; NULL if hits are only counted */
    size_t room, *used;
} sf_inexact;

/* Each worker keeps up to `most_keys` of a batch; 0 only counts. Open it before the other buffers
 * of a search, and close it whether or not this succeeds. */
IO_CHECKED bool sf_inexact_open(sf_inexact *self, sf_job *job, const sf_index *index,
                                const sf_rules *rules, size_t most_keys);
void sf_inexact_close(sf_inexact *self);

/* Sets `hits`, on all threads. It fails for a pattern that the index would hardly narrow down. */
IO_CHECKED bool sf_inexact_find(sf_inexact *self, const sf_patterns *patterns);

/* Searches again for one pattern's queries. The keys of the forward strand come first. */
IO_CHECKED bool sf_inexact_visit(const sf_inexact *self, const sf_query *queries,
                                 sf_key_sink *sink);

#endif
