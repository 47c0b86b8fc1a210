/* A read-only mapping of part of a file. Mapped pages count as resident memory, so a scan moves
 * a window of bounded size along the file. */
#ifndef IO_WINDOW_H
#define IO_WINDOW_H

#include "io/file.h"

typedef enum io_access {
    IO_SCAN,  /* all of it will be read: load it now, so that a disk error is not a SIGBUS */
    IO_PROBE, /* a few places will be read: load each when touched */
} io_access;

/* All zero is an empty window. */
typedef struct io_window {
    void *base;
    size_t mapped;
} io_window;

/* Moves the window to exactly this range, with no slack after it. NULL on failure. */
IO_CHECKED const uint8_t *io_window_map(io_window *window, io_file *file, uint64_t offset,
                                        size_t bytes, io_access access);
void io_window_close(io_window *window);

#endif
