#include "repeats/clip.h"

#include "repeats/repeats.h"

bool sf_leaf_heap_open(sf_leaf_heap *self, sf_job *job, const sf_manifest *manifest,
                       sf_clipped_fn take, void *state) {
    *self = (sf_leaf_heap){.job = job, .take = take, .state = state};
    if (!sf_records_contain_separator(manifest))
        return true;
    self->room = io_min(manifest->length, sf_available(job) / 4 / sizeof *self->heap);
    self->heap = sf_alloc(job, self->room * sizeof *self->heap);
    return self->heap != NULL;
}

static bool pass_on(sf_leaf_heap *self, const sf_clipped *leaf) {
    uint64_t shared = io_min(self->shared, leaf->length);
    self->shared = leaf->length;
    return self->take(self->state, leaf, shared);
}

static bool push_leaf(sf_leaf_heap *self, const sf_clipped *leaf) {
    sf_clipped *heap = self->heap;
    if (self->count == self->room)
        return sf_fail(self->job, SUFFORGE_ERROR_MEMORY,
                       "too many long matches cross the ends of records, since the records hold "
                       "the separator too; raise --memory, or build with another --separator");
    size_t at = self->count++;
    for (; at > 0 && heap[(at - 1) / 2].length < leaf->length; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = *leaf;
    return true;
}

static sf_clipped take_longest(sf_leaf_heap *self) {
    sf_clipped *heap = self->heap;
    sf_clipped longest = heap[0];
    sf_clipped last = heap[--self->count];
    size_t at = 0;
    for (size_t child = 1; child < self->count; at = child, child = 2 * at + 1) {
        child += child + 1 < self->count && heap[child + 1].length > heap[child].length;
        if (heap[child].length <= last.length)
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return longest;
}

bool sf_leaf_heap_add(sf_leaf_heap *self, const sf_clipped *leaf, uint64_t after) {
    bool ok = !leaf || (self->heap ? push_leaf(self, leaf) : pass_on(self, leaf));
    while (ok && self->heap && self->count > 0 && self->heap[0].length >= after) {
        sf_clipped longest = take_longest(self);
        ok = pass_on(self, &longest);
    }
    self->shared = io_min(self->shared, after);
    return ok;
}
