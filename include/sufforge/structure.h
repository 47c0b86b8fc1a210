/* Quasi suffix arrays, repeats and the suffix tree. Include <sufforge/sufforge.h>, not this part.
 *
 * Results go to a callback, on the calling thread. What it is given belongs to the library, is
 * valid during the callback, and may gain fields at its end in later releases. A callback that
 * returns false stops the call, with SUFFORGE_ERROR_CANCELLED. */
#ifndef SUFFORGE_STRUCTURE_H
#define SUFFORGE_STRUCTURE_H

#include "sufforge/index.h"

typedef struct sufforge_quasi_options {
    size_t size;
    bool force; /* compute the arrays again even if the index has them */
    const char *index;
    /* "scan", the default, works out of core and gives some earlier source. "dist1" to "dist4"
     * work in memory, give the nearest source, and can take quadratic time. */
    const char *algorithm;
} sufforge_quasi_options;

/* Adds two arrays in one step. lpf[i] is the length of the longest prefix of suffix i that also
 * starts earlier in the text, and lpf-source[i] is such a start, or i where the length is 0. */
SUFFORGE_API sufforge_status sufforge_add_quasi(sufforge_context *context,
                                                const sufforge_quasi_options *options);

typedef struct sufforge_factor {
    uint64_t start;
    uint64_t length; /* 0 for a symbol's first occurrence, which takes one position */
    uint64_t source; /* where the copy starts, or else that symbol. A copy may overlap itself */
} sufforge_factor;

typedef bool (*sufforge_factor_fn)(void *user, const sufforge_factor *factor);

/* Gives the LZ77 factors of the whole text, separators included, from "lpf" and "lpf-source". */
SUFFORGE_API sufforge_status sufforge_lz77(sufforge_context *context, const sufforge_index *index,
                                           sufforge_factor_fn receive, void *user);

#define SUFFORGE_DEFAULT_PLACES 10

typedef struct sufforge_repeats_options {
    size_t size;
    uint64_t min_length; /* at least 1 */
    uint64_t min_count;  /* the default is 2 */
    uint64_t max_places; /* to give of each repeat: SUFFORGE_DEFAULT_PLACES for 0 */
    /* Symbols that end a repeat as a record's end does, such as "N"; or NULL. They are written as
     * for sufforge_parse_order, and case-folded as the text was. */
    const char *break_at;
} sufforge_repeats_options;

/* One place of a repeat. */
typedef struct sufforge_repeat {
    const char *record;
    uint64_t start, end; /* within the record */
    uint64_t number;     /* from 1; all places of a repeat share it */
    uint64_t count;      /* of its places, whether given or not */
} sufforge_repeat;

typedef bool (*sufforge_repeat_fn)(void *user, const sufforge_repeat *place);

/* Gives the places of the maximal repeats, in text order: the strings that occur several times
 * within records, and less often if a symbol is added at either end. */
SUFFORGE_API sufforge_status sufforge_repeats(sufforge_context *context,
                                              const sufforge_index *index,
                                              const sufforge_repeats_options *options,
                                              sufforge_repeat_fn receive, void *user);

/* Zero sets no bound. */
typedef struct sufforge_runs_options {
    size_t size;
    uint64_t min_period, max_period, min_length;
    const char *break_at; /* as for sufforge_repeats */
} sufforge_runs_options;

typedef struct sufforge_run {
    const char *record;
    uint64_t start, end; /* within the record */
    uint64_t period;     /* the least */
} sufforge_run;

typedef bool (*sufforge_run_fn)(void *user, const sufforge_run *run);

/* Gives the runs, in text order: the stretches of a record that are at least two periods long, and
 * cannot grow with that period. It works in memory, with about 2 * width + 1.3 bytes a symbol. */
SUFFORGE_API sufforge_status sufforge_runs(sufforge_context *context, const sufforge_index *index,
                                           const sufforge_runs_options *options,
                                           sufforge_run_fn receive, void *user);

typedef struct sufforge_tree_options {
    size_t size;
    /* Only the subtree of the suffixes that begin so. It is case-folded as the text was. */
    const char *prefix;
    size_t prefix_bytes;
    bool no_leaves;
    size_t label_bytes;  /* of each edge's label to fetch, at a small read a node; at most 4096 */
    uint64_t max_leaves; /* a larger tree gives SUFFORGE_ERROR_INPUT at once; 0 for any */
} sufforge_tree_options;

#define SUFFORGE_NO_NODE UINT64_MAX

typedef struct sufforge_node {
    uint64_t number;       /* unique, and 0 for the whole tree's root */
    uint64_t parent;       /* its number; SUFFORGE_NO_NODE for the last node */
    uint64_t depth;        /* the node spells text[position, position + depth) */
    uint64_t parent_depth; /* 0 for the last node. A leaf may be as deep as its parent */
    uint64_t from, to;     /* the rows below it */
    uint64_t position;     /* sa[from] */
    bool is_leaf;
    const uint8_t *label; /* the start of the edge from the parent */
    size_t label_bytes;
} sufforge_node;

typedef bool (*sufforge_node_fn)(void *user, const sufforge_node *node);

/* Gives the nodes of the whole text's suffix tree, children in order and before their parent. */
SUFFORGE_API sufforge_status sufforge_tree(sufforge_context *context, const sufforge_index *index,
                                           const sufforge_tree_options *options,
                                           sufforge_node_fn receive, void *user);

#endif
