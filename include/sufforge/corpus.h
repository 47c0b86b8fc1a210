/* Duplicates, statistics and other tools' formats. Include <sufforge/sufforge.h>, not this part.
 *
 * A file that one of these calls writes appears under its name only when it is whole and durable.
 * Until then the work lies in FILE.partial. */
#ifndef SUFFORGE_CORPUS_H
#define SUFFORGE_CORPUS_H

#include "sufforge/index.h"

/* Part of a record. Later releases may add fields at the end. */
typedef struct sufforge_span {
    const char *record;                   /* its name */
    uint64_t record_start, record_length; /* in the text */
    uint64_t from, to;                    /* in the record; `to` is excluded */
} sufforge_span;

/* Runs on the calling thread, and the span is valid until it returns. False stops the call, with
 * SUFFORGE_ERROR_CANCELLED. */
typedef bool (*sufforge_span_fn)(void *user, const sufforge_span *span);

typedef struct sufforge_dups_options {
    size_t size;
    const char *index;
    uint64_t min_length;      /* at least 1 */
    bool keep_first;          /* the first occurrence of each substring covers nothing */
    bool force;               /* replace a file that is at `strip` */
    const char *strip;        /* a file for the corpus without the spans; or NULL */
    sufforge_span_fn receive; /* or NULL */
    void *user;
    /* Symbols that no span may hold, such as "N"; or NULL. They are written as for
     * sufforge_parse_order, and case-folded as the text was. */
    const char *break_at;
} sufforge_dups_options;

typedef struct sufforge_dups_summary {
    size_t size;
    uint64_t spans, symbols; /* that are covered */
    uint64_t stripped;       /* symbols; fewer where a span ends inside a UTF-8 character */
} sufforge_dups_summary;

/* Finds all that is covered by a substring of `min_length` symbols which occurs more than once, as
 * merged spans in text order. An occurrence counts only if it lies inside one record. It needs the
 * LCP array. Unless `summary` is NULL, set its `size` first. */
SUFFORGE_API sufforge_status sufforge_dups(sufforge_context *context,
                                           const sufforge_dups_options *options,
                                           sufforge_dups_summary *summary);

#define SUFFORGE_LCP_BINS 65
#define SUFFORGE_WIDE_TEXT_BYTES 40

/* What the LCP array says about the text, whose separators count as symbols here. The library owns
 * this struct, and later releases may add fields at its end. */
typedef struct sufforge_profile {
    double mean_lcp; /* over all rows, the first included */
    uint64_t longest_lcp;
    uint64_t distinct_low, distinct_high;    /* the non-empty substrings, as a number of 128 bits */
    char distinct[SUFFORGE_WIDE_TEXT_BYTES]; /* and in decimal */
    uint64_t histogram[SUFFORGE_LCP_BINS];   /* bin 0 counts 0, and bin k 2^(k-1) to 2^k - 1 */
    size_t place_count;
} sufforge_profile;

/* Reads the LCP array once. On failure, `*profile` is NULL. Freeing NULL does nothing. */
SUFFORGE_API sufforge_status sufforge_profile_new(sufforge_context *context,
                                                  const sufforge_index *index,
                                                  const sufforge_profile **profile);
SUFFORGE_API void sufforge_profile_free(const sufforge_profile *profile);

typedef struct sufforge_profile_options {
    size_t size;
    /* As for sufforge_dups. Each LCP value ends before the first of these symbols in its match, and
     * only substrings without them count. That takes scratch, and gives at most 257 places. */
    const char *break_at;
} sufforge_profile_options;

/* As sufforge_profile_new, with options. */
SUFFORGE_API sufforge_status sufforge_profile_new_with(sufforge_context *context,
                                                       const sufforge_index *index,
                                                       const sufforge_profile_options *options,
                                                       const sufforge_profile **profile);

/* The places of the longest repeat in text order, and then NULL. Of several such repeats it is the
 * least in the index's order. One that holds a separator runs past the end of its record. */
SUFFORGE_API const sufforge_span *sufforge_profile_place(const sufforge_profile *profile,
                                                         size_t number);

typedef enum sufforge_layout {
    SUFFORGE_LAYOUT_AUTO = 0,  /* by the output's extension */
    SUFFORGE_LAYOUT_SA5 = 1,   /* pSAscan and fSAIS */
    SUFFORGE_LAYOUT_LCP5 = 2,  /* EM-SparsePhi */
    SUFFORGE_LAYOUT_INT32 = 3, /* libsais and libdivsufsort */
    SUFFORGE_LAYOUT_INT64 = 4,
    SUFFORGE_LAYOUT_TABLE = 5, /* deduplicate-text-datasets */
    SUFFORGE_LAYOUT_BWT = 6,   /* libsais and libdivsufsort */
    SUFFORGE_LAYOUT_NPY = 7,   /* NumPy */
    SUFFORGE_LAYOUT_TEXT = 8   /* the indexed bytes, to which the arrays refer */
} sufforge_layout;

typedef struct sufforge_export_options {
    size_t size;
    const char *index;
    const char *output;
    sufforge_layout layout;
    bool force;        /* replace a file that is at `output` */
    const char *array; /* for INT32, INT64 and NPY; the default is "sa" */
} sufforge_export_options;

typedef struct sufforge_export_summary {
    size_t size;
    sufforge_layout layout; /* never SUFFORGE_LAYOUT_AUTO */
    uint64_t bytes;
    uint64_t primary_index; /* of a BWT */
} sufforge_export_summary;

/* Writes one array for another tool. Rows keep the index's order; where that is not the byte order
 * which the tool assumes, a warning says so. Unless `summary` is NULL, set its `size` first. */
SUFFORGE_API sufforge_status sufforge_export(sufforge_context *context,
                                             const sufforge_export_options *options,
                                             sufforge_export_summary *summary);

typedef struct sufforge_import_options {
    size_t size;
    const char *text;     /* read as sufforge_build reads a raw input */
    const char *sa, *lcp; /* little-endian entries of 1 to 8 bytes; `lcp` may be NULL */
    const char *output;
    const sufforge_order *order; /* of the new index, and of the arrays unless `unordered` */
    bool reverse;                /* the opposite of byte order; excludes `order` */
    bool unordered;              /* the rows follow any depth-first order of the suffix tree */
    bool no_lcp;                 /* leave the LCP array out of the index */
    bool force;                  /* replace an index that is at `output` */
    unsigned width;              /* as for sufforge_build */
} sufforge_import_options;

/* Proves arrays that were built elsewhere, and makes the very index that sufforge_build would.
 * Wrong arrays give SUFFORGE_ERROR_INPUT. */
SUFFORGE_API sufforge_status sufforge_import(sufforge_context *context,
                                             const sufforge_import_options *options);

#endif
