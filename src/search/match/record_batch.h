/* The records of a batch of matches, which come in the order of the queries. The table of records
 * may be larger than memory, so they are looked up in text order, and copied. */
#ifndef SF_SEARCH_MATCH_RECORD_BATCH_H
#define SF_SEARCH_MATCH_RECORD_BATCH_H

#include "index/records.h"
#include "search/match/find.h"

/* All zero is closed. An open one must not move. */
typedef struct sf_record_batch {
    sf_job *job;
    sf_records records;
    size_t capacity; /* matches; it falls if their names do not fit */
    unsigned number_bits;
    uint64_t *words; /* two for each match, to sort them */
    const sf_record **of_match;
    uint8_t *copies;
    size_t copy_bytes;
} sf_record_batch;

/* For so many matches in all. It leaves the caller the memory for a batch of them, and the caller
 * releases its own. Close it whether or not this succeeds. */
IO_CHECKED bool sf_record_batch_open(sf_record_batch *batch, sf_job *job, const sf_index *index,
                                     uint64_t matches);
void sf_record_batch_close(sf_record_batch *batch);

/* Sets `of_match` for the first of these matches, and returns for how many; 0 on failure. */
IO_CHECKED size_t sf_record_batch_look_up(sf_record_batch *batch, const sf_found *matches,
                                          size_t count);

#endif
