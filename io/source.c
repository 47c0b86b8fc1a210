#include "io/source.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 100, PIPE_BYTES = 1 << 20 };

static int open_descriptor(io_source *source) {
    struct stat status;
    int error = io_fault(source->io, IO_OP_OPEN);
    if (error)
        return error;
    source->fd = source->borrowed ? STDIN_FILENO
                                  : io_open_to_read(AT_FDCWD, source->name, source->on_progress,
                                                    source->io->owner);
    if (source->fd < 0 || fstat(source->fd, &status) < 0)
        return errno;
    source->regular = S_ISREG(status.st_mode);
    source->seekable = source->regular && !source->borrowed;
    source->stamp = io_stamp_of(&status);
    if (source->seekable && fcntl(source->fd, F_SETFL, 0) < 0)
        return errno;
    if (source->regular)
        (void)posix_fadvise(source->fd, 0, 0, POSIX_FADV_SEQUENTIAL);
    else if (S_ISFIFO(status.st_mode))
        (void)fcntl(source->fd, F_SETPIPE_SZ, PIPE_BYTES);
    return 0;
}

bool io_source_open(io_source *source, io_context *io, const char *path,
                    io_progress_fn on_progress) {
    bool standard = strcmp(path, "-") == 0;
    *source = (io_source){.io = io,
                          .name = standard ? "standard input" : path,
                          .on_progress = on_progress,
                          .fd = -1,
                          .borrowed = standard,
                          .end = IO_TO_THE_END};
    int error = open_descriptor(source);
    if (!error)
        return true;
    io_fail(io, error, "open", source->name);
    io_source_close(source);
    return false;
}

void io_source_close(io_source *source) {
    if (source->io && source->fd >= 0 && !source->borrowed)
        (void)close(source->fd);
    *source = (io_source){0};
}

void io_source_select(io_source *source, uint64_t from, uint64_t to) {
    source->next = from;
    source->end = to;
}

/* The bytes read, or -errno: -EAGAIN where a pipe stayed silent. */
static int64_t read_some(io_source *source, uint8_t *buffer, size_t bytes) {
    if (!source->seekable) {
        int ready = poll(&(struct pollfd){source->fd, POLLIN, 0}, 1, POLL_MILLISECONDS);
        if (ready <= 0)
            return ready < 0 ? -errno : -EAGAIN;
    }
    int error = io_fault(source->io, IO_OP_READ);
    if (error)
        return -error;
    bytes = io_allowed_bytes(source->io, bytes);
    ssize_t moved = source->seekable ? pread(source->fd, buffer, bytes, (off_t)source->next)
                                     : read(source->fd, buffer, bytes);
    return moved < 0 ? -errno : moved;
}

static bool check_unchanged(const io_source *source) {
    struct stat status;
    if (fstat(source->fd, &status) < 0)
        return io_fail(source->io, errno, "read", source->name);
    io_stamp now = io_stamp_of(&status);
    return io_stamp_matches(&source->stamp, &now) ||
           io_fail_data(source->io, source->name, IO_CHANGED);
}

bool io_source_read(io_source *source, uint8_t *buffer, size_t bytes, size_t *got) {
    *got = 0;
    while (*got < bytes && source->next < source->end) {
        int64_t result =
            read_some(source, buffer + *got, io_min(bytes - *got, source->end - source->next));
        if (result < 0 && result != -EINTR && result != -EAGAIN)
            return io_fail(source->io, (int)-result, "read", source->name);
        if (result == 0 && source->end != IO_TO_THE_END)
            return io_fail_data(source->io, source->name,
                                "shrank while it was read; run the command again");
        if (result == 0)
            source->end = source->next;
        size_t moved = result < 0 ? 0 : (size_t)result;
        *got += moved;
        source->next += moved;
        if (!source->on_progress(source->io->owner, moved))
            return false;
    }
    if (*got > 0)
        io_count_transfer(source->io, IO_OP_READ, *got);
    if (source->regular)
        io_throttle_pass(&source->io->throttle, *got);
    return !source->regular || source->next < source->end || check_unchanged(source);
}
