/* Making indexes. Include <sufforge/sufforge.h>, not this part.
 *
 * An index appears under its name only when it is whole and durable. A call that fails or is
 * killed keeps its checkpoints in OUTPUT.partial, and the same call goes on from them. */
#ifndef SUFFORGE_BUILD_H
#define SUFFORGE_BUILD_H

#include "sufforge/context.h"

/* An alphabet order: each of the 256 bytes once, least first. */
typedef struct sufforge_order {
    uint8_t symbols[256];
} sufforge_order;

/* The listed bytes share out the places that they hold in byte order, in the listed sequence, and
 * every other byte keeps its place. \xNN, \0, \n, \t and \\ are escapes. "" gives byte order. */
SUFFORGE_API sufforge_status sufforge_parse_order(sufforge_context *context, const char *symbols,
                                                  sufforge_order *order);

/* Reads one byte, written as in an order. */
SUFFORGE_API sufforge_status sufforge_parse_byte(sufforge_context *context, const char *text,
                                                 uint8_t *byte);

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): released fields cannot move. */
typedef struct sufforge_build_options {
    size_t size;
    const char *const *inputs; /* files, folders, or "-" for standard input */
    size_t input_count;
    const char *files_from; /* a file that lists more of them, one a line */
    const char *output;
    sufforge_format format;
    unsigned width;    /* of an entry: 4, 5 or 8; the default is the narrowest that fits */
    uint8_t separator; /* between records */
    bool keep_case;
    bool no_lcp;
    bool reverse; /* the opposite of byte order; excludes `order` */
    bool force;   /* replace an index that is at `output` */
    const sufforge_order *order;
    const char *field; /* of JSON Lines; the default is "text" */
    const char *algorithm;
    bool qualify_names; /* name each sequence FILE#NAME */
    /* Globs that choose among the files of a folder, by name or, with a slash, by the path inside
     * it. With `include`, only the files that match are read, side files or not. `exclude` wins,
     * and leaves out folders too. */
    const char *const *include;
    size_t include_count;
    const char *const *exclude;
    size_t exclude_count;
} sufforge_build_options;

SUFFORGE_API sufforge_status sufforge_build(sufforge_context *context,
                                            const sufforge_build_options *options);

typedef struct sufforge_estimate {
    size_t size;
    uint64_t length, records;
    unsigned width;
    int threads;
    uint64_t memory;        /* the ceiling in force */
    uint64_t index_bytes;   /* of the finished index, to within a few bytes a record */
    uint64_t scratch_bytes; /* the most that it needs beyond that */
    uint64_t peak_memory;   /* the most of `memory` that the build keeps resident */
    uint64_t faster_memory; /* a ceiling under which it would be much faster; 0 if none is */
} sufforge_estimate;

/* Reads the inputs, writes nothing, and says what sufforge_build would need. It ignores `output`.
 * Set `estimate->size` first. */
SUFFORGE_API sufforge_status sufforge_estimate_build(sufforge_context *context,
                                                     const sufforge_build_options *options,
                                                     sufforge_estimate *estimate);

typedef struct sufforge_reorder_options {
    size_t size;
    const char *source; /* never changed */
    const char *output;
    const sufforge_order *order; /* give either this or `reverse` */
    bool reverse;                /* the opposite of the source's order */
    bool force;                  /* replace an index that is at `output` */
    const char *algorithm;
    bool keep_links;  /* leave the arrays "next" and "tail" of "linked3" in the result */
    const char *read; /* how the source is read: "auto", "mapped" or "direct" */
} sufforge_reorder_options;

/* Makes the index of the same text under another order, without sorting its suffixes again. */
SUFFORGE_API sufforge_status sufforge_reorder(sufforge_context *context,
                                              const sufforge_reorder_options *options);

typedef struct sufforge_lcp_options {
    size_t size;
    bool force; /* compute it again even if the index has it */
    const char *index;
} sufforge_lcp_options;

/* Adds the LCP array, in one step. An index that has it is left as it is. */
SUFFORGE_API sufforge_status sufforge_add_lcp(sufforge_context *context,
                                              const sufforge_lcp_options *options);

/* Removes what abandoned jobs on this index have left, wherever their scratch was, and never the
 * index. Unless it is NULL, `found` says whether there was any. */
SUFFORGE_API sufforge_status sufforge_clean(sufforge_context *context, const char *index,
                                            bool *found);

#endif
