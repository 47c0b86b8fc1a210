/* Scratch space: equal pages that any thread can take, fill, read and give back.
 *
 * The first pages lie in borrowed memory, so work that fits never reaches the disk. The rest lie
 * in one nameless file. Pages are used again as soon as they are free: overwriting is faster
 * than allocating, and the file grows only to the most that is live at once.
 *
 * Taking and giving back an idle page changes one bit, and takes no lock. Only asking the file
 * system for space, or handing it back, does. */
#ifndef IO_SCRATCH_H
#define IO_SCRATCH_H

#include "io/queue.h"

#include <pthread.h>

typedef uint32_t io_page;
#define IO_NO_PAGE UINT32_MAX

enum { IO_IDLE_PARTS = 27 }; /* of 1, 2, 4, ... words: a bit for any io_page */

typedef struct io_scratch {
    io_context *io;
    const char *folder;
    size_t page_bytes;
    uint8_t *memory;
    io_page memory_pages;

    /* A bit for each page that is idle: free, and holding memory or disk space. The parts never
     * move, and exist as far as `pages`. */
    _Atomic uint64_t *idle[IO_IDLE_PARTS];
    _Atomic io_page pages;
    _Atomic io_page first_word; /* a hint: no word of `idle` before it has a bit set */
    _Atomic io_page held;       /* pages that hold disk space */

    pthread_mutex_t lock; /* guards all below, and changes to `pages` and `held` */
    io_file file;         /* opened when the memory runs out */
    io_page *holes;       /* free pages that have been punched */
    size_t hole_count;
} io_scratch;

/* Opens a new file in `folder` that loses its name at once, so that no crash can orphan it. */
IO_CHECKED bool io_scratch_file_open(io_file *file, io_context *io, const char *folder);

/* `page_bytes` is a multiple of IO_ALIGN. `folder` must exist by the time that memory runs out. */
void io_scratch_open(io_scratch *scratch, io_context *io, const char *folder, size_t page_bytes,
                     uint8_t *memory, size_t memory_bytes);
void io_scratch_close(io_scratch *scratch);

/* IO_NO_PAGE on failure. */
IO_CHECKED io_page io_scratch_take(io_scratch *scratch);
void io_scratch_give(io_scratch *scratch, io_page page);

/* Hands free pages back to the file system, if it can, until at most `most` bytes of disk are held.
 * That is slow beside closing the scratch, so ask only for what is needed. */
void io_scratch_trim(io_scratch *scratch, uint64_t most);

/* Start a transfer inside one page. The buffer, `bytes` and `offset` are aligned. */
void io_scratch_write(io_scratch *scratch, io_queue *queue, io_ticket *ticket, io_page page,
                      const uint8_t *data, size_t bytes, size_t offset);
void io_scratch_gather(io_scratch *scratch, io_queue *queue, io_ticket *ticket, io_page page,
                       struct iovec *parts, unsigned count, size_t offset);
void io_scratch_read(io_scratch *scratch, io_queue *queue, io_ticket *ticket, io_page page,
                     uint8_t *buffer, size_t bytes, size_t offset);

#endif
