/* A range of the queries or of one strand of the text, in memory.
 *
 * A stop is a position that no match may hold, such as the one after a record. Stops are bits
 * beside the symbols, since a record may have any byte. */
#ifndef SF_SEARCH_MATCH_VIEW_H
#define SF_SEARCH_MATCH_VIEW_H

#include "runtime/parallel.h"

/* Both arrays start at `from`, and are followed by slack. */
typedef struct sf_view {
    uint64_t from, to;
    const uint8_t *symbols, *stops;
} sf_view;

IO_INLINE bool sf_view_has(const sf_view *view, uint64_t position) {
    return position - view->from < view->to - view->from;
}

IO_INLINE const uint8_t *sf_view_at(const sf_view *view, uint64_t position) {
    return view->symbols + (position - view->from);
}

/* How many of the `most` positions from this one on come before a stop. */
IO_INLINE size_t sf_clear_from(const sf_view *view, uint64_t position, size_t most) {
    size_t bit = position - view->from;
    for (size_t done = 0; done < most; done += 56) {
        uint64_t word = io_load64(view->stops + (bit + done) / 8) >> bit % 8;
        if (word)
            return io_min(most, done + (size_t)__builtin_ctzll(word));
    }
    return most;
}

/* How many of the `most` positions before this one come after a stop. */
IO_INLINE size_t sf_clear_before(const sf_view *view, uint64_t position, size_t most) {
    for (size_t clear; (clear = sf_clear_from(view, position - most, most)) < most;)
        most -= clear + 1;
    return most;
}

#endif
