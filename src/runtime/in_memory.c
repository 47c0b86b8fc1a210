#include "runtime/in_memory.h"

bool sf_require_memory(sf_job *job, uint64_t need, const char *who, const char *alternative) {
    /* The reserve grows with the budget, and with the threads that a larger one affords. */
    uint64_t growth = need / 32 + (uint64_t)job->config.threads * SF_MIB / 4;
    uint64_t enough = job->config.memory - sf_available(job) + need + growth;
    return need <= sf_available(job) ||
           sf_fail(job, SUFFORGE_ERROR_MEMORY,
                   "%s works in memory, and needs about --memory %zuM for this index; %s", who,
                   (size_t)io_div_up(enough, SF_MIB), alternative);
}

bool sf_plan_around(sf_job *job, uint64_t length, uint64_t need) {
    if (!sf_set_aside(job, need))
        return false;
    sf_job_plan(job, length);
    sf_take_back(job, need);
    return true;
}
