/* Arrays from the oracle, which a test may spoil before it has them verified. */
#ifndef TESTS_VERIFY_SUBJECT_H
#define TESTS_VERIFY_SUBJECT_H

#include "index/arrays.h"
#include "support/oracle.h"
#include "support/sandbox.h"

typedef enum subject_parts { SA_ONLY, SA_AND_LCP, ALL_ARRAYS, SUBJECT_PARTS } subject_parts;

typedef struct subject {
    uint8_t *text;
    oracle claimed, truth;
    sf_arrays arrays;
    subject_parts parts;
    io_file files[4];
} subject;

/* Takes over `text`. */
subject subject_of(uint8_t *text, size_t length, sf_order order, unsigned width,
                   subject_parts parts);
void subject_free(subject *own);

/* Writes the text and the claimed arrays, and opens them for the job as `own->arrays`. */
void subject_open(subject *own, sf_job *job);
void subject_close(subject *own);

/* Expects the claimed arrays to pass if they are the truth, and else to have their first differing
 * row named. Afterwards they are the truth again, and the job can take another. */
void expect_verdict(subject *own, sf_job *job);

#endif
