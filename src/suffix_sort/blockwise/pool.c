#include "suffix_sort/blockwise/pool.h"

enum { CACHE_LINE = 64 };

static size_t share_bytes(size_t buckets) {
    return io_round_up(sizeof(sf_pool_share) + buckets * sizeof(sf_block_list), CACHE_LINE);
}

/* All but sure to be enough: the positions with a margin, and each worker's unfilled blocks. */
static uint64_t block_count(const sf_blockwise_plan *plan, int workers, size_t buckets) {
    uint64_t rows = (uint64_t)buckets * plan->bucket_rows;
    uint64_t positions = rows + rows / 16 + plan->spare_rows;
    return positions / SF_BLOCK_POSITIONS + (uint64_t)workers * (buckets + SF_BLOCK_BATCH);
}

size_t sf_pool_bytes(const sf_blockwise_plan *plan, int workers, size_t buckets) {
    return (size_t)workers * share_bytes(buckets) +
           block_count(plan, workers, buckets) *
               (SF_BLOCK_POSITIONS * plan->position_bytes + sizeof(uint32_t));
}

bool sf_pool_open(sf_pool *pool, sf_job *job, const sf_blockwise_plan *plan, size_t buckets) {
    uint8_t *memory = sf_alloc(job, sf_pool_bytes(plan, job->threads, buckets));
    if (!memory)
        return false;
    *pool = (sf_pool){.position_bytes = plan->position_bytes,
                      .workers = job->threads,
                      .shares = memory,
                      .share_bytes = share_bytes(buckets),
                      .block_count = block_count(plan, job->threads, buckets)};
    pool->blocks = memory + (size_t)job->threads * pool->share_bytes;
    pool->previous = (uint32_t *)(void *)(pool->blocks + pool->block_count * SF_BLOCK_POSITIONS *
                                                             pool->position_bytes);
    return true;
}

void sf_pool_empty(sf_pool *pool) {
    memset(pool->shares, 0, (size_t)pool->workers * pool->share_bytes);
    pool->taken = 0;
}

bool sf_pool_extend(sf_pool *pool, sf_pool_share *share, sf_block_list *list) {
    if (share->next == share->end) {
        uint64_t first =
            atomic_fetch_add_explicit(&pool->taken, SF_BLOCK_BATCH, memory_order_relaxed);
        if (first + SF_BLOCK_BATCH > pool->block_count)
            return false;
        share->next = (uint32_t)first;
        share->end = share->next + SF_BLOCK_BATCH;
    }
    pool->previous[share->next] = list->last;
    list->last = share->next++;
    return true;
}

uint64_t sf_pool_count(const sf_pool *pool, size_t bucket) {
    uint64_t count = 0;
    for (int worker = 0; worker < pool->workers; worker++)
        count += sf_pool_share_of(pool, worker)->lists[bucket].count;
    return count;
}

/* A list is linked backwards, so its blocks are found and prefetched in one pass. The place of each
 * block's first position holds its number meanwhile. */
IO_INLINE void read_list(const sf_pool *pool, sf_block_list list, uint64_t *positions,
                         unsigned width) {
    enum { AHEAD = 2 * SF_BLOCK_POSITIONS };
    size_t block_bytes = SF_BLOCK_POSITIONS * width;
    uint32_t block = list.last;
    for (size_t i = io_div_up(list.count, SF_BLOCK_POSITIONS); i-- > 0;) {
        positions[i * SF_BLOCK_POSITIONS] = block;
        block = pool->previous[block];
    }
    for (size_t at = 0; at < list.count; at += SF_BLOCK_POSITIONS) {
        for (size_t line = 0; at + AHEAD < list.count && line < block_bytes; line += CACHE_LINE)
            __builtin_prefetch(pool->blocks + positions[at + AHEAD] * block_bytes + line);
        const uint8_t *stored = pool->blocks + positions[at] * block_bytes;
        size_t count = io_min(SF_BLOCK_POSITIONS, list.count - at);
        for (size_t i = 0; i < count; i++)
            positions[at + i] = io_load(stored + i * width, width);
    }
}

void sf_pool_read(const sf_pool *pool, size_t bucket, uint64_t *positions) {
    for (int worker = 0; worker < pool->workers; worker++) {
        sf_block_list list = sf_pool_share_of(pool, worker)->lists[bucket];
        SF_BY_WIDTH(pool->position_bytes, read_list, pool, list, positions);
        positions += list.count;
    }
}
