/* Patterns from strings and from a file of lines, FASTA or FASTQ, a batch at a time. */
#ifndef SF_SEARCH_PATTERNS_H
#define SF_SEARCH_PATTERNS_H

#include "extsort/spill.h"
#include "search/advice.h"
#include "search/lines.h"

typedef struct sf_batching {
    size_t queries; /* the most in a batch */
    size_t memory;  /* to fill; 0 for small batches, within a quarter of what is left */
} sf_batching;

/* All zero is closed. An open one must not move. */
typedef struct sf_patterns {
    size_t count;   /* in the batch */
    size_t strands; /* the queries of each: itself, and then perhaps its reverse complement */
    sf_query_batch batch;

    sf_job *job;
    const sufforge_patterns *source;
    size_t strings_taken;
    sf_scanner scanner; /* of the file */
    const sf_rules *rules;
    sf_advice advice;
    bool respells;  /* some forward queries differ from their patterns */
    bool saw_empty; /* a record without a sequence */

    /* One buffer serves short and long patterns alike. From its start lie each pattern's name, its
     * symbols, and its queries where they differ from those. The batch's arrays lie at its end. */
    char *bytes;
    size_t size, used;
    size_t symbols_at;       /* of the pattern that is being read */
    size_t capacity, enough; /* a batch ends at so many patterns, or bytes with its arrays */
    size_t longest;          /* a pattern of this length, with its name, fits in any batch */
} sf_patterns;

/* Close it whether or not this succeeds. */
IO_CHECKED bool sf_patterns_open(sf_patterns *patterns, sf_job *job,
                                 const sufforge_patterns *source, const sf_rules *rules,
                                 sf_batching batching);
void sf_patterns_close(sf_patterns *patterns);

/* Replaces the batch. False at the end, and on failure: ask sf_alive. */
IO_CHECKED bool sf_patterns_next(sf_patterns *patterns);

/* A pattern's queries, one for each strand. No query is empty, so an empty pattern's are the zero
 * byte that ends its name: ignore their answers. */
IO_INLINE const sf_query *sf_pattern_queries(const sf_patterns *patterns, size_t number) {
    return patterns->batch.queries + number * patterns->strands;
}

/* A pattern of the batch, as it was given. */
IO_INLINE sufforge_pattern sf_pattern_given(const sf_patterns *patterns, size_t number) {
    const sf_query *own = sf_pattern_queries(patterns, number);
    const char *name = number ? (const char *)own[-1].symbols + own[-1].length : patterns->bytes;
    const char *symbols = name + (*name ? strlen(name) : 0) + 1;
    return (sufforge_pattern){symbols, (const char *)own->symbols < symbols ? 0 : own->length,
                              name};
}

typedef struct sf_matches {
    sf_range rows[SF_STRANDS];
} sf_matches;

IO_INLINE uint64_t sf_match_count(const sf_matches *matches) {
    const sf_range *rows = matches->rows;
    return rows[0].to - rows[0].from + rows[1].to - rows[1].from;
}

/* What a finder has answered for a pattern. */
IO_INLINE sf_matches sf_pattern_rows(const sf_patterns *patterns, size_t number) {
    const sf_range *rows = patterns->batch.rows + number * patterns->strands;
    return (sf_matches){{rows[0], patterns->strands > 1 ? rows[1] : (sf_range){0, 0}}};
}

/* A store keeps the patterns that have hits in a spill buffer, until the hits are listed. A
 * pattern's id is its offset there, so ids rise in the order in which the patterns were added.
 * All zero is closed. An open one must not move. */
typedef struct sf_pattern_store {
    io_scratch scratch;
    sf_spill spill;
    sf_spill_cursor writer;
    uint64_t last_id;
    sufforge_pattern last; /* that was looked up; it has no symbols before the first */
} sf_pattern_store;

/* Takes about a quarter of the memory that is left. Close it whether or not this succeeds. */
IO_CHECKED bool sf_pattern_store_open(sf_pattern_store *store, sf_job *job);
void sf_pattern_store_close(sf_pattern_store *store);

IO_CHECKED bool sf_pattern_store_add(sf_pattern_store *store, const sufforge_pattern *pattern,
                                     uint64_t *id);

/* Ends the adding. `buffer` is the same at each call, and has room for any pattern with its name.
 * The result is valid until the next call, and NULL on failure. */
IO_CHECKED const sufforge_pattern *sf_pattern_store_get(sf_pattern_store *store, uint64_t id,
                                                        char *buffer);

#endif
