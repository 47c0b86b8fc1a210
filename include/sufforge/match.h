/* Maximal exact matches between queries and an index. Include <sufforge/sufforge.h>, not this part.
 *
 * Results arrive on the calling thread, and are valid during the callback. A callback that returns
 * false stops the call, with SUFFORGE_ERROR_CANCELLED. */
#ifndef SUFFORGE_MATCH_H
#define SUFFORGE_MATCH_H

#include "sufforge/search.h"

/* The library owns this struct and the next. Later releases may add fields at their ends.
 * Both starts count from 0, on the forward strand. */
typedef struct sufforge_exact_match {
    const char
        *query; /* the first word of its header; else its number as a string or line, from 1 */
    uint64_t query_length, query_start;
    const char *record;
    uint64_t record_length, record_start;
    uint64_t position; /* of that start in the text */
    uint64_t length;
    bool reverse; /* the record has the reverse complement of this part of the query */
} sufforge_exact_match;

typedef struct sufforge_query_summary {
    const char *query;
    uint64_t length;
    uint64_t covered; /* the symbols that lie in a match */
    uint64_t longest; /* match; 0 if it has none */
    uint64_t matches;
} sufforge_query_summary;

typedef bool (*sufforge_match_fn)(void *user, const sufforge_exact_match *match);
typedef bool (*sufforge_query_summary_fn)(void *user, const sufforge_query_summary *summary);

/* Give at least one of `receive`, `summarize` and `plot`. */
typedef struct sufforge_match_options {
    size_t size;
    const char *index;
    const sufforge_patterns *patterns; /* the queries, of any length; here they may be empty */
    uint64_t min_length;
    const char *break_at; /* as for sufforge_dups */
    const char *plot;     /* an SVG file to draw the dot plot in; or NULL */
    sufforge_match_fn receive;
    sufforge_query_summary_fn summarize; /* for every query, after its matches */
    void *user;
    bool both_strands;   /* U and T are then one base */
    bool unique;         /* keep a match only if its symbols occur once in the index */
    bool force;          /* replace the plot if it exists */
    uint8_t reserved[5]; /* never read */
} sufforge_match_options;

/* Gives every match of `min_length` or more that can grow on neither side: by query, then by
 * `query_start`, the forward strand first, the longest first, and by position. No match crosses the
 * end of a query or of a record. */
SUFFORGE_API sufforge_status sufforge_match(sufforge_context *context,
                                            const sufforge_match_options *options);

#endif
