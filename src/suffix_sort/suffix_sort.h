/* Suffix sorting: chooses among the two difference-cover sorts, blockwise and external, SA-IS and
 * prefix doubling. */
#ifndef SF_SUFFIX_SORT_SUFFIX_SORT_H
#define SF_SUFFIX_SORT_SUFFIX_SORT_H

#include "index/arrays.h"
#include "runtime/job.h"

typedef struct sf_suffix_sorter sf_suffix_sorter;

/* The sorter of this name, or "auto" for NULL. Fails with a usage error that lists the names. */
IO_CHECKED const sf_suffix_sorter *sf_suffix_sorter_named(sf_job *job, const char *name);

/* Collective, and resumable. Sorts the suffixes of `arrays->text`, and keeps the work file "sa".
 * With `for_lcp`, it may also keep the outputs of sf_build_lcp, or truncated LCPs, which spare that
 * most of its work. It calls sf_job_plan itself. */
IO_CHECKED bool sf_build_sa(sf_job *job, const sf_suffix_sorter *sorter, const sf_arrays *arrays,
                            bool for_lcp);

/* The most disk that sf_build_sa and then sf_build_lcp need beside the text, outputs included.
 * It uses the length, width and counts alone. */
uint64_t sf_build_disk(sf_job *job, const sf_suffix_sorter *sorter, const sf_arrays *arrays,
                       bool with_lcp);

/* And the most memory that the process keeps resident. */
uint64_t sf_build_memory(const sf_job *job, const sf_suffix_sorter *sorter,
                         const sf_arrays *arrays);

/* The ceiling on memory under which the build would be much faster, or 0 if there is none. */
uint64_t sf_faster_build_memory(const sf_job *job, const sf_suffix_sorter *sorter,
                                const sf_arrays *arrays);

#endif
