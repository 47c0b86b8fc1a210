/* One reorder of one text, from source files that the oracle makes, held against the oracle. */
#ifndef TESTS_REORDER_TRIAL_H
#define TESTS_REORDER_TRIAL_H

#include "reorder/reorder.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/workbench.h"

typedef struct trial {
    const uint8_t *text;
    size_t length;
    sf_order from, to;
    const char *algorithm;
    unsigned width; /* 0 for 4 */
    bool no_lcp;
    int threads; /* 0 for 1 */
    sf_io_choice io;
    sf_tuning tuning;
    bool keep_links;
} trial;

/* Byte order, but for these symbols, which share out their places in this sequence. */
sf_order order_listing(const char *symbols);

/* Writes the files "text", "sa", "lcp" and "branch": from these arrays, or from the oracle's. */
void write_source_of(const trial *run, const oracle *arrays);
void write_source(const trial *run);

typedef struct source {
    sf_arrays arrays;
    io_file files[4];
} source;

void source_open(source *opened, sf_job *job, const trial *run);
void source_close(source *opened);

/* A job with an empty work folder, and its end. */
sf_job *trial_job(const trial *run);
void trial_job_free(sf_job *job);

/* Reorders the source files. If that succeeds, their checksums must have been found. */
bool trial_reorder(sf_job *job, const trial *run);

/* The work folder must hold the oracle's arrays, and `lcp` and `branch` only if `with_lcp`. */
void expect_sorted(sf_job *job, const trial *run, bool with_lcp);

/* Whether the result is to have an LCP array. */
bool keeps_lcp(const trial *run);

/* All of the above. */
void expect_reordered(const trial *run);

#endif
