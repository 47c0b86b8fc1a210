/* A small index made through the public API, and lists of what its calls give. */
#ifndef TESTS_REPEATS_SAMPLE_H
#define TESTS_REPEATS_SAMPLE_H

#include "api/call.h"
#include "support/oracle.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>

#define SAMPLE_INDEX "sample.idx"
enum { MOST_RECORDS = 8 };

/* Record r is text[starts[r], starts[r + 1] - 1), and is named by the digit r. */
typedef struct sample_index {
    uint8_t *text;
    size_t length, records;
    size_t starts[MOST_RECORDS + 1];
    sf_order order;
    unsigned width;
    bool is_break[256];
    char break_at[16]; /* the same symbols */
    sufforge_context *context;
    sufforge_index *index;
} sample_index;

/* One record, in byte order, with no limits. */
sample_index sample_of(const void *text, size_t length);

/* The seed picks the kind of text, the records, the separator, the order, the width and limits. */
sample_index sample_random(uint64_t seed, size_t longest);

/* Makes breaks of one or two symbols of the text. */
void sample_pick_breaks(sample_index *self, uint64_t seed);

/* Threads, and limits that send a small input down the paths of a large one. */
void sample_limit(sample_index *self, int threads, size_t max_items);
void sample_free(sample_index *self);

/* Both fail the test unless the call succeeds. The first gives an array to be freed. */
uint64_t *sample_array(sample_index *self, const char *name);
void sample_add_quasi(sample_index *self, const char *algorithm);

/* A figure of the last call's statistics. */
uint64_t sample_fact(const sample_index *self, const char *name);

/* It ends at a break. */
size_t naive_common_prefix(const sample_index *self, size_t i, size_t j);

#define expect_ok(self, status) \
    cr_assert_eq(status, SUFFORGE_OK, "%s", sufforge_message((self)->context))

void expect_failure(const sample_index *self, sufforge_status status, sufforge_status wanted,
                    const char *words);

enum { COLUMNS = 6 };

typedef struct line {
    uint64_t at[COLUMNS];
} line;

typedef struct table {
    line *lines;
    size_t count, room;
} table;

bool table_add(table *self, line values);
void table_sort(table *self);

/* Frees both. */
void expect_tables(table *given, table *wanted, uint64_t seed);

#endif
