/* A folder for one test's files, and a job that works in it. */
#ifndef TESTS_SUPPORT_SANDBOX_H
#define TESTS_SUPPORT_SANDBOX_H

#include "runtime/job.h"

/* Use as a suite's .init and .fini: the test then runs inside a new folder, which is removed. */
void sandbox_enter(void);
void sandbox_leave(void);

void remove_tree(const char *path);
void write_file(const char *path, const void *data, size_t bytes);

/* To be freed; followed by a zero byte. */
uint8_t *read_file(const char *path, size_t *bytes);

/* Files of little-endian integers. */
void write_array(const char *path, const uint64_t *values, size_t count, unsigned width);
void expect_array(const char *path, const uint64_t *values, size_t count, unsigned width);
void expect_file(const char *path, const void *data, size_t bytes);

/* A job with its scratch in the current folder, and just enough memory for its threads. */
sf_job *job_new(int threads, sf_io_choice io, sf_tuning tuning);
void job_free(sf_job *job);

/* A member of "facts" in the job's statistics, or 0. */
uint64_t fact_of(const sf_job *job, const char *name);

#endif
