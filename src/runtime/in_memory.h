/* The budget of an algorithm that holds whole arrays. */
#ifndef SF_RUNTIME_IN_MEMORY_H
#define SF_RUNTIME_IN_MEMORY_H

#include "runtime/job.h"

/* Fails unless `need` bytes are left, with the --memory that `who` needs, and `alternative`. */
IO_CHECKED bool sf_require_memory(sf_job *job, uint64_t need, const char *who,
                                  const char *alternative);

/* As sf_job_plan, but leaves `need` bytes in the arena. */
IO_CHECKED bool sf_plan_around(sf_job *job, uint64_t length, uint64_t need);

#endif
