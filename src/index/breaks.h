/* The symbols of --break-at, which no result may hold, and where they stand in the text. */
#ifndef SF_INDEX_BREAKS_H
#define SF_INDEX_BREAKS_H

#include "index/arrays.h"
#include "io/stream.h"
#include "runtime/job.h"

/* All zero is none. */
typedef struct sf_breaks {
    bool has[256];
    bool given;   /* some symbol is listed */
    bool in_text; /* and one of them occurs */
} sf_breaks;

/* What a cursor takes from the arena, unless the text has no break. */
#define SF_BREAK_CURSOR_BYTES (512 * SF_KIB)

/* Reads the text forwards. All zero is closed. An open one must not move. */
typedef struct sf_break_cursor {
    sf_job *job;
    const sf_breaks *breaks;
    io_reader text;
    uint64_t length;
    uint64_t passed; /* one more than the latest answer */
} sf_break_cursor;

/* The caller releases its memory. */
IO_CHECKED bool sf_break_cursor_open(sf_break_cursor *cursor, sf_job *job, const sf_arrays *arrays,
                                     const sf_breaks *breaks);
void sf_break_cursor_close(sf_break_cursor *cursor);

void sf_break_cursor_seek(sf_break_cursor *cursor, uint64_t from);

/* The first break at or after `from`, which is at most the text's length and never falls from call
 * to call. It is the text's length if there is none, and on failure: ask sf_alive. */
IO_INLINE uint64_t sf_next_break(sf_break_cursor *cursor, uint64_t from) {
    if (from >= cursor->passed)
        sf_break_cursor_seek(cursor, from);
    return cursor->passed - 1;
}

#endif
