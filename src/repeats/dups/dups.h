/* Duplicate substrings of one length, after Lee et al., "Deduplicating Training Data Makes Language
 * Models Better" (2022).
 *
 * The occurrences of a substring are a cluster: a run of rows joined by LCP values of at least its
 * length. Those that are duplicates go to text order, as a bit for each position at which one
 * starts. The spans follow from the runs of bits. */
#ifndef SF_REPEATS_DUPS_DUPS_H
#define SF_REPEATS_DUPS_DUPS_H

#include "index/breaks.h"
#include "index/index.h"

typedef struct sf_dups {
    sf_job *job;
    const sf_index *index; /* has `lcp` */
    uint64_t length;       /* of a substring; at least 1 */
    const sf_breaks *breaks;
    bool keep_first;
    sufforge_span_fn receive; /* or NULL */
    void *user;
    io_file *stripped; /* an empty file, for the corpus without the spans; or NULL */
} sf_dups;

/* Creates the work file `starts`, a bitmap (bitmap.h) of the duplicates' positions. It may
 * also have positions whose substring leaves its record or holds a break. It calls sf_job_plan
 * itself. */
IO_CHECKED bool sf_dups_mark(const sf_dups *dups, io_file *starts);

/* Merges what the marked substrings cover, record by record, and adds it to `summary`. */
IO_CHECKED bool sf_dups_report(const sf_dups *dups, io_file *starts,
                               sufforge_dups_summary *summary);

#endif
