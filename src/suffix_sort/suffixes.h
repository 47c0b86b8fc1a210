/* The sort of all suffixes of a level, given the ranks of its sample. */
#ifndef SF_SUFFIX_SORT_SUFFIXES_H
#define SF_SUFFIX_SORT_SUFFIXES_H

#include "suffix_sort/layout.h"
#include "suffix_sort/scan.h"

enum { SF_RANK_WORDS = 4 }; /* that hold the ranks of a period */

/* The consumer's state starts with this. */
typedef struct sf_suffixes {
    sf_scan scan;
    sf_suffix_layout layout;
    /* For each position of a chunk: its stored form and where its ranks start, less the chunk's. */
    uint16_t positions[SF_CHUNK], ranks_at[SF_CHUNK];
    uint64_t preceding[256][2]; /* each byte as a preceding symbol: see sf_spread_preceding */
    /* With long keys: a period's ranks when all are blank. */
    uint64_t blank_ranks[SF_RANK_WORDS];
} sf_suffixes;

/* Sets the producer up, and returns its sort, to which the caller adds the consumer. */
sf_sort_spec sf_suffix_sort(sf_suffixes *suffixes, const sf_level *level, io_file *text,
                            io_file *ranks, bool with_preceding, size_t memory);

/* Makes the record of one position of the top level, in room for SF_MAX_RECORD_BYTES. */
IO_CHECKED bool sf_suffix_record(const sf_suffixes *suffixes, uint64_t position, uint8_t *record);

#endif
