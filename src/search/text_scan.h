/* Counts a batch in one pass over the text, by the fingerprints of Karp and Rabin.
 *
 * It finds no rows, and takes a rolling fingerprint for each length in the batch. So it serves
 * batches of a few lengths, such as k-mers or reads, where a lack of `lcp` makes a sweep long. */
#ifndef SF_SEARCH_TEXT_SCAN_H
#define SF_SEARCH_TEXT_SCAN_H

#include "index/arrays.h"
#include "search/queries.h"
#include "search/requests.h"

/* In bytes of sequential reading; UINT64_MAX for a batch that cannot be scanned for. */
uint64_t sf_text_scan_cost(const sf_arrays *arrays, const sf_query_batch *batch);

/* Sets each query's rows to a range from 0, as long as its count. It borrows the buffers of
 * `requests`. */
IO_CHECKED bool sf_text_scan_count(const sf_requests *requests, const sf_arrays *arrays,
                                   const sf_query_batch *batch);

#endif
