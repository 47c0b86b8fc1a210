#include "io/window.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#ifndef MADV_POPULATE_READ
#define MADV_POPULATE_READ 22
#define MADV_POPULATE_WRITE 23
#endif

#define SLACK ((size_t)64)

/* Linux cuts a longer hint down to the device's read-ahead size, which may be as small as this. */
#define PREFETCH_BYTES ((uint64_t)128 << 10)

/* Addresses follow the true size of a page, even where a larger one is assumed. */
static size_t true_page(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}

size_t io_window_room(const io_file *file, size_t bytes) {
    size_t page = io_system_page(file->io);
    return io_round_up(bytes + SLACK, page) + page;
}

void io_window_close(io_window *window) {
    if (window->base)
        (void)munmap(window->base, window->mapped);
    *window = (io_window){0};
}

static bool populate(io_file *file, const uint8_t *data, size_t bytes, io_op op) {
    int advice = op == IO_OP_READ ? MADV_POPULATE_READ : MADV_POPULATE_WRITE;
    size_t before = (uintptr_t)data % true_page();
    io_count_transfer(file->io, op, bytes);
    io_throttle_pass(&file->io->throttle, bytes);
    int error = io_fault(file->io, op);
    /* Kernels before 5.14 answer EINVAL, and load pages as they are touched. */
    if (!error && madvise((void *)(data - before), before + bytes, advice) < 0 && errno != EINVAL &&
        errno != EINTR)
        error = errno == EFAULT ? EIO : errno;
    return !error || io_fail(file->io, error, op == IO_OP_READ ? "read" : "write", file->path);
}

bool io_window_load(io_file *file, const uint8_t *data, size_t bytes) {
    return populate(file, data, bytes, IO_OP_READ);
}

static int map(io_window *window, io_file *file, uint64_t from, size_t bytes, io_op op) {
    int error = io_fault(file->io, IO_OP_MAP);
    if (error)
        return error;
    uint8_t *base = mmap(NULL, bytes, PROT_READ | (op == IO_OP_WRITE ? PROT_WRITE : 0), MAP_SHARED,
                         file->fd, (off_t)from);
    if (base == MAP_FAILED)
        return errno;
    *window = (io_window){base, bytes};
    /* Touching a page that lies wholly past the file's end is a SIGBUS, so zeros take its place. */
    size_t backed = io_round_up(file->size - from, true_page());
    if (bytes > backed && mmap(base + backed, bytes - backed, PROT_READ,
                               MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == MAP_FAILED)
        return errno;
    return 0;
}

static const uint8_t *map_range(io_window *window, io_file *file, uint64_t offset, size_t bytes,
                                io_access access, io_op op) {
    static const uint8_t nothing[SLACK];
    io_window_close(window);
    if (bytes == 0)
        return nothing;
    if (offset > file->size || bytes > file->size - offset) {
        io_fail_data(file->io, file->path, "is shorter than it should be");
        return NULL;
    }
    size_t before = offset % io_system_page(file->io);
    int error = map(window, file, offset - before, before + bytes + SLACK, op);
    if (error) {
        io_fail(file->io, error, "map", file->path);
    } else {
        const uint8_t *data = (const uint8_t *)window->base + before;
        /* Read-ahead makes large folios, which are slow to dirty a page at a time. */
        (void)madvise(window->base, window->mapped,
                      access == IO_SCAN && op == IO_OP_READ ? MADV_SEQUENTIAL : MADV_RANDOM);
        if (access == IO_PROBE || populate(file, data, bytes, op))
            return data;
    }
    io_window_close(window);
    return NULL;
}

const uint8_t *io_window_map(io_window *window, io_file *file, uint64_t offset, size_t bytes,
                             io_access access) {
    return map_range(window, file, offset, bytes, access, IO_OP_READ);
}

uint8_t *io_window_map_writable(io_window *window, io_file *file, uint64_t offset, size_t bytes,
                                io_access access) {
    return (uint8_t *)map_range(window, file, offset, bytes, access, IO_OP_WRITE);
}

void io_file_prefetch(io_file *file, uint64_t offset, uint64_t bytes) {
    /* Each hint starts on a page, or it would reach into one page too many. */
    uint64_t end = offset + bytes;
    uint64_t start = offset - offset % io_system_page(file->io);
    for (uint64_t from = start; bytes > 0 && from < end; from += PREFETCH_BYTES)
        (void)posix_fadvise(file->fd, (off_t)from, (off_t)io_min(PREFETCH_BYTES, end - from),
                            POSIX_FADV_WILLNEED);
}
