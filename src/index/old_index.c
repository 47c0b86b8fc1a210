#include "index/old_index.h"

#include "runtime/workspace.h"

#include <stdlib.h>
#include <unistd.h>

const char *const SF_ESSENTIAL_FILES[] = {"text", "sa", SF_RECORDS_NAME, NULL};

typedef struct census {
    sf_job *job;
    const char *folder;
    sf_old_index *old;
    unsigned entries, essential;
} census;

static bool count_entry(void *state, const char *name) {
    census *self = state;
    io_path path;
    /* The output may serve as --tmp too. */
    if (io_is_nfs_leftover(name) ||
        strncmp(name, SF_OUTSIDE_PREFIX, strlen(SF_OUTSIDE_PREFIX)) == 0)
        return true;
    if (!io_path_join(&self->job->io, &path, self->folder, name))
        return false;
    self->entries++;
    self->essential +=
        sf_name_among(name, SF_ESSENTIAL_FILES) && io_status_of(path.text).kind == IO_REGULAR;
    if (io_is_real_folder(path.text) && !io_may(path.text, W_OK))
        self->old->read_only = path;
    return true;
}

/* Damage is no failure here, so the parser reports to a job that serves for nothing else. */
static bool parse_quietly(sf_job *job, const char *text, size_t bytes, sf_old_index *old) {
    sf_job *quiet = sf_calloc(job, 1, sizeof *quiet);
    if (!quiet)
        return false;
    if (sf_manifest_parse(quiet, &old->manifest, text, bytes, SF_MANIFEST_NAME))
        old->kind = SF_OLD_INDEX;
    else
        sf_manifest_clear_lists(&old->manifest);
    bool ok = quiet->status != SUFFORGE_ERROR_MEMORY ||
              sf_fail(job, SUFFORGE_ERROR_MEMORY, "%s", quiet->message);
    free(quiet);
    return ok;
}

static bool examine_manifest(sf_job *job, const char *folder, sf_old_index *old, bool *ours) {
    io_path path;
    io_file file;
    if (!io_path_join(&job->io, &path, folder, SF_MANIFEST_NAME))
        return false;
    if (io_status_of(path.text).kind != IO_REGULAR)
        return true;
    if (!io_file_open(&file, &job->io, path.text, IO_READ))
        return false;
    size_t bytes = io_min(file.size, SF_MANIFEST_MOST_BYTES);
    char *text = sf_calloc(job, bytes, 1);
    bool ok = text && io_read_small(&file, text, bytes, 0) && parse_quietly(job, text, bytes, old);
    *ours = ok && sf_manifest_is_ours(text, bytes);
    free(text);
    io_file_close(&file);
    return ok;
}

bool sf_old_index_survey(sf_job *job, const char *path, sf_old_index *old) {
    census found = {.job = job, .folder = path, .old = old};
    io_kind kind = io_status_of(path).kind;
    bool ours = false;
    *old = (sf_old_index){.kind = kind == IO_ABSENT ? SF_OLD_ABSENT : SF_OLD_FOREIGN};
    if (kind != IO_FOLDER)
        return true;
    if (!io_folder_list(&job->io, path, count_entry, &found) ||
        !examine_manifest(job, path, old, &ours) ||
        (!io_may(path, W_OK) && !io_path_print(&job->io, &old->read_only, "%s", path)))
        return false;
    /* Other tools write an index.json too, so one that does not parse is weak evidence. */
    bool looks_like_index = found.essential == SF_ESSENTIAL_COUNT ||
                            (ours && (found.essential > 0 || found.entries == 1));
    if (found.entries == 0)
        old->kind = SF_OLD_EMPTY;
    else if (old->kind != SF_OLD_INDEX && looks_like_index)
        old->kind = SF_OLD_DAMAGED;
    return true;
}
