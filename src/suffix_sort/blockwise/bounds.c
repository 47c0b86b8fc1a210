#include "suffix_sort/blockwise/bounds.h"

#include "runtime/hash.h"
#include "runtime/parallel.h"
#include "suffix_sort/blockwise/bucket.h"

static size_t bucket_count(const sf_blockwise_plan *plan, uint64_t suffixes) {
    return io_div_up(suffixes, plan->bucket_rows);
}

static size_t drawn_for_each(const sf_blockwise_plan *plan) {
    return io_min(plan->oversampling, plan->bucket_rows);
}

static size_t drawn_count(const sf_blockwise_plan *plan, uint64_t suffixes) {
    return io_min(bucket_count(plan, suffixes) * drawn_for_each(plan), suffixes);
}

size_t sf_most_bounds(const sf_blockwise_plan *plan, uint64_t suffixes) {
    return bucket_count(plan, suffixes) + 2;
}

size_t sf_drawing_bytes(const sf_blockwise_plan *plan, uint64_t suffixes) {
    return sf_bucket_bytes(drawn_count(plan, suffixes));
}

/* One from each of `count` stretches of the text, so that all differ. */
static void draw(const sf_resident *resident, uint64_t seed, size_t count, uint64_t *positions) {
    for (uint64_t i = 0; i < count; i++) {
        sf_range stretch = sf_part(sf_suffixes_to_sort(resident), i, count);
        uint64_t at =
            stretch.from + sf_fingerprint(seed, &i, sizeof i) % (stretch.to - stretch.from);
        positions[i] = resident->ranks ? at : sf_sample_position(&resident->cover, (uint32_t)at);
    }
}

/* Until there are ranks, sf_precedes orders a deep tie by position. */
static void order_deep_ties(sf_bucket *sorted) {
    for (size_t row = 1, first = 0; row <= sorted->count; row++) {
        if (row < sorted->count &&
            sorted->entries[row] >> SF_ENTRY_LCP_SHIFT >= sorted->resident->deep)
            continue;
        if (row - first > 1)
            sorted->sort_words(sorted->positions + first, sorted->unsorted, row - first);
        first = row;
    }
}

static bool is_after(const sf_resident *resident, uint64_t position, uint64_t after) {
    return after == SF_NO_SUFFIX ||
           (position != after &&
            sf_precedes(resident, after, position, sf_shared_symbols(resident, after, position)));
}

bool sf_draw_bounds(sf_job *job, const sf_blockwise_plan *plan, const sf_resident *resident,
                    uint64_t seed, uint64_t after, uint64_t *bounds, size_t *buckets) {
    size_t mark = sf_mark(job);
    size_t count = drawn_count(plan, sf_suffixes_to_sort(resident));
    sf_bucket *drawn = sf_bucket_new(job, resident, count);
    if (!drawn)
        return false;
    draw(resident, seed, count, drawn->unsorted);
    sf_bucket_sort(drawn, count, 0, SF_NO_SUFFIX);
    if (!resident->ranks)
        order_deep_ties(drawn);
    bounds[0] = after;
    *buckets = 1;
    for (size_t row = drawn_for_each(plan) - 1; row + 1 < count; row += drawn_for_each(plan))
        if (is_after(resident, drawn->positions[row], after))
            bounds[(*buckets)++] = drawn->positions[row];
    bounds[*buckets] = SF_NO_SUFFIX;
    sf_release(job, mark);
    return true;
}

size_t sf_bounds_bytes(size_t most_buckets) {
    return 2 * sf_key_tree_leaves(most_buckets + 1) * sizeof(uint64_t) +
           3 * (most_buckets + 1) * sizeof(uint32_t);
}

bool sf_bounds_open(sf_bounds *bounds, sf_job *job, const sf_resident *resident,
                    size_t most_buckets) {
    size_t most = most_buckets + 1;
    uint64_t *keys = sf_alloc(job, sf_bounds_bytes(most_buckets));
    if (!keys)
        return false;
    uint32_t *tables = (uint32_t *)(keys + 2 * sf_key_tree_leaves(most));
    *bounds = (sf_bounds){.resident = resident,
                          .tier = job->tier,
                          .keys = keys,
                          .key_ends = tables,
                          .tie_starts = tables + most,
                          .depths = tables + 2 * most};
    return true;
}

void sf_bounds_set(sf_bounds *bounds, const uint64_t *positions, size_t buckets) {
    const sf_resident *resident = bounds->resident;
    bounds->positions = positions;
    bounds->count = buckets + 1;
    for (size_t i = 0, leaves = sf_key_tree_leaves(bounds->count); i < leaves; i++)
        bounds->keys[i] = i <= buckets && positions[i] != SF_NO_SUFFIX
                              ? sf_search_key(&resident->text, positions[i])
                              : (i == 0 ? 0 : UINT64_MAX);
    bounds->tree = sf_key_tree_over(bounds->keys, bounds->count);
    bounds->tie_starts[0] = 0;
    for (uint32_t i = 0; i < buckets; i++) {
        bool is_open = positions[i] == SF_NO_SUFFIX || positions[i + 1] == SF_NO_SUFFIX;
        bounds->depths[i] =
            is_open ? 0 : sf_shared_symbols(resident, positions[i], positions[i + 1]);
        bounds->tie_starts[i + 1] =
            bounds->depths[i] == resident->deep ? bounds->tie_starts[i] : i + 1;
    }
    bounds->key_ends[buckets] = (uint32_t)buckets + 1;
    for (uint32_t i = (uint32_t)buckets; i-- > 0;)
        bounds->key_ends[i] =
            bounds->keys[i] == bounds->keys[i + 1] ? bounds->key_ends[i + 1] : i + 1;
}
