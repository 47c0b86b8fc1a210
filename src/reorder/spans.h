/* Reading just some rows of a window of the source, each to its place in a buffer for them all. */
#ifndef SF_REORDER_SPANS_H
#define SF_REORDER_SPANS_H

#include "reorder/rows.h"

typedef struct sf_spans {
    const sf_arrays *source;
    io_queue *queue;
    sf_rows rows; /* from row `first` on */
    uint64_t first;
    sf_range wanted; /* and not yet requested */
    io_ticket ticket;
} sf_spans;

/* Takes a buffer for `window` rows from the arena. Here and below, columns that the source lacks
 * are left out. */
IO_CHECKED bool sf_spans_alloc(sf_job *job, sf_rows *buffer, size_t window,
                               const sf_arrays *source);

/* Begins a window at row `first`. */
void sf_spans_open(sf_spans *spans, io_queue *queue, const sf_arrays *source, sf_rows buffer,
                   uint64_t first);

/* Asks for some rows. Ranges must rise at both ends. */
void sf_spans_want(sf_spans *spans, sf_range rows);

/* Waits until all that was wanted is in `rows`. Call it on every path. */
IO_CHECKED bool sf_spans_wait(sf_spans *spans);

#endif
