/* Maximal repeats and runs. Both need an index with its LCP array, and a job with work files, and
 * call sf_job_plan themselves. */
#ifndef SF_REPEATS_REPEATS_H
#define SF_REPEATS_REPEATS_H

#include "index/index.h"

/* No option may be 0. */
IO_CHECKED bool sf_repeats(sf_job *job, const sf_index *index,
                           const sufforge_repeats_options *options, sufforge_repeat_fn receive,
                           void *user);

/* `max_period` may not be 0. */
IO_CHECKED bool sf_runs(sf_job *job, const sf_index *index, const sufforge_runs_options *options,
                        sufforge_run_fn receive, void *user);

#endif
