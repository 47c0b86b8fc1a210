/* What every file of one job shares: counters, the throttle, the error sink and injected faults.
 *
 * A function of this layer that returns false has reported why through the context. */
#ifndef IO_CONTEXT_H
#define IO_CONTEXT_H

#include "io/ints.h"
#include "io/throttle.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef enum io_op {
    IO_OP_OPEN,
    IO_OP_READ,
    IO_OP_WRITE,
    IO_OP_SYNC,
    IO_OP_RESIZE,
    IO_OP_CLOSE,
    IO_OP_MAP,
    IO_OP_RENAME,
    IO_OP_FOLDER,
} io_op;

/* The fault-injecting back end, for tests. It lies over either real one. */
typedef struct io_faults {
    uint64_t fail_at;      /* the call that fails, counted from 1; 0 for none */
    unsigned only_ops;     /* count just these, as bits 1 << io_op; 0 for all */
    int error;             /* the errno of that call */
    size_t longest;        /* transfers stop short after this many bytes; 0 for no limit */
    size_t page_bytes;     /* the system's pages are taken to be this large; 0 for no change */
    bool no_uring;         /* io_uring is refused */
    bool no_direct;        /* O_DIRECT is refused */
    bool no_fallocate;     /* fallocate and hole punching are refused */
    _Atomic uint64_t seen; /* calls counted so far */
} io_faults;

typedef struct io_counters {
    _Atomic uint64_t bytes_read, bytes_written, reads, writes;
    _Atomic int64_t disk;      /* bytes that the job's files hold now */
    _Atomic int64_t peak_disk; /* the most that they have held */
} io_counters;

typedef struct io_context {
    /* Receives each failure, from any thread. `error` is an errno, or 0 for bad data. */
    void (*report)(void *owner, int error, const char *message);
    void *owner;
    io_faults *faults; /* NULL outside tests */
    io_counters counters;
    io_throttle throttle;
} io_context;

/* Reports "cannot ACTION 'PATH': CAUSE", with a remedy where one is known. Returns false. */
bool io_fail(io_context *io, int error, const char *action, const char *path);

/* Reports "'PATH' PROBLEM", for data that is not what it should be. Returns false. */
bool io_fail_data(io_context *io, const char *path, const char *problem);

/* The errno with which this call must fail, or 0. Every system call that can fail asks first. */
int io_fault(io_context *io, io_op op);

/* Makes a system call, unless an injected fault replaces it. Yields the errno, or 0 on success. */
#define IO_ATTEMPT(io, op, call) ((errno = io_fault(io, op)) != 0 || (call) < 0 ? errno : 0)

/* How many of `bytes` one transfer may move: all, unless a test cuts transfers short. */
size_t io_allowed_bytes(const io_context *io, size_t bytes);

/* The size of the system's pages of memory and of its file cache: 4, 16 or 64 KiB. A test assumes
 * larger ones through its faults, and a whole build through the definition SF_ASSUMED_PAGE_BYTES.
 * `io` may be NULL. */
size_t io_system_page(const io_context *io);

void io_count_transfer(io_context *io, io_op op, size_t bytes);
void io_count_disk(io_context *io, int64_t change);

#endif
