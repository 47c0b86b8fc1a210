#include "support/sandbox.h"

#include <criterion/criterion.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static char folder[PATH_MAX];

void sandbox_enter(void) {
    const char *parent = getenv("TMPDIR");
    (void)snprintf(folder, sizeof folder, "%s/sufforge-test-XXXXXX", parent ? parent : "/tmp");
    cr_assert_not_null(mkdtemp(folder));
    cr_assert_eq(chdir(folder), 0);
}

void sandbox_leave(void) {
    remove_tree(folder);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

void remove_tree(const char *path) {
    (void)nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

void write_file(const char *path, const void *data, size_t bytes) {
    FILE *file = fopen(path, "wb");
    cr_assert_not_null(file, "cannot create %s", path);
    cr_assert_eq(fwrite(data, 1, bytes, file), bytes);
    cr_assert_eq(fclose(file), 0);
}

uint8_t *read_file(const char *path, size_t *bytes) {
    struct stat status;
    FILE *file = fopen(path, "rb");
    cr_assert_not_null(file, "cannot open %s", path);
    cr_assert_eq(fstat(fileno(file), &status), 0);
    uint8_t *data = calloc((size_t)status.st_size + 1, 1);
    *bytes = fread(data, 1, (size_t)status.st_size, file);
    cr_assert_eq(fclose(file), 0);
    return data;
}

void write_array(const char *path, const uint64_t *values, size_t count, unsigned width) {
    uint8_t *data = malloc(count * width + 1);
    for (size_t i = 0; i < count; i++)
        memcpy(data + i * width, &values[i], width);
    write_file(path, data, count * width);
    free(data);
}

void expect_array(const char *path, const uint64_t *values, size_t count, unsigned width) {
    size_t bytes;
    uint8_t *data = read_file(path, &bytes);
    cr_assert_eq(bytes, count * width, "%s has %zu bytes, not %zu", path, bytes, count * width);
    for (size_t i = 0; i < count; i++) {
        uint64_t value = 0;
        memcpy(&value, data + i * width, width);
        if (value != values[i])
            cr_assert_fail("%s[%zu] of %zu is %lu, not %lu", path, i, count, value, values[i]);
    }
    free(data);
}

void expect_file(const char *path, const void *data, size_t bytes) {
    size_t found_bytes;
    uint8_t *found = read_file(path, &found_bytes);
    cr_assert_eq(found_bytes, bytes, "%s has %zu bytes, not %zu", path, found_bytes, bytes);
    for (size_t i = 0; i < bytes; i++)
        if (found[i] != ((const uint8_t *)data)[i])
            cr_assert_fail("%s differs at byte %zu of %zu", path, i, bytes);
    free(found);
}

sf_job *job_new(int threads, sf_io_choice io, sf_tuning tuning) {
    sf_job *job = malloc(sizeof *job);
    sf_job_config config = {.memory = io_max(32, 8 + 11 * (uint64_t)threads) * SF_MIB,
                            .threads = threads,
                            .io = io,
                            .scratch_folder = ".",
                            .tuning = tuning};
    cr_assert(sf_job_open(job, &config), "%s", job->message);
    cr_assert_eq(job->threads, threads);
    return job;
}

void job_free(sf_job *job) {
    sf_job_close(job);
    free(job);
}

uint64_t fact_of(const sf_job *job, const char *name) {
    for (size_t i = 0; i < job->stages.fact_count; i++)
        if (strcmp(job->stages.facts[i].name, name) == 0)
            return job->stages.facts[i].value;
    return 0;
}
