/* Seeds: strings of one length, at every a-th position of the queries and every b-th of the text.
 *
 * With a and b coprime, the two meet on each diagonal once in a * b positions, the span. So a match
 * of span + length - 1 symbols holds a pair of seeds, and just one of its pairs lies less than a
 * span from its start. That pair reports it. */
#ifndef SF_SEARCH_MATCH_SEEDS_H
#define SF_SEARCH_MATCH_SEEDS_H

#include "index/manifest.h"
#include "search/match/view.h"

enum { SF_LONGEST_SEED = 64, SF_LONGEST_SPAN = 1024 };

typedef struct sf_seed_plan {
    size_t length;
    size_t query_step, text_step, span;
    size_t window; /* the positions of the queries whose seeds are in memory at once */
} sf_seed_plan;

/* The cheapest plan whose window fits `memory`, with its symbols, stops and table. */
sf_seed_plan sf_plan_seeds(const sf_job *job, const sf_manifest *manifest, unsigned strands,
                           uint64_t query_length, uint64_t min_length, size_t memory);

/* May read seven bytes past the seed. */
IO_INLINE uint64_t sf_seed_hash(const uint8_t *seed, size_t length) {
    const uint64_t odd = 0x9e3779b97f4a7c15U;
    uint64_t hash = 0;
    for (; length > 8; seed += 8, length -= 8) {
        hash = (hash ^ io_load64(seed)) * odd;
        hash ^= hash >> 29;
    }
    hash = (hash ^ io_load_fast(seed, (unsigned)length)) * odd;
    hash = (hash ^ hash >> 32) * odd;
    return hash ^ hash >> 32;
}

/* A window's seeds, but for those that hold a stop, in buckets by hash. An entry is a seed's
 * number, below as many bits of its hash as there is room for. */
typedef struct sf_seed_table {
    sf_job *job;
    sf_seed_plan plan;
    const sf_view *queries; /* from a span before the window to a seed past it */
    uint64_t first;         /* the position of seed 0 */
    size_t seeds, buckets;
    size_t crowd; /* a larger bucket is sorted by the span before each seed */
    uint32_t number_mask;
    uint32_t *starts, *entries;
} sf_seed_table;

/* On all threads. The caller releases the memory. */
IO_CHECKED bool sf_seed_table_build(sf_seed_table *table, sf_job *job, sf_seed_plan plan,
                                    const sf_view *queries, sf_range window);

IO_INLINE size_t sf_seed_bucket(const sf_seed_table *table, uint64_t hash) {
    return (hash >> 32) * table->buckets >> 32;
}

IO_INLINE uint64_t sf_seed_position(const sf_seed_table *table, uint32_t entry) {
    return table->first + (uint64_t)(entry & table->number_mask) * table->plan.query_step;
}

/* The span before a position; NULL if that has a stop, or starts before the view. */
const uint8_t *sf_span_before(const sf_view *view, uint64_t position, size_t span);

/* The entries of a crowded bucket whose seeds follow this span. None of them can report a match
 * with a seed that follows it too, and in a tandem repeat they are nearly all. */
sf_range sf_seeds_after(const sf_seed_table *table, sf_range bucket, const uint8_t *span);

#endif
