/* Regions of records: as samtools writes them, or as lines of BED. */
#ifndef SF_SEARCH_REGIONS_H
#define SF_SEARCH_REGIONS_H

#include "index/index.h"
#include "runtime/parallel.h"
#include "search/lines.h"

typedef struct sf_record_region {
    const char *text;   /* NAME or NAME:FROM-TO, counted from 1, with both ends */
    uint64_t line;      /* of the file; 0 for a string */
    bool from_bed;      /* it surely has a range, which may be empty */
    bool reverse;       /* its strand is - */
    sf_range positions; /* in the text, once it is resolved */
} sf_record_region;

/* What resolving takes from the arena for each region, at most. */
enum { SF_RESOLVING_BYTES = 256 };

/* Sets the positions of each region, in one pass over the records. `file` is for messages. */
IO_CHECKED bool sf_regions_resolve(sf_job *job, const sf_index *index, const sf_scanner *file,
                                   sf_record_region *regions, size_t count);

/* Of a longer line, the rest is ignored. */
#define SF_REGION_LINE_BYTES (64 * SF_KIB)

/* Reads the file's next region. Its text goes to `buffer`, which has SF_REGION_LINE_BYTES. A title
 * row may stand before the `first`. False at the end, and on failure: ask sf_alive. */
IO_CHECKED bool sf_region_read(sf_scanner *file, bool first, char *buffer,
                               sf_record_region *region);

#endif
