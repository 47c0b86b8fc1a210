/* Stretches of the text that are found in any order, and reported in text order with their
 * records. They pass through work files, so there may be any number. */
#ifndef SF_REPEATS_FINDINGS_H
#define SF_REPEATS_FINDINGS_H

#include "index/records.h"
#include "io/stream.h"

/* What they take from the arena while they are added. */
#define SF_FINDINGS_BYTES SF_MIB

typedef struct sf_finding {
    uint64_t start, length; /* no two have both alike */
    uint64_t facts[2];      /* at most the text's length */
} sf_finding;

/* All zero is closed. An open one must not move. */
typedef struct sf_findings {
    sf_job *job;
    const sf_index *index;
    unsigned field_bytes;
    uint64_t count;
    io_file found, sorted;
    io_writer writer;
} sf_findings;

/* The caller releases the memory. Close them whether or not this succeeds. */
IO_CHECKED bool sf_findings_open(sf_findings *findings, sf_job *job, const sf_index *index);
void sf_findings_close(sf_findings *findings);

/* False once the job has failed. */
IO_CHECKED bool sf_findings_add(sf_findings *findings, sf_finding finding);

/* Sorts by start and length, and reports each, with its start counted within its record. A
 * `report` that returns false cancels the job. */
typedef bool (*sf_finding_fn)(void *state, const char *record, const sf_finding *finding);
IO_CHECKED bool sf_findings_report(sf_findings *findings, sf_finding_fn report, void *state);

#endif
