/* Maximal exact matches, by sampling both sides (Grabowski and Bieniecki, "copMEM", 2019).
 *
 *     queries ─▶ work file ─▶ seeds of one window ─┐
 *                                 text, in chunks ─┴▶ extend ─▶ sort ─▶ report, plot
 *
 * The text is read once for each window of the queries that fits in memory. The suffix array is not
 * read at all: a sweep of it and `lcp` would move several times the bytes for each window. */
#ifndef SF_SEARCH_MATCH_MATCH_H
#define SF_SEARCH_MATCH_MATCH_H

#include "index/breaks.h"
#include "index/index.h"

/* Needs work files. `plot` is an empty file, or NULL. */
IO_CHECKED bool sf_match(sf_job *job, sf_index *index, const sufforge_match_options *options,
                         const sf_breaks *breaks, io_file *plot);

#endif
