/* Re-sorting a suffix array under another alphabet order (Franek and Smyth, 2005). */
#ifndef SF_REORDER_REORDER_H
#define SF_REORDER_REORDER_H

#include "index/arrays.h"
#include "runtime/job.h"

typedef struct sf_reorderer sf_reorderer;

/* The algorithm of this name, or "auto" for NULL. Fails with a usage error that lists the names. */
IO_CHECKED const sf_reorderer *sf_reorderer_named(sf_job *job, const char *name);

/* Collective, and resumable. Keeps the work file "sa" for the new order, and "lcp" and "branch"
 * too unless this is the reversal of a source that has none. A reversal is any order that reverses
 * the symbols that occur. It calls sf_job_plan itself.
 *
 * On success, on every rank, `sum` of the source's `sa`, and of its `lcp` and `branch` if it has
 * them, is that of the bytes that were read (io/checksum.h). The caller must compare them with the
 * source's checksums: damage never crashes a reorder, but it is not always noticed. */
IO_CHECKED bool sf_reorder(sf_job *job, const sf_reorderer *algorithm, const sf_arrays *source,
                           const sf_order *order);

/* Collective, and resumable. Keeps the work files "sa", "lcp" and "branch" for `order`, from a
 * valid suffix array: the leaves of the suffix tree in any depth-first order. `valid->order` and
 * `valid->branch` are not used. Without `valid->lcp`, it needs 8 bytes of memory a symbol. Other
 * arrays give an error, or a result that sf_verify rejects. It calls sf_job_plan itself. */
IO_CHECKED bool sf_sort_unordered(sf_job *job, const sf_arrays *valid, const sf_order *order);

/* The disk that sf_reorder is sure to need, outputs included. */
uint64_t sf_reorder_disk(const sf_arrays *source, const sf_order *order);

#endif
