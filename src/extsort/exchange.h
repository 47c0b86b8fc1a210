/* Sends a spool's buckets to the ranks that own them. */
#ifndef SF_EXTSORT_EXCHANGE_H
#define SF_EXTSORT_EXCHANGE_H

#include "extsort/spool.h"

/* The size of a spool's `exchange_buffer`. */
enum { SF_EXCHANGE_BLOCKS = 13 };

/* Collective. The buckets of other ranks are finished, and this rank's still open. */
IO_CHECKED bool sf_exchange_buckets(sf_spool *spool);

#endif
