/* The budget of an algorithm that holds whole arrays. */
#ifndef SF_RUNTIME_IN_MEMORY_H
#define SF_RUNTIME_IN_MEMORY_H

#include "runtime/job.h"

/* As sf_job_plan, but leaves `need` bytes in the arena. If there are not so many, it fails with
 * the --memory that `who` needs, and with `alternative`. */
IO_CHECKED bool sf_plan_in_memory(sf_job *job, uint64_t length, uint64_t need, const char *who,
                                  const char *alternative);

#endif
