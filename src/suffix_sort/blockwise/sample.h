/* Ranking the sample, and its LCP array.
 *
 * The rounds sort it as far as a deep tie. The suffix one period after a sampled one is sampled
 * too, so prefix doubling (Larsson and Sadakane) breaks the ties that are left, and Kasai's
 * algorithm finds their LCPs, both in steps of a period. */
#ifndef SF_BLOCKWISE_SAMPLE_H
#define SF_BLOCKWISE_SAMPLE_H

#include "suffix_sort/blockwise/plan.h"
#include "suffix_sort/blockwise/resident.h"

/* Gives `resident` its ranks and, if wanted, its LCP array, in the arena. Every MPI rank does all.
 */
IO_CHECKED bool sf_sort_sample(sf_job *job, const sf_blockwise_plan *plan, sf_resident *resident,
                               bool with_lcp);

/* In `lcp`, until the values of deep ties are known. */
#define SF_ROW_TIED UINT32_MAX         /* with the row before */
#define SF_ROW_SPLIT (UINT32_MAX - 1)  /* from the row before, in the running step of doubling */
#define SF_ROW_RANKED (UINT32_MAX - 2) /* in an earlier step */

typedef struct sf_sample {
    sf_job *job;
    const sf_blockwise_plan *plan;
    const sf_resident *resident;
    uint32_t size;
    uint32_t *numbers, *lcp; /* by row */
    uint32_t *ranks;         /* by number; a tie has its first row */
} sf_sample;

/* From rows that are sorted as far as a deep tie, makes `ranks` and the final `numbers`. */
IO_CHECKED bool sf_break_sample_ties(const sf_sample *sample);

#endif
