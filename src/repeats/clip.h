/* The leaves of the records' suffix tree, in a depth-first order.
 *
 * The index sorts the suffixes of the whole text, so a match may run on past a record's end.
 * Cutting each suffix off there, which clips its leaf, gives the tree of the records alone. A break
 * ends a suffix in the same way. */
#ifndef SF_REPEATS_CLIP_H
#define SF_REPEATS_CLIP_H

#include "index/breaks.h"
#include "index/index.h"

/* Stands before a record and for a break, and differs from every symbol and from itself. */
enum { SF_NO_SYMBOL = 256 };

typedef struct sf_clipped {
    uint64_t position;
    uint64_t length; /* up to the record's end, or the next break */
    unsigned left;   /* the symbol before it */
} sf_clipped;

/* Gets a leaf and the symbols that it shares with the one before. False means that the job has
 * failed. */
typedef bool (*sf_clipped_fn)(void *state, const sf_clipped *leaf, uint64_t shared);

/* Passes on at least the leaves that share `min_length` symbols with another. */
IO_CHECKED bool sf_clip_leaves(sf_job *job, const sf_index *index, const sf_breaks *breaks,
                               uint64_t min_length, sf_clipped_fn take, void *state);

/* A leaf heap keeps clipped leaves in a depth-first order.
 *
 * Clipping moves a leaf up its path. Usually it passes only its new siblings, since all rows that
 * go on with the separator are clipped there, and the order holds. But if records contain that byte
 * too, the leaf may stand amid a deeper subtree, and must wait in a heap until that has ended. */
typedef struct sf_leaf_heap {
    sf_job *job;
    sf_clipped_fn take;
    void *state;
    sf_clipped *heap; /* the longest on top; NULL if no leaf need wait */
    size_t count, room;
    uint64_t shared; /* between the leaf last passed on and the coming row */
} sf_leaf_heap;

/* The caller releases its memory. */
IO_CHECKED bool sf_leaf_heap_open(sf_leaf_heap *self, sf_job *job, const sf_manifest *manifest,
                                  sf_clipped_fn take, void *state);

/* `after` is what the row shares with the next, unclipped. It must be 0 for the last. `leaf` is
 * NULL for a row that is left out. */
IO_CHECKED bool sf_leaf_heap_add(sf_leaf_heap *self, const sf_clipped *leaf, uint64_t after);

#endif
