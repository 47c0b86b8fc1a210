/* Turns what a search has found into keys of hits: all of them, or the first few in text order.
 *
 * Rows are in no text order, so choosing among h hits takes a pass over all, which keeps the least
 * keys in a heap. But where h is large, the first N of them likely lie within N n / h positions,
 * and the text's start is scanned for them instead, for as long as that pass would take.
 *
 * An N too large for the heap takes radix selection: each pass counts the keys by one more digit,
 * until a bound is known that exactly so many keys lie below. */
#ifndef SF_SEARCH_SELECTION_H
#define SF_SEARCH_SELECTION_H

#include "search/inexact.h"

/* One pattern's hits. With neither rows nor keys, they are searched for again. */
typedef struct sf_found {
    const sf_query *queries; /* one for each strand */
    uint64_t count;
    const sf_matches *matches;
    const uint64_t *keys;
} sf_found;

typedef struct sf_selector {
    const sf_arrays *arrays;
    const sf_rules *rules;
    const sf_inexact *inexact;
    uint64_t most;
    sf_probe text, sa; /* never mapped: both are read in runs */
    uint8_t *buffer;
    uint64_t *heap; /* of `most` keys; NULL if those are too many */

    /* The patterns with the most rows come again and again in real reads. So each slot remembers
     * the costliest choice that fell to it. */
    size_t slots;
    sf_matches *remembered;
    uint64_t *chosen; /* `most` keys for each slot */
} sf_selector;

/* `most` is 0 for no limit, and `inexact` is closed under literal rules. It takes up to about 1.5
 * MiB from the arena. */
IO_CHECKED bool sf_selector_open(sf_selector *selector, sf_job *job, const sf_arrays *arrays,
                                 const sf_rules *rules, const sf_inexact *inexact, uint64_t most);

/* Passes on the keys, unsorted, but of two at one position that of the forward strand first. */
IO_CHECKED bool sf_select(sf_selector *selector, const sf_found *found, sf_key_fn receive,
                          void *state);

#endif
