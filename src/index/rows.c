#include "index/rows.h"

#include "io/stream.h"

/* With less than this, halving the buffer to read ahead would make the requests small. */
#define READ_AHEAD_BYTES (768 * SF_KIB)

static size_t row_bytes(const sf_arrays *arrays) {
    return arrays->width + (arrays->lcp ? arrays->width : 0) +
           (arrays->branch ? SF_BRANCH_BYTES : 0);
}

/* Starts reading one array's part of the coming batch to `*room`, and moves that past it. */
static const uint8_t *request_array(sf_row_reader *reader, io_file *file, size_t width,
                                    uint8_t **room) {
    if (!file)
        return NULL;
    uint8_t *buffer = *room;
    size_t bytes = reader->coming.count * width;
    *room += io_read_room(bytes);
    return io_queue_read(reader->queue, &reader->ticket, file, buffer, bytes,
                         reader->unread.from * width);
}

static void request_batch(sf_row_reader *reader) {
    const sf_arrays *arrays = reader->arrays;
    sf_row_batch *batch = &reader->coming;
    uint8_t *room = reader->buffers[reader->turn++ % 2];
    batch->count = io_min(reader->capacity, reader->unread.to - reader->unread.from);
    batch->sa = request_array(reader, arrays->sa, arrays->width, &room);
    batch->lcp = request_array(reader, arrays->lcp, arrays->width, &room);
    batch->branch = request_array(reader, arrays->branch, SF_BRANCH_BYTES, &room);
    reader->unread.from += batch->count;
}

static bool reads_ahead(const sf_row_reader *reader) {
    return reader->buffers[0] != reader->buffers[1];
}

void sf_rows_open(sf_row_reader *reader, sf_job *job, int worker, const sf_arrays *arrays,
                  sf_range rows, uint8_t *buffer, size_t buffer_bytes) {
    bool halved = buffer_bytes >= READ_AHEAD_BYTES;
    size_t batch_bytes = halved ? io_align_down(buffer_bytes / 2) : buffer_bytes;
    size_t padding = 3 * (io_read_room(0) + 64);
    *reader =
        (sf_row_reader){.queue = &job->queues[worker],
                        .arrays = arrays,
                        .unread = rows,
                        .capacity = sf_limit(job, (batch_bytes - padding) / row_bytes(arrays))};
    reader->buffers[0] = buffer;
    reader->buffers[1] = halved ? buffer + batch_bytes : buffer;
    if (halved)
        request_batch(reader);
}

void sf_rows_close(sf_row_reader *reader) {
    if (!io_queue_wait(reader->queue, &reader->ticket))
        reader->coming.count = 0;
}

sf_row_batch sf_rows_next(sf_row_reader *reader) {
    if (!reads_ahead(reader))
        request_batch(reader);
    if (!io_queue_wait(reader->queue, &reader->ticket))
        return (sf_row_batch){0};
    sf_row_batch batch = reader->coming;
    if (reads_ahead(reader))
        request_batch(reader);
    return batch;
}

bool sf_read_entry(io_file *file, unsigned width, uint64_t index, uint64_t *value) {
    *value = 0;
    return io_read_small(file, value, width, index * width);
}

bool sf_copy_text(io_queue *queue, io_file *text, sf_range range, uint8_t *to, uint8_t *buffer) {
    io_reader reader;
    io_reader_open(&reader, queue, text, range.from, range.to - range.from, buffer,
                   SF_TEXT_BUFFER_BYTES);
    while (range.from < range.to) {
        size_t bytes = io_min(range.to - range.from, io_stream_piece(SF_TEXT_BUFFER_BYTES));
        const uint8_t *piece = io_reader_take(&reader, bytes);
        if (!piece)
            break;
        memcpy(to, piece, bytes);
        to += bytes;
        range.from += bytes;
    }
    io_reader_close(&reader);
    return range.from == range.to;
}
