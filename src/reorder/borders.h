/* The right border array of a text's end, and what it tells about the suffixes that occur again. */
#ifndef SF_REORDER_BORDERS_H
#define SF_REORDER_BORDERS_H

#include "index/arrays.h"
#include "runtime/job.h"

/* Collective. Sets `occurrences[length]`, for 1 to `longest`, to how often the text's suffix of
 * that length occurs in it. `longest` is at least 1, and at most the text's length. */
IO_CHECKED bool sf_count_suffixes(sf_job *job, const sf_arrays *source, size_t longest,
                                  uint64_t *occurrences);

#endif
