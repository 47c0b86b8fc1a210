/* Grows a pair of seeds into a match.
 *
 * The views reach a margin past their last seeds. A match that runs beyond one goes on through
 * small views, which are read for it, so there is a read only for thousands of symbols that match.
 */
#ifndef SF_SEARCH_MATCH_EXTEND_H
#define SF_SEARCH_MATCH_EXTEND_H

#include "search/match/known_runs.h"
#include "search/match/query_files.h"
#include "search/match/text_view.h"

/* One worker's. All zero is closed. An open one must not move. */
typedef struct sf_extender {
    sf_job *job;
    sf_query_files *queries;
    sf_text_source source;
    sf_text_view far_text;
    sf_view far_queries;
    uint8_t *far_buffer;
    sf_known_runs query_runs, text_runs[2]; /* of each strand */
} sf_extender;

/* The caller releases the memory. Close it whether or not this succeeds. */
IO_CHECKED bool sf_extender_open(sf_extender *extender, sf_job *job, int worker, sf_index *index,
                                 sf_query_files *queries, const sf_match_alphabet *alphabet);
void sf_extender_close(sf_extender *extender);

/* A position of the queries, and one of a strand of the text. */
typedef struct sf_pair {
    uint64_t query, text;
} sf_pair;

/* The symbols that match before the pair, up to `most`. */
IO_INLINE size_t sf_extend_left(const sf_view *queries, const sf_view *text, sf_pair pair,
                                size_t most) {
    const uint8_t *a = sf_view_at(queries, pair.query);
    const uint8_t *b = sf_view_at(text, pair.text);
    size_t same = 0;
    most = io_min(most, io_min(pair.query - queries->from, pair.text - text->from));
    if (io_min(pair.query - queries->from, pair.text - text->from) >= most + 8) {
        uint64_t difference = 0;
        while (same < most && !(difference = io_load64(a - same - 8) ^ io_load64(b - same - 8)))
            same += 8;
        same = difference ? same + (size_t)__builtin_clzll(difference) / 8 : same;
    } else {
        while (same < most && *(a - same - 1) == *(b - same - 1))
            same++;
    }
    same = sf_clear_before(queries, pair.query, io_min(same, most));
    return sf_clear_before(text, pair.text, same);
}

/* The symbols that match from the pair on. Failures go to the job. */
uint64_t sf_extend_right(sf_extender *extender, const sf_view *queries, const sf_text_view *text,
                         sf_pair pair);

#endif
