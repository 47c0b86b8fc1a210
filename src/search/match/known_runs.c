#include "search/match/known_runs.h"

enum { CAPACITY = 2048 };

bool sf_known_runs_init(sf_known_runs *known, sf_job *job) {
    size_t capacity = io_div_up(sf_limit(job, 16 * CAPACITY), 16);
    *known = (sf_known_runs){sf_alloc(job, capacity * sizeof(sf_range)), 0, capacity};
    return known->runs != NULL;
}

static size_t count_ending_by(const sf_known_runs *known, uint64_t position) {
    size_t low = 0;
    for (size_t high = known->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (known->runs[middle].to <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

sf_range *sf_known_run_after(const sf_known_runs *known, uint64_t position) {
    size_t at = count_ending_by(known, position);
    return at < known->count ? &known->runs[at] : NULL;
}

void sf_known_runs_add(sf_known_runs *known, sf_range run) {
    if (known->count == known->capacity)
        known->count = 0;
    size_t at = count_ending_by(known, run.from);
    memmove(known->runs + at + 1, known->runs + at, (known->count++ - at) * sizeof run);
    known->runs[at] = run;
}
