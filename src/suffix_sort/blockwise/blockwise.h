/* Blockwise suffix sorting (Kärkkäinen), for a budget that holds the packed text but not the
 * arrays.
 *
 * The text and a sorted difference-cover sample stay in memory (resident.h). The suffixes are then
 * sorted a range at a time (rounds.h), and each row is written once, with its LCP entry. Nothing
 * else goes to disk. */
#ifndef SF_BLOCKWISE_BLOCKWISE_H
#define SF_BLOCKWISE_BLOCKWISE_H

#include "suffix_sort/blockwise/plan.h"

/* Collective, and resumable under any plan. Keeps the work file "sa", and with `with_lcp` also
 * "lcp" and "branch". The text is not empty. */
IO_CHECKED bool sf_blockwise_sort(sf_job *job, const sf_blockwise_plan *plan,
                                  const sf_arrays *arrays, bool with_lcp);

/* Collective. Gives up the rows of an unfinished sort, so that another method can start. */
IO_CHECKED bool sf_blockwise_abandon(sf_job *job);

#endif
