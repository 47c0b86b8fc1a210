/* Notices that an assembly's gaps, its runs of N, lead a result, and then names --break-at. */
#ifndef SF_REPEATS_GAPS_H
#define SF_REPEATS_GAPS_H

#include "index/breaks.h"
#include "index/index.h"
#include "runtime/parallel.h"

enum { SF_GAP_SAMPLES = 64 };

/* The longest of a result's ranges, and an even sample of all. All zero is empty. */
typedef struct sf_gap_watch {
    sf_range longest;
    sf_range samples[SF_GAP_SAMPLES]; /* one of every 2^thinnings */
    unsigned thinnings;
    size_t count;
    uint64_t seen;
} sf_gap_watch;

/* Takes a range of the text. */
void sf_gap_watch_add(sf_gap_watch *watch, sf_range range);

/* Gives the note if no breaks were given, and the longest range or most of them are gaps. */
IO_CHECKED bool sf_gap_watch_tell(const sf_gap_watch *watch, sf_job *job, const sf_index *index,
                                  const sf_breaks *breaks);

#endif
