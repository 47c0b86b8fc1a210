/* What lies under an index's name before a job changes it. */
#ifndef SF_INDEX_OLD_INDEX_H
#define SF_INDEX_OLD_INDEX_H

#include "index/manifest.h"
#include "io/folder.h"

/* The files that every index has, and then NULL. */
enum { SF_ESSENTIAL_COUNT = 3 };
extern const char *const SF_ESSENTIAL_FILES[SF_ESSENTIAL_COUNT + 1];

typedef enum sf_old_kind {
    SF_OLD_ABSENT,
    SF_OLD_EMPTY,   /* an empty folder */
    SF_OLD_INDEX,   /* its manifest is sound, whatever the state of its other files */
    SF_OLD_DAMAGED, /* an index whose manifest is missing, damaged, or of a later format */
    SF_OLD_FOREIGN, /* anything else */
} sf_old_kind;

typedef struct sf_old_index {
    sf_old_kind kind;
    sf_manifest manifest; /* of an SF_OLD_INDEX; else it lists nothing */
    io_path read_only;    /* the folder, or one in it, that this user cannot move; else "" */
} sf_old_index;

/* Fails only if the path cannot be read. */
IO_CHECKED bool sf_old_index_survey(sf_job *job, const char *path, sf_old_index *old);

#endif
