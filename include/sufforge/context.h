/* Contexts: the settings for calls, and the outcome of the last one.
 * Include <sufforge/sufforge.h>, not this part. */
#ifndef SUFFORGE_CONTEXT_H
#define SUFFORGE_CONTEXT_H

#include "sufforge/base.h"

/* One call at a time may use a context. Calls on different contexts may run at once. */
typedef struct sufforge_context sufforge_context;

typedef enum sufforge_io {
    SUFFORGE_IO_AUTO = 0, /* io_uring, or pread and pwrite where it is refused */
    SUFFORGE_IO_URING = 1,
    SUFFORGE_IO_SYNC = 2
} sufforge_io;

#define SUFFORGE_LEAST_MEMORY ((uint64_t)32 << 20)
#define SUFFORGE_LEAST_IO_LIMIT ((uint64_t)1 << 20)

typedef struct sufforge_settings {
    size_t size;
    uint64_t memory; /* the most that a call keeps resident; the default fits Slurm and cgroups */
    int threads;     /* the default follows the scheduler, OpenMP and the affinity mask */
    sufforge_io io;
    const char *tmp; /* the folder for scratch; the default is beside the output */
    sufforge_progress_fn progress;
    sufforge_cancel_fn cancel;
    void *user;                      /* for both callbacks */
    const sufforge_cluster *cluster; /* shares sufforge_build, _reorder and _add_lcp among ranks */
    uint64_t io_limit; /* on the bytes read and written each second, by all ranks; 0 for none */
} sufforge_settings;

/* Of this header, and of the library that is linked. */
#define SUFFORGE_VERSION "0.2.0"
SUFFORGE_API const char *sufforge_version(void);

/* A context with the default settings, or NULL if memory runs out. Freeing NULL does nothing. */
SUFFORGE_API sufforge_context *sufforge_context_new(void);
SUFFORGE_API void sufforge_context_free(sufforge_context *context);

/* Replaces all settings by a copy of these. On failure the old ones stay. */
SUFFORGE_API sufforge_status sufforge_configure(sufforge_context *context,
                                                const sufforge_settings *settings);

/* Why the last call failed, with the remedy; empty if it did not. Valid until the next call. */
SUFFORGE_API const char *sufforge_message(const sufforge_context *context);

/* The time, memory, disk and I/O of the last call that did long work, as a JSON object. Valid
 * until the next such call. */
SUFFORGE_API const char *sufforge_statistics(const sufforge_context *context);

/* Reads a size such as "128M" or "1.5GiB". K, M, G and T are powers of 1024, in any case. */
SUFFORGE_API sufforge_status sufforge_parse_size(sufforge_context *context, const char *text,
                                                 uint64_t *bytes);

/* Writes a size for people, such as "1.5 GiB", and returns `text`. */
#define SUFFORGE_SIZE_TEXT_BYTES 16
SUFFORGE_API char *sufforge_show_size(uint64_t bytes, char text[SUFFORGE_SIZE_TEXT_BYTES]);

#endif
