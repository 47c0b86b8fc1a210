/* One thread's reads and writes, several in flight at once.
 *
 * Reads bypass the page cache, and so do the whole pages of a write that is aligned alike in memory
 * and in the file. Short transfers are continued. Failures surface at io_queue_wait. */
#ifndef IO_QUEUE_H
#define IO_QUEUE_H

#include "io/backend.h"
#include "io/file.h"

/* A handle on which to wait for the transfers that were started with it. All zero is idle. It,
 * their buffers and their files must stay in place until the wait, on error paths too. */
typedef struct io_ticket {
    unsigned pending;
    bool failed;
    uint64_t due; /* when the throttle lets the last of them end */
} io_ticket;

typedef struct io_request {
    io_transfer transfer; /* what is left of it */
    size_t spare;         /* bytes at its end that may lie past the end of the file */
    io_file *file;
    io_ticket *ticket; /* NULL while the slot is free */
} io_request;

typedef struct io_queue {
    io_context *io;
    const io_backend *backend;
    void *state;
    io_request requests[IO_DEPTH];
    unsigned in_flight;
} io_queue;

/* Returns 0 or an errno, and reports nothing, so that the caller can try another back end. */
IO_CHECKED int io_queue_open(io_queue *queue, io_context *io, const io_backend *backend);
void io_queue_close(io_queue *queue);

/* The room that io_queue_read needs for `bytes` at any offset, with slack for wide loads. */
IO_INLINE size_t io_read_room(size_t bytes) {
    return io_align_up(bytes + 64) + IO_ALIGN;
}

/* Starts reading a range into an aligned buffer, widened to aligned ends. Returns where the
 * range will be: buffer + offset % IO_ALIGN. A file that ends inside the range is a failure. */
uint8_t *io_queue_read(io_queue *queue, io_ticket *ticket, io_file *file, uint8_t *buffer,
                       size_t bytes, uint64_t offset);

/* Writes to the file are cheapest if they start and end at multiples of this. */
size_t io_write_unit(const io_file *file);

/* Starts writing. For direct I/O, `data` must lie offset % IO_ALIGN past an aligned address. */
void io_queue_write(io_queue *queue, io_ticket *ticket, io_file *file, const uint8_t *data,
                    size_t bytes, uint64_t offset);

/* Starts writing some aligned parts to a scratch file, one after another and in one request. It
 * overwrites the list, which must stay in place like the data. */
void io_queue_gather(io_queue *queue, io_ticket *ticket, io_file *file, struct iovec *parts,
                     unsigned count, uint64_t offset);

/* Waits for the ticket's transfers, and leaves it idle. */
IO_CHECKED bool io_queue_wait(io_queue *queue, io_ticket *ticket);

/* Start and wait in one. io_read gives NULL on failure. */
IO_CHECKED uint8_t *io_read(io_queue *queue, io_file *file, uint8_t *buffer, size_t bytes,
                            uint64_t offset);
IO_CHECKED bool io_write(io_queue *queue, io_file *file, const void *data, size_t bytes,
                         uint64_t offset);

/* Reads exactly this range to any address, through the page cache: for a few small reads. */
IO_CHECKED bool io_read_small(io_file *file, void *buffer, size_t bytes, uint64_t offset);

/* Its twin for writing. The bytes count neither toward the file's checksum nor as disk. */
IO_CHECKED bool io_write_small(io_file *file, const void *data, size_t bytes, uint64_t offset);

#endif
