/* A job's figures as JSON, as docs/commands.md describes them. */
#ifndef SF_API_STATISTICS_H
#define SF_API_STATISTICS_H

#include "runtime/job.h"

/* Collective, unless the job has failed: it then reports this rank alone. `start` holds the clocks
 * as they were when the job began. To be freed; NULL if memory runs out. */
char *sf_statistics(sf_job *job, const sf_stage_figures *start);

#endif
