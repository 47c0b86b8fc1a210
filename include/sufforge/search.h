/* Searching an index. Include <sufforge/sufforge.h>, not this part.
 *
 * Each call takes any number of questions, and stays within the context's memory. Results arrive
 * in order, on the calling thread, and are valid during the callback. A callback that returns
 * false stops the call, with SUFFORGE_ERROR_CANCELLED. */
#ifndef SUFFORGE_SEARCH_H
#define SUFFORGE_SEARCH_H

#include "sufforge/index.h"

/* What to search for: the strings, then the file's patterns. No string may be empty; an empty
 * record of the file has no hits. They are upper-cased if the text was. A match spans records only
 * if its pattern holds the separator. */
typedef struct sufforge_patterns {
    size_t size;
    const char *const *strings;
    const size_t *lengths; /* of the strings; NULL if each ends in a zero byte */
    size_t count;
    const char *file;       /* plain or gzip; "-" is standard input */
    sufforge_format format; /* of the file: FASTA, FASTQ, or RAW for one pattern a line */
    uint32_t reserved;      /* never read: an older program may leave anything here */
} sufforge_patterns;

/* The library owns this struct, sufforge_hit and sufforge_excerpt. Later releases may add fields
 * at their ends. */
typedef struct sufforge_pattern {
    const char *symbols; /* as given, with no zero byte after them */
    size_t length;
    const char *name; /* the first word of its FASTA or FASTQ header; else empty */
} sufforge_pattern;

typedef bool (*sufforge_count_fn)(void *user, const sufforge_pattern *pattern, uint64_t count);

enum { SUFFORGE_MOST_MISMATCHES = 32 };

typedef struct sufforge_count_options {
    size_t size;
    const char *index;
    const sufforge_patterns *patterns;
    const char *algorithm; /* NULL to choose; "binary", "sweep", or "backward" after a BWT */
    sufforge_count_fn receive;
    void *user;

    /* These combine. A pattern for which the index would hardly narrow the search, to over a
     * quarter of the text and 2^20 places, ends the call with SUFFORGE_ERROR_INPUT. */
    uint32_t mismatches; /* the most substitutions in a hit */
    bool iupac;          /* a nucleotide code matches the bases that it stands for; U is T */
    bool ignore_case;    /* of ASCII letters */
    bool circular;       /* a hit may run from a record's end on to its start */
    bool both_strands;   /* add the reverse complement's; U is T, and only codes are allowed */
} sufforge_count_options;

/* Counts each pattern's occurrences, overlapping ones included. */
SUFFORGE_API sufforge_status sufforge_count(sufforge_context *context,
                                            const sufforge_count_options *options);

typedef struct sufforge_hit {
    const sufforge_pattern *pattern;
    const char *record; /* its name */
    uint64_t start;     /* in the record, from 0 */
    uint64_t position;  /* in the text */
    bool reverse;       /* it is the pattern's reverse complement that occurs here */
} sufforge_hit;

typedef bool (*sufforge_hit_fn)(void *user, const sufforge_hit *hit);

typedef struct sufforge_locate_options {
    size_t size;
    const char *index;
    const sufforge_patterns *patterns;
    uint64_t most;     /* keep only so many of each pattern's hits, the first; 0 for all */
    bool both_strands; /* every pattern must then consist of IUPAC nucleotide codes */
    sufforge_hit_fn receive;
    void *user;
    uint32_t mismatches; /* this and the next three are as for sufforge_count */
    bool iupac, ignore_case, circular;
    uint8_t reserved; /* never read: an older program may leave anything here */
} sufforge_locate_options;

/* Gives the hits of all patterns by position, then by pattern, the forward strand first. */
SUFFORGE_API sufforge_status sufforge_locate(sufforge_context *context,
                                             const sufforge_locate_options *options);

/* Consecutive symbols of a region. Every region gives at least one, which may be empty. */
typedef struct sufforge_excerpt {
    size_t region;   /* its place in the options' list, which the file continues */
    uint64_t offset; /* of these symbols in the region */
    uint64_t region_length;
    const char *symbols;
    size_t length;
    const char *region_text; /* as given; for a line of BED, NAME:FROM-TO, counted from 1 */
    bool reverse;            /* the symbols are of the region's reverse complement */
} sufforge_excerpt;

typedef bool (*sufforge_excerpt_fn)(void *user, const sufforge_excerpt *excerpt);

typedef struct sufforge_extract_options {
    size_t size;
    const char *index;
    const char *const *regions; /* NAME or NAME:FROM-TO, counted from 1, with both ends */
    size_t region_count;
    sufforge_excerpt_fn receive;
    void *user;
    const char *file; /* more regions, one a line or BED, plain or gzip; "-" is standard input */
} sufforge_extract_options;

/* Checks all regions, and then gives their symbols. A file that outgrows the memory is checked
 * and given in parts. */
SUFFORGE_API sufforge_status sufforge_extract(sufforge_context *context,
                                              const sufforge_extract_options *options);

typedef struct sufforge_lce_options {
    size_t size;
    const char *index;
    const uint64_t *positions; /* in the text, two for each pair */
    size_t pair_count;
    const char *file; /* more pairs, one a line, plain or gzip; "-" is standard input */
    sufforge_values_fn receive;
    void *user;
} sufforge_lce_options;

/* Gives the length of the common prefix of each pair's suffixes. The first call on an index adds
 * the arrays "isa" and "rmq" to it; where it cannot, it makes temporary ones. */
SUFFORGE_API sufforge_status sufforge_lce(sufforge_context *context,
                                          const sufforge_lce_options *options);

typedef struct sufforge_bwt_options {
    size_t size;
    const char *index;
    bool force;          /* make the arrays again if the index has them */
    uint8_t reserved[7]; /* never read: an older program may leave anything here */
} sufforge_bwt_options;

typedef struct sufforge_bwt_summary {
    size_t size;
    uint64_t runs;    /* of equal bytes in "bwt" */
    uint64_t primary; /* where the end of the text would stand in it */
} sufforge_bwt_summary;

/* Adds "bwt", the Burrows-Wheeler transform, and "rank", its rank table, in one step. `summary`
 * may be NULL; else set its size first. */
SUFFORGE_API sufforge_status sufforge_add_bwt(sufforge_context *context,
                                              const sufforge_bwt_options *options,
                                              sufforge_bwt_summary *summary);

#endif
