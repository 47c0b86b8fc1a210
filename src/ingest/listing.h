/* The list of inputs while it is made: inputs.c takes the arguments, and folders.c walks folders.
 */
#ifndef SF_INGEST_LISTING_H
#define SF_INGEST_LISTING_H

#include "ingest/chunks.h"
#include "io/folder.h"

#include <sys/stat.h>

/* Things of one kind that the folders hold and the listing leaves out. */
typedef struct sf_omission {
    uint64_t count;
    io_path first; /* in byte order */
} sf_omission;

/* Entries side by side at the top of the arena, where they can grow in place. */
typedef struct sf_listing {
    sf_job *job;
    const sf_ingest_options *options;
    sf_omission side_files, links;
    size_t mark;
    uint8_t *entries;
    uint64_t bytes, room;
    uint64_t arguments;
    bool has_standard_input;
} sf_listing;

IO_INLINE size_t sf_listing_entry_bytes(const char *path) {
    return io_div_up(sizeof(sf_input) + strlen(path) + 1, 8) * 8;
}

IO_INLINE sf_input *sf_listing_at(const sf_listing *list, uint64_t offset) {
    return (sf_input *)(list->entries + offset);
}

IO_INLINE uint64_t sf_listing_after(const sf_listing *list, uint64_t at) {
    return at + sf_listing_entry_bytes(sf_listing_at(list, at)->path);
}

/* Returns 0 or an errno. */
int sf_inspect_path(sf_job *job, const char *path, struct stat *status);

IO_CHECKED bool sf_listing_add(sf_listing *list, const char *path, const struct stat *status,
                               size_t name_at);

/* Adds what is to be read below a folder, and fails if that is nothing. */
IO_CHECKED bool sf_listing_add_folder(sf_listing *list, const char *root,
                                      const struct stat *status);

/* A line for the side files of all folders, and one for their links. */
void sf_listing_tell_omissions(const sf_listing *list);

#endif
