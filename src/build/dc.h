/* The difference-cover suffix sort (Kärkkäinen, Sanders and Burkhardt), with discarding. */
#ifndef SF_BUILD_DC_H
#define SF_BUILD_DC_H

#include "index/arrays.h"
#include "runtime/job.h"

typedef struct sf_disk_need {
    uint64_t files, scratch;
} sf_disk_need;

/* As sf_build_sa. `period` is that of every level, where its keys allow; 0 chooses for each. */
IO_CHECKED bool sf_dc_sort(sf_job *job, const sf_arrays *arrays, unsigned period, bool with_hints);

/* The most disk that it holds in files and in scratch, if nothing can be discarded. */
sf_disk_need sf_dc_disk(sf_job *job, const sf_arrays *arrays, unsigned period, bool with_hints);

#endif
