/* Finds the rows whose suffixes start with a pattern, for many patterns at once.
 *
 * Each batch is either probed, a query at a time, or swept (row_sweep.h), whichever is estimated to
 * read less. A sweep costs about the same for any large batch, so give it few and large ones:
 *
 *     sf_finder_open(&finder, job, index, NULL)
 *     allocate up to finder.capacity queries, at SF_QUERY_BYTES each
 *     for each batch: sf_find(&finder, &batch)
 *     sf_finder_close(&finder)
 */
#ifndef SF_SEARCH_FINDER_H
#define SF_SEARCH_FINDER_H

#include "index/index.h"
#include "search/probe.h"
#include "search/queries.h"
#include "search/row_sweep.h"

/* Searches that one thread interleaves, so that their cache misses overlap. */
enum { SF_INTERLEAVED = 32 };

/* One way of probing. Its state starts as zeros, and is closed whether or not it opened. */
typedef struct sf_search_method {
    const char *name;
    size_t state_bytes;
    bool (*open)(void *state, sf_job *job, sf_index *index);
    /* On the calling thread, before a batch that brings the queries so far to `total`. */
    bool (*prepare)(void *state, uint64_t total);
    /* On any thread. Failures go to the job. */
    void (*search)(const void *state, const sf_query *queries, size_t count, sf_range *rows);
    void (*close)(void *state);
    /* The reads of unmapped files that each of `total` queries takes. NULL if no sweep may stand
     * in. */
    uint64_t (*reads)(const void *state, uint64_t total);
} sf_search_method;

extern const sf_search_method SF_BINARY_SEARCH, SF_BACKWARD_SEARCH;

/* All zero is closed. */
typedef struct sf_finder {
    sf_job *job;
    const sf_search_method *method;
    void *state;
    sf_row_sweep sweep;
    bool may_sweep, must_sweep;
    size_t capacity; /* the most queries of a batch; more than memory holds if it may sweep */
    uint64_t probed, swept, scanned; /* the queries so far */

    /* For each query of the last batch that has rows, the position of the first; NULL if the search
     * did not come by them. They lie in the batch's spare words. */
    const uint64_t *positions;
} sf_finder;

/* `algorithm` names a method or "sweep", or is NULL. Open the finder before anything else that
 * takes memory, and close it whether or not this succeeds. */
IO_CHECKED bool sf_finder_open(sf_finder *finder, sf_job *job, sf_index *index,
                               const char *algorithm);
void sf_finder_close(sf_finder *finder);

/* Sets the rows of each of the batch's queries, on all threads. */
IO_CHECKED bool sf_find(sf_finder *finder, const sf_query_batch *batch);

/* As sf_find, but only the size of each range is right. That can be cheaper: text_scan.h. */
IO_CHECKED bool sf_find_counts(sf_finder *finder, const sf_query_batch *batch);

#endif
