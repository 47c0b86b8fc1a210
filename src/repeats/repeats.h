/* Maximal repeats, runs and the suffix tree. Each needs an index with its LCP array, and calls
 * sf_job_plan itself. The first two also need a job with work files. */
#ifndef SF_REPEATS_REPEATS_H
#define SF_REPEATS_REPEATS_H

#include "index/breaks.h"
#include "index/index.h"

/* Whether the separator occurs inside a record, and so does not tell where records end. */
IO_INLINE bool sf_records_contain_separator(const sf_manifest *manifest) {
    return manifest->records > 1 && manifest->counts[manifest->separator] >= manifest->records;
}

/* No number may be 0. */
IO_CHECKED bool sf_repeats(sf_job *job, const sf_index *index,
                           const sufforge_repeats_options *options, const sf_breaks *breaks,
                           sufforge_repeat_fn receive, void *user);

/* `max_period` may not be 0. */
IO_CHECKED bool sf_runs(sf_job *job, const sf_index *index, const sufforge_runs_options *options,
                        const sf_breaks *breaks, sufforge_run_fn receive, void *user);

enum { SF_LONGEST_LABEL = 4096 };

/* Streams the suffix tree, or the subtree under a prefix. */
IO_CHECKED bool sf_tree(sf_job *job, const sf_index *index, const sufforge_tree_options *options,
                        sufforge_node_fn receive, void *user);

#endif
