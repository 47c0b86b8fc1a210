#include "reorder/trial.h"

#include "io/checksum.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static const char *const NAMES[] = {"text", "sa", "lcp", "branch"};

sf_order order_listing(const char *symbols) {
    uint8_t places[256];
    const char *next = symbols;
    for (unsigned byte = 0; byte < 256; byte++)
        places[byte] = byte > 0 && strchr(symbols, (int)byte) ? (uint8_t)*next++ : (uint8_t)byte;
    return sf_order_from_symbols(places);
}

static unsigned width_of(const trial *run) {
    return run->width ? run->width : 4;
}

void write_source_of(const trial *run, const oracle *arrays) {
    write_file("text", run->text, run->length);
    write_array("sa", arrays->sa, run->length, width_of(run));
    write_array("lcp", arrays->lcp, run->length, width_of(run));
    write_file("branch", arrays->branch, run->length * SF_BRANCH_BYTES);
}

void write_source(const trial *run) {
    oracle arrays = oracle_of(run->text, run->length, &run->from);
    write_source_of(run, &arrays);
    oracle_free(&arrays);
}

void source_open(source *opened, sf_job *job, const trial *run) {
    io_faults *faults = job->io.faults;
    io_file *files = opened->files;
    job->io.faults = NULL;
    for (size_t i = 0; i < 4; i++)
        cr_assert(io_file_open(&files[i], &job->io, NAMES[i], IO_READ), "%s", job->message);
    job->io.faults = faults;
    opened->arrays = (sf_arrays){.length = run->length,
                                 .width = width_of(run),
                                 .order = run->from,
                                 .text = &files[0],
                                 .sa = &files[1],
                                 .lcp = run->no_lcp ? NULL : &files[2],
                                 .branch = run->no_lcp ? NULL : &files[3]};
    for (size_t i = 0; i < run->length; i++)
        opened->arrays.counts[run->text[i]]++;
}

void source_close(source *opened) {
    for (size_t i = 0; i < 4; i++)
        io_file_close(&opened->files[i]);
}

sf_job *trial_job(const trial *run) {
    sf_job *job = job_new(run->threads ? run->threads : 1, run->io, run->tuning);
    workbench_open(job);
    return job;
}

void trial_job_free(sf_job *job) {
    workbench_close(job);
    job_free(job);
}

static void expect_sum(const io_file *file) {
    size_t bytes;
    uint8_t *data = read_file(file->path, &bytes);
    if (io_checksum_finish(file->sum, bytes) != io_crc32(0, data, bytes))
        cr_assert_fail("the sum of the source's %s is wrong", file->path);
    free(data);
}

bool trial_reorder(sf_job *job, const trial *run) {
    source opened;
    source_open(&opened, job, run);
    sf_reorder_method method;
    bool ok = sf_reorder_choose(job, run->algorithm, NULL, run->keep_links, &method) &&
              sf_reorder(job, &method, &opened.arrays, &run->to);
    for (size_t i = 1; ok && i < (run->no_lcp ? 2 : 4); i++)
        expect_sum(&opened.files[i]);
    source_close(&opened);
    if (ok != (job->status == SUFFORGE_OK))
        cr_assert_fail("the result %d does not go with the status %d", ok, job->status);
    return ok;
}

void expect_sorted(sf_job *job, const trial *run, bool with_lcp) {
    oracle wanted = oracle_of(run->text, run->length, &run->to);
    cr_assert(sf_work_has(job, "sa") && sf_work_has(job, "lcp") == with_lcp &&
              sf_work_has(job, "branch") == with_lcp);
    expect_array(WORKBENCH "/sa", wanted.sa, run->length, width_of(run));
    if (with_lcp) {
        expect_array(WORKBENCH "/lcp", wanted.lcp, run->length, width_of(run));
        expect_file(WORKBENCH "/branch", wanted.branch, run->length * SF_BRANCH_BYTES);
    }
    workbench_expect_checksums(job);
    oracle_free(&wanted);
}

bool keeps_lcp(const trial *run) {
    bool occurs[256] = {false};
    bool agree = false;
    for (size_t i = 0; i < run->length; i++)
        occurs[run->text[i]] = true;
    for (unsigned a = 0; a < 256; a++)
        for (unsigned b = 0; occurs[a] && b < a; b++)
            agree |= occurs[b] &&
                     (run->from.code[a] < run->from.code[b]) == (run->to.code[a] < run->to.code[b]);
    return agree || !run->no_lcp;
}

void expect_reordered(const trial *run) {
    write_source(run);
    sf_job *job = trial_job(run);
    if (!trial_reorder(job, run))
        cr_assert_fail("%s on %zu symbols: %s", run->algorithm, run->length, job->message);
    expect_sorted(job, run, keeps_lcp(run));
    trial_job_free(job);
}
