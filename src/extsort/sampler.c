#include "extsort/sampler.h"

#include "extsort/run.h"

bool sf_sampler_open(sf_sampler *sampler, sf_job *job, const sf_ordering *ordering, uint64_t items,
                     size_t wanted) {
    uint64_t stride = io_max(io_div_up(items, wanted), 1);
    size_t bytes = items / stride * ordering->record_bytes + SF_RECORD_SLACK;
    *sampler = (sf_sampler){ordering, stride, items / stride, sf_alloc(job, bytes)};
    if (sampler->records)
        memset(sampler->records, 0, bytes);
    return sampler->records != NULL;
}

uint64_t sf_sampler_item(const sf_sampler *sampler, uint64_t slot) {
    uint64_t scrambled = (slot + 1) * 0x9e3779b97f4a7c15U;
    scrambled = (scrambled ^ scrambled >> 29) * 0x9e3779b97f4a7c15U;
    return slot * sampler->stride + (scrambled >> 16) % sampler->stride;
}

static uint64_t first_slot_from(const sf_sampler *sampler, uint64_t item) {
    uint64_t slot = item / sampler->stride;
    return io_min(slot + (sf_sampler_item(sampler, slot) < item), sampler->slots);
}

sf_range sf_sampler_slots(const sf_sampler *sampler, uint64_t first, uint64_t count) {
    return (sf_range){first_slot_from(sampler, first), first_slot_from(sampler, first + count)};
}

bool sf_sampler_sort(const sf_sampler *sampler, sf_job *job, sf_sample *sample) {
    size_t room = sampler->slots + SF_SLICE;
    uint64_t *entries = sf_alloc(job, 2 * room * sizeof *entries);
    if (!entries)
        return false;
    sf_run_kernels kernels;
    sf_run_kernels_open(&kernels, job, sampler->ordering);
    sf_run run = {.count = sampler->slots,
                  .base = sampler->records,
                  .ordering = sampler->ordering,
                  .kernels = &kernels,
                  .entries = entries,
                  .spare = entries + room};
    sf_run_sort(&run, 0, sampler->ordering->masks[0]);
    for (const uint64_t *slice; sf_run_next(&run, &slice) > 0;)
        if (!sf_alive(job))
            return false;
    *sample = (sf_sample){sampler->records, entries, sampler->slots};
    return true;
}
