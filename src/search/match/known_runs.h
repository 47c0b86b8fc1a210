/* Runs of one symbol that a worker has measured, in the queries or in one strand of the text.
 *
 * Two runs match on each of their diagonals, so comparing their symbols would take the product of
 * their lengths. Each run is known from some position of it to its end. */
#ifndef SF_SEARCH_MATCH_KNOWN_RUNS_H
#define SF_SEARCH_MATCH_KNOWN_RUNS_H

#include "runtime/parallel.h"

typedef struct sf_known_runs {
    sf_range *runs; /* disjoint, and in order */
    size_t count, capacity;
} sf_known_runs;

/* The caller releases the memory. */
IO_CHECKED bool sf_known_runs_init(sf_known_runs *known, sf_job *job);

/* The first that ends after a position; NULL if none does. */
sf_range *sf_known_run_after(const sf_known_runs *known, uint64_t position);

/* Adds a run that overlaps no other. If there is no room, it forgets the others. */
void sf_known_runs_add(sf_known_runs *known, sf_range run);

#endif
