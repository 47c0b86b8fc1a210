#include "subject.h"

#include "verify/verify.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>

subject subject_of(uint8_t *text, size_t length, sf_order order, unsigned width,
                   subject_parts parts) {
    subject own = {.claimed = oracle_of(text, length, &order),
                   .truth = oracle_of(text, length, &order),
                   .arrays = {.length = length, .width = width, .order = order},
                   .parts = parts};
    own.text = text;
    for (size_t i = 0; i < length; i++)
        own.arrays.counts[text[i]]++;
    return own;
}

void subject_free(subject *own) {
    oracle_free(&own->claimed);
    oracle_free(&own->truth);
    free(own->text);
}

void subject_open(subject *own, sf_job *job) {
    static const char *const names[] = {"text", "sa", "lcp", "branch"};
    sf_arrays *arrays = &own->arrays;
    io_file **slots[] = {&arrays->text, &arrays->sa, &arrays->lcp, &arrays->branch};
    for (unsigned i = 0; i < 4; i++)
        (void)remove(names[i]);
    write_file("text", own->text, arrays->length);
    write_array("sa", own->claimed.sa, arrays->length, arrays->width);
    write_array("lcp", own->claimed.lcp, arrays->length, arrays->width);
    write_file("branch", own->claimed.branch, arrays->length * SF_BRANCH_BYTES);
    for (unsigned i = 0; i < 4 && i < 2 + (unsigned)own->parts; i++) {
        cr_assert(io_file_open(&own->files[i], &job->io, names[i], IO_READ));
        *slots[i] = &own->files[i];
    }
}

void subject_close(subject *own) {
    for (unsigned i = 0; i < 4; i++)
        io_file_close(&own->files[i]);
}

static const char *array_wrong_at(const subject *own, size_t row) {
    if (own->claimed.sa[row] != own->truth.sa[row])
        return "sa";
    if (own->parts >= SA_AND_LCP && own->claimed.lcp[row] != own->truth.lcp[row])
        return "lcp";
    if (own->parts == ALL_ARRAYS &&
        memcmp(own->claimed.branch + 2 * row, own->truth.branch + 2 * row, 2) != 0)
        return "branch";
    return NULL;
}

void expect_verdict(subject *own, sf_job *job) {
    size_t length = own->arrays.length;
    char expected[64] = "";
    for (size_t row = 0; row < length && !expected[0]; row++)
        if (array_wrong_at(own, row))
            (void)snprintf(expected, sizeof expected,
                           "%s is wrong at row %zu:", array_wrong_at(own, row), row);
    subject_open(own, job);
    bool passed = sf_verify(job, &own->arrays);
    subject_close(own);
    if (passed != !expected[0] || job->status != (passed ? SUFFORGE_OK : SUFFORGE_ERROR_INDEX) ||
        strncmp(job->message, expected, strlen(expected)) != 0)
        cr_assert_fail("%zu rows of width %u: expected '%s', got '%s'", length, own->arrays.width,
                       expected, job->message);
    job->status = SUFFORGE_OK;
    job->message[0] = 0;
    memcpy(own->claimed.sa, own->truth.sa, length * sizeof(uint64_t));
    memcpy(own->claimed.lcp, own->truth.lcp, length * sizeof(uint64_t));
    memcpy(own->claimed.branch, own->truth.branch, length * SF_BRANCH_BYTES);
}
