#include "build/build.h"

#include "build/dc.h"
#include "lcp/lcp.h"
#include "runtime/work.h"

#include <stdio.h>

struct sf_builder {
    const char *name;
    unsigned period;
};

static const sf_builder BUILDERS[] = {
    {"auto", 0}, {"dc3", 3}, {"dc7", 7}, {"dc13", 13}, {"dc21", 21},
};
enum { BUILDER_COUNT = sizeof BUILDERS / sizeof *BUILDERS };

const sf_builder *sf_builder_named(sf_job *job, const char *name) {
    char names[128] = "";
    for (size_t i = 0, used = 0; i < BUILDER_COUNT; i++) {
        if (!name || strcmp(name, BUILDERS[i].name) == 0)
            return &BUILDERS[i];
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "",
                                 BUILDERS[i].name);
    }
    sf_fail(job, SUFFORGE_ERROR_USAGE, "no build algorithm is named '%s'; choose from %s", name,
            names);
    return NULL;
}

bool sf_build_sa(sf_job *job, const sf_builder *builder, const sf_arrays *arrays, bool for_lcp) {
    return sf_work_has(job, "sa") || sf_dc_sort(job, arrays, builder->period, for_lcp);
}

uint64_t sf_build_disk(sf_job *job, const sf_builder *builder, const sf_arrays *arrays,
                       bool with_lcp) {
    sf_disk_need sorting = sf_dc_disk(job, arrays, builder->period, with_lcp);
    uint64_t peak = sorting.files + sorting.scratch;
    if (with_lcp)
        peak = io_max(peak, arrays->length * arrays->width + sf_lcp_disk(job, arrays));
    return peak + sf_scratch_slack(job, arrays->length);
}
