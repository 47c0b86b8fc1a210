/* Runs an ingest inside the sandbox, and compares what it made with a plain list of records. */
#ifndef TESTS_INGEST_HARNESS_H
#define TESTS_INGEST_HARNESS_H

#include "ingest/ingest.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>

/* A growing string of bytes, followed by a zero byte once anything is added. All zero is empty. */
typedef struct bytes {
    uint8_t *data;
    size_t size;
} bytes;

#define LITERAL(text) text, sizeof(text) - 1

void add_bytes(bytes *to, const void *data, size_t size);
SF_PRINTF(2) void add_text(bytes *to, const char *format, ...);
void add_gzip(bytes *to, const void *data, size_t size);
void add_bgzf(bytes *to, const void *data, size_t size);
void add_utf16(bytes *to, const char *ascii, bool big_endian);

/* Writes the bytes to a file, and frees them. */
void save(const char *path, bytes *content);
void save_text(const char *path, const char *text);

/* What an ingest must make. */
typedef struct expected_text {
    bytes text, table;
    uint64_t records;
    uint8_t separator;
} expected_text;

void add_record(expected_text *to, const char *name, const void *symbols, size_t count);

/* From names and symbols in turn. */
expected_text corpus_of(const char *const *records);
#define CORPUS(...) corpus_of((const char *const[]){__VA_ARGS__, NULL})
void corpus_free(expected_text *expected);

typedef struct ingest_trial {
    sf_ingest_options options; /* a `max_length` of 0 is no limit */
    int threads;               /* 0 is 1 */
    sf_io_choice io;
    sf_tuning tuning;

    sufforge_status status;
    char message[SF_MESSAGE_BYTES];
    char notice[SF_MESSAGE_BYTES], warning[SF_MESSAGE_BYTES]; /* the last of each */
    int warnings;
    bool read_twice; /* some input, since sharing it failed */
    sf_ingested result;
} ingest_trial;

/* Starts the initialiser of a trial's options. */
#define INPUTS(...)                               \
    .inputs = (const char *const[]){__VA_ARGS__}, \
    .input_count = sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *)

/* Sets the limit, and makes the job report to the trial. */
void watch(ingest_trial *run, sf_job *job);

void attempt(ingest_trial *run);
void expect_made(const sf_ingested *result, const expected_text *expected);
void expect_corpus(ingest_trial *run, const expected_text *expected);

/* The input is refused with a message that has each of the parts, which end with NULL. */
__attribute__((sentinel)) void expect_refusal_with(ingest_trial *run, ...);
#define expect_refusal(...) expect_refusal_with(__VA_ARGS__, NULL)

/* As expect_corpus, with threads that play ranks. Returns the most that any of them read. */
uint64_t expect_corpus_from_ranks(const ingest_trial *run, int ranks,
                                  const expected_text *expected);

#endif
