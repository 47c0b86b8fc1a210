/* A seeded text of many records, its index in a random order, and naive answers about it. */
#ifndef TESTS_SEARCH_CORPUS_H
#define TESTS_SEARCH_CORPUS_H

#include "support/library.h"
#include "support/oracle.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>

#define INDEX "index"

enum { MOST_RECORDS = 6, CORPUS_SEEDS = 3 * TEXT_KINDS };

/* Record i is named "ri". */
typedef struct corpus {
    uint8_t *text;
    size_t length, records;
    size_t starts[MOST_RECORDS + 1]; /* the last is one past the length */
    sf_order order;
    uint64_t random;
    caller *caller; /* its threads and tuning follow from the seed, and cover every path */
} corpus;

/* Builds INDEX, of about `length` symbols. */
corpus corpus_new(uint64_t seed, size_t length);

/* Likewise of a text from malloc, which it takes over and puts separators in. */
corpus corpus_of(uint64_t seed, uint8_t *text, size_t length);
void corpus_free(corpus *self);

bool occurs_at(const corpus *self, size_t position, const void *pattern, size_t length);
size_t record_at(const corpus *self, size_t position);

/* Substrings of the text, some changed and some running past its end. */
enum { PATTERNS = 90, LONGEST_PATTERN = 80 };
typedef struct pattern_set {
    char bytes[PATTERNS][LONGEST_PATTERN];
    const char *strings[PATTERNS];
    size_t lengths[PATTERNS];
    sufforge_patterns source;
} pattern_set;

void draw_patterns(corpus *self, pattern_set *set);

#endif
