#include "reorder/spans.h"

/* Reading this many rows for nothing costs less than one more request. */
#define WIDEST_GAP ((size_t)1 << 14)

bool sf_spans_alloc(sf_job *job, sf_rows *buffer, size_t window, const sf_arrays *source) {
    for (unsigned column = 0; column < SF_COLUMNS; column++) {
        size_t bytes = io_read_room(window * sf_column_bytes(column, source->width));
        buffer->at[column] = sf_alloc(job, sf_column_file(source, column) ? bytes : 0);
    }
    return sf_alive(job);
}

void sf_spans_open(sf_spans *spans, io_queue *queue, const sf_arrays *source, sf_rows buffer,
                   uint64_t first) {
    *spans = (sf_spans){.source = source,
                        .queue = queue,
                        .rows = sf_rows_as_in_files(buffer, first, source->width),
                        .first = first};
}

static void request_wanted(sf_spans *spans) {
    sf_range rows = spans->wanted;
    for (unsigned column = 0; column < SF_COLUMNS && rows.from < rows.to; column++) {
        io_file *file = sf_column_file(spans->source, column);
        size_t bytes = sf_column_bytes(column, spans->source->width);
        if (!file)
            continue;
        uint8_t *place = spans->rows.at[column] + (rows.from - spans->first) * bytes;
        io_queue_read(spans->queue, &spans->ticket, file, place - rows.from * bytes % IO_ALIGN,
                      (rows.to - rows.from) * bytes, rows.from * bytes);
    }
    spans->wanted = (sf_range){0};
}

void sf_spans_want(sf_spans *spans, sf_range rows) {
    if (spans->wanted.to == 0 || rows.from > spans->wanted.to + WIDEST_GAP) {
        request_wanted(spans);
        spans->wanted.from = rows.from;
    }
    spans->wanted.to = rows.to;
}

bool sf_spans_wait(sf_spans *spans) {
    request_wanted(spans);
    return io_queue_wait(spans->queue, &spans->ticket);
}
