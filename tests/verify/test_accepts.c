#include "subject.h"
#include "verify/diagnose.h"
#include "verify/verify.h"

#include <criterion/criterion.h>
#include <errno.h>

TestSuite(accepts, .init = sandbox_enter, .fini = sandbox_leave);

static const unsigned WIDTHS[] = {4, 5, 8};

static void expect_accepted(sf_job *job, text_kind kind, size_t length, uint64_t *seed) {
    subject own = subject_of(text_of(kind, length, random_next(seed)), length, random_order(seed),
                             WIDTHS[random_below(seed, 3)],
                             random_below(seed, 2) ? ALL_ARRAYS : random_below(seed, 2));
    expect_verdict(&own, job);
    subject_free(&own);
}

Test(accepts, every_kind_of_text_at_every_edge) {
    static const size_t lengths[] = {0, 1, 2, 3, 255, 256, 257, 513, 4095, 4096, 4097};
    uint64_t seed = 1;
    sf_job *job = job_new(2, SF_IO_AUTO, (sf_tuning){0});
    for (text_kind kind = 0; kind < TEXT_KINDS; kind++)
        for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++)
            expect_accepted(job, kind, lengths[i], &seed);
    job_free(job);
}

Test(accepts, out_of_core_with_any_threads) {
    static const int threads[] = {1, 2, 3, 7};
    uint64_t seed = 2;
    for (unsigned i = 0; i < 4; i++)
        for (text_kind kind = 0; kind < TEXT_KINDS; kind++) {
            sf_tuning tuning = {.max_items = 100 + random_below(&seed, 600),
                                .max_buckets = 4,
                                .min_bytes = kind % 2 ? 5 : 0,
                                .on_disk = true};
            sf_job *job = job_new(threads[i], i % 2 ? SF_IO_SYNC : SF_IO_AUTO, tuning);
            expect_accepted(job, kind, 2000 + random_below(&seed, 3000), &seed);
            job_free(job);
        }
}

Test(accepts, all_bytes_in_the_least_memory) {
    enum { LENGTH = 2200000 };
    sf_job *job = job_new(2, SF_IO_AUTO, (sf_tuning){0});
    subject own =
        subject_of(text_of(TEXT_BYTES, LENGTH, 3), LENGTH, sf_order_of_bytes(), 8, ALL_ARRAYS);
    expect_verdict(&own, job);
    own.claimed.lcp[LENGTH - 70000]++;
    expect_verdict(&own, job);
    subject_free(&own);
    job_free(job);
}

Test(accepts, the_true_row_of_every_suffix) {
    enum { LENGTH = 150 };
    uint64_t seed = 4;
    io_faults cached = {.no_direct = true};
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){.faults = &cached});
    for (unsigned round = 0; round < 4 * TEXT_KINDS; round++) {
        uint8_t *text = text_of(round % TEXT_KINDS, LENGTH, round);
        for (unsigned flaw = 0; flaw < round / TEXT_KINDS; flaw++)
            text[random_below(&seed, LENGTH)] = 'b';
        subject own = subject_of(text, LENGTH, random_order(&seed), 4, SA_ONLY);
        subject_open(&own, job);
        for (uint64_t row = 0, found = 0; row < LENGTH; row++)
            if (!sf_true_row(job, &own.arrays, own.truth.sa[row], &found) || found != row)
                cr_assert_fail("round %u: row %lu was placed at %lu", round, row, found);
        subject_close(&own);
        subject_free(&own);
    }
    job_free(job);
}

/* Of arrays that are right, and of arrays whose diagnosis reads on. */
Test(accepts, a_failed_read_is_no_verdict) {
    subject own = subject_of(text_of(TEXT_BINARY, 60, 5), 60, sf_order_of_bytes(), 4, ALL_ARRAYS);
    for (unsigned spoilt = 0; spoilt < 2; spoilt++) {
        own.claimed.lcp[50] += spoilt;
        for (uint64_t call = 1, calls = 1; call <= calls; call++) {
            io_faults faults = {.fail_at = call, .only_ops = 1U << IO_OP_READ, .error = EIO};
            sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){.on_disk = true, .faults = &faults});
            subject_open(&own, job);
            bool passed = sf_verify(job, &own.arrays);
            calls = faults.seen >= call ? call + 1 : 0;
            cr_assert_eq(passed, !calls && !spoilt);
            cr_assert_eq(job->status == SUFFORGE_ERROR_IO, calls > 0, "%s", job->message);
            subject_close(&own);
            job_free(job);
        }
    }
    subject_free(&own);
}
