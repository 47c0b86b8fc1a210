/* The positions of one round's buckets. Every worker keeps a list of blocks for each bucket, so
 * that workers share nothing but the count of blocks that are taken. */
#ifndef SF_BLOCKWISE_POOL_H
#define SF_BLOCKWISE_POOL_H

#include "suffix_sort/blockwise/plan.h"

/* Positions wait for their bucket's turn in blocks of this many. */
enum { SF_BLOCK_POSITIONS = 256 };

/* A worker takes so many blocks from the pool at once. */
enum { SF_BLOCK_BATCH = 32 };

typedef struct sf_block_list {
    uint32_t last, count; /* its last block; its positions */
} sf_block_list;

/* What one worker has filled. */
typedef struct sf_pool_share {
    uint32_t next, end; /* the blocks that it has taken but not used */
    sf_block_list lists[];
} sf_pool_share;

typedef struct sf_pool {
    unsigned position_bytes;
    int workers;
    uint8_t *blocks;
    uint32_t *previous; /* of each block, in its list */
    uint8_t *shares;
    size_t share_bytes;
    uint64_t block_count;
    _Atomic uint64_t taken;
} sf_pool;

size_t sf_pool_bytes(const sf_blockwise_plan *plan, int workers, size_t buckets);
IO_CHECKED bool sf_pool_open(sf_pool *pool, sf_job *job, const sf_blockwise_plan *plan,
                             size_t buckets);
void sf_pool_empty(sf_pool *pool);

IO_INLINE sf_pool_share *sf_pool_share_of(const sf_pool *pool, int worker) {
    return (sf_pool_share *)(void *)(pool->shares + (size_t)worker * pool->share_bytes);
}

/* Gives a list another block. False if the pool has none. */
IO_CHECKED bool sf_pool_extend(sf_pool *pool, sf_pool_share *share, sf_block_list *list);

/* Whether a position has been lost for want of a block. */
IO_INLINE bool sf_pool_overflowed(const sf_pool *pool) {
    return atomic_load_explicit(&pool->taken, memory_order_relaxed) > pool->block_count;
}

/* `blocks` and `width` are the pool's, as a local and a constant. */
IO_INLINE void sf_pool_put(sf_pool *pool, uint8_t *blocks, sf_pool_share *share, size_t bucket,
                           uint64_t position, unsigned width) {
    sf_block_list *list = &share->lists[bucket];
    uint32_t filled = list->count % SF_BLOCK_POSITIONS;
    if (__builtin_expect(filled == 0, 0) && !sf_pool_extend(pool, share, list))
        return;
    list->count++;
    uint8_t *slot = blocks + ((size_t)list->last * SF_BLOCK_POSITIONS + filled) * width;
    __builtin_prefetch(slot + 32, 1);
    io_store(slot, width, position);
}

uint64_t sf_pool_count(const sf_pool *pool, size_t bucket);

/* Copies a bucket's positions, each worker's in the sequence in which they were put. */
void sf_pool_read(const sf_pool *pool, size_t bucket, uint64_t *positions);

#endif
