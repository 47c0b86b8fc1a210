#include "io/window.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#ifndef MADV_POPULATE_READ
#define MADV_POPULATE_READ 22
#endif

void io_window_close(io_window *window) {
    if (window->base)
        (void)munmap(window->base, window->mapped);
    *window = (io_window){0};
}

static int load(const io_window *window) {
    (void)madvise(window->base, window->mapped, MADV_SEQUENTIAL);
    /* Kernels before 5.14 answer EINVAL, and load pages as they are touched. */
    if (madvise(window->base, window->mapped, MADV_POPULATE_READ) == 0 || errno == EINVAL ||
        errno == EINTR)
        return 0;
    return errno == EFAULT ? EIO : errno;
}

static int map(io_window *window, io_file *file, uint64_t from, size_t bytes, io_access access) {
    int error = io_fault(file->io, IO_OP_MAP);
    if (error)
        return error;
    void *base = mmap(NULL, bytes, PROT_READ, MAP_SHARED, file->fd, (off_t)from);
    if (base == MAP_FAILED)
        return errno;
    *window = (io_window){base, bytes};
    if (access == IO_PROBE) {
        (void)madvise(base, bytes, MADV_RANDOM);
        return 0;
    }
    io_count_transfer(file->io, IO_OP_READ, bytes);
    return load(window);
}

const uint8_t *io_window_map(io_window *window, io_file *file, uint64_t offset, size_t bytes,
                             io_access access) {
    io_window_close(window);
    if (bytes == 0)
        return (const uint8_t *)"";
    if (offset > file->size || bytes > file->size - offset) {
        io_fail_data(file->io, file->path, "is shorter than it should be");
        return NULL;
    }
    size_t lead = offset % (uint64_t)sysconf(_SC_PAGESIZE);
    int error = map(window, file, offset - lead, lead + bytes, access);
    if (!error)
        return (const uint8_t *)window->base + lead;
    io_window_close(window);
    io_fail(file->io, error, "map", file->path);
    return NULL;
}
