#include "index/breaks.h"

bool sf_break_cursor_open(sf_break_cursor *cursor, sf_job *job, const sf_arrays *arrays,
                          const sf_breaks *breaks) {
    *cursor = (sf_break_cursor){.job = job,
                                .breaks = breaks,
                                .length = arrays->length,
                                .passed = breaks->in_text ? 0 : arrays->length + 1};
    if (!breaks->in_text)
        return true;
    uint8_t *buffer = sf_alloc(job, SF_BREAK_CURSOR_BYTES);
    if (buffer)
        io_reader_open(&cursor->text, job->queues, arrays->text, 0, arrays->length, buffer,
                       SF_BREAK_CURSOR_BYTES);
    return buffer != NULL;
}

void sf_break_cursor_close(sf_break_cursor *cursor) {
    io_reader_close(&cursor->text);
}

void sf_break_cursor_seek(sf_break_cursor *cursor, uint64_t from) {
    const bool *is_break = cursor->breaks->has;
    io_reader *text = &cursor->text;
    size_t piece = sf_limit(cursor->job, 4 * SF_KIB);
    cursor->passed = cursor->length + 1;
    while (text->next < cursor->length) {
        uint64_t first = text->next;
        size_t count = io_min(piece, cursor->length - first);
        const uint8_t *symbols = io_reader_peek(text, count);
        if (!symbols)
            return;
        size_t at = from > first ? io_min(from - first, count) : 0;
        while (at < count && !is_break[symbols[at]])
            at++;
        if (!io_reader_take(text, at))
            return;
        if (at < count) {
            cursor->passed = first + at + 1;
            return;
        }
        if (!sf_alive(cursor->job))
            return;
    }
}
