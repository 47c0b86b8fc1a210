/* One scan of the text, which puts the suffixes that lie between some bounds into their buckets. */
#ifndef SF_BLOCKWISE_DISTRIBUTE_H
#define SF_BLOCKWISE_DISTRIBUTE_H

#include "suffix_sort/blockwise/bounds.h"
#include "suffix_sort/blockwise/pool.h"

/* Fills an empty pool. It may stop early if that overflows, which is no failure. */
IO_CHECKED bool sf_distribute_suffixes(sf_job *job, const sf_bounds *bounds, sf_pool *pool);

#endif
