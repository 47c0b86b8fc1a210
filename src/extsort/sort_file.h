/* Sorts a file of records into another. */
#ifndef SF_EXTSORT_SORT_FILE_H
#define SF_EXTSORT_SORT_FILE_H

#include "extsort/ordering.h"

/* `to` has the size of `from`, and keys have 8 bytes or more. Call it after sf_job_plan. It uses
 * the job's working memory, and advances the running stage by two for each record. */
IO_CHECKED bool sf_sort_file(sf_job *job, sf_ordering ordering, io_file *from, io_file *to);

#endif
