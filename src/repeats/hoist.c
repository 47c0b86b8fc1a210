#include "repeats/hoist.h"

bool sf_hoist_open(sf_hoist *hoist, sf_job *job, const sf_manifest *manifest, sf_clipped_fn take,
                   void *state) {
    *hoist = (sf_hoist){.job = job, .take = take, .state = state};
    if (manifest->records <= 1 || manifest->counts[manifest->separator] < manifest->records)
        return true;
    hoist->room = io_min(manifest->length, sf_available(job) / 4 / sizeof *hoist->heap);
    hoist->heap = sf_alloc(job, hoist->room * sizeof *hoist->heap);
    return hoist->heap != NULL;
}

static bool pass_on(sf_hoist *hoist, const sf_clipped *leaf) {
    uint64_t shared = io_min(hoist->shared, leaf->length);
    hoist->shared = leaf->length;
    return hoist->take(hoist->state, leaf, shared);
}

static bool hold(sf_hoist *hoist, const sf_clipped *leaf) {
    sf_clipped *heap = hoist->heap;
    if (hoist->count == hoist->room)
        return sf_fail(hoist->job, SUFFORGE_ERROR_MEMORY,
                       "too many long matches cross the ends of records, since the records hold "
                       "the separator too; raise --memory, or build with another --separator");
    size_t at = hoist->count++;
    for (; at > 0 && heap[(at - 1) / 2].length < leaf->length; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = *leaf;
    return true;
}

static sf_clipped take_longest(sf_hoist *hoist) {
    sf_clipped *heap = hoist->heap;
    sf_clipped longest = heap[0];
    sf_clipped last = heap[--hoist->count];
    size_t at = 0;
    for (size_t child = 1; child < hoist->count; at = child, child = 2 * at + 1) {
        child += child + 1 < hoist->count && heap[child + 1].length > heap[child].length;
        if (heap[child].length <= last.length)
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return longest;
}

bool sf_hoist_add(sf_hoist *hoist, const sf_clipped *leaf, uint64_t after) {
    bool ok = hoist->heap ? hold(hoist, leaf) : pass_on(hoist, leaf);
    while (ok && hoist->heap && hoist->count > 0 && hoist->heap[0].length >= after) {
        sf_clipped longest = take_longest(hoist);
        ok = pass_on(hoist, &longest);
    }
    hoist->shared = io_min(hoist->shared, after);
    return ok;
}
