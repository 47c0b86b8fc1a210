#include "index/index.h"

#include "index/old_index.h"
#include "io/refresh.h"
#include "runtime/whole_file.h"
#include "runtime/workspace.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

/* The arrays that can be added to an index, and the commands that add them. */
static const struct {
    const char *array, *command, *operands;
} MAKERS[] = {
    {"lcp", "lcp", ""},   {"branch", "lcp", ""},       {"bwt", "bwt", ""},
    {"rank", "bwt", ""},  {"isa", "lce", " 0 0"},      {"rmq", "lce", " 0 0"},
    {"lpf", "quasi", ""}, {"lpf-source", "quasi", ""},
};

/* How often an index may change while it is opened, before that is given up. */
enum { ATTEMPTS = 16 };

/* Whether some command reads a file of this name. */
static bool is_known(const char *name) {
    bool known = sf_name_among(name, SF_ESSENTIAL_FILES);
    for (size_t i = 0; i < sizeof MAKERS / sizeof *MAKERS; i++)
        known |= strcmp(MAKERS[i].array, name) == 0;
    return known;
}

/* To be freed. A file that is too long for a manifest is cut short, and so will not parse. */
static char *read_manifest(sf_job *job, io_file *file, size_t *bytes) {
    *bytes = io_min(file->size, SF_MANIFEST_MOST_BYTES);
    char *text = sf_calloc(job, *bytes, 1);
    if (text && !io_read_small(file, text, *bytes, 0)) {
        free(text);
        text = NULL;
    }
    return text;
}

static bool explain_absence(sf_job *job, const char *path) {
    io_path lock;
    if (!io_path_join(&job->io, &lock, path, SF_LOCK_NAME))
        return false;
    bool absent = io_status_of(path).kind == IO_ABSENT;
    if (absent ? sf_workspace_exists(path) : io_status_of(lock.text).kind != IO_ABSENT)
        return sf_fail(job, SUFFORGE_ERROR_INDEX,
                       "the index '%s' is unfinished; wait for the job that makes it, or run its "
                       "command again to resume",
                       path);
    if (absent)
        return sf_fail(job, SUFFORGE_ERROR_INDEX,
                       "the index '%s' does not exist; check the name, or run 'sufforge build'",
                       path);
    return sf_fail(job, SUFFORGE_ERROR_INDEX,
                   "'%s' is not an index: it holds no " SF_MANIFEST_NAME
                   "; name a folder that 'sufforge build' made",
                   path);
}

static bool check_size(sf_job *job, const char *path, uint64_t size, const sf_listed_file *file) {
    return size == file->size ||
           sf_fail(job, SUFFORGE_ERROR_INDEX,
                   "'%s' is damaged: it has %" PRIu64 " bytes, not %" PRIu64 SF_INDEX_REMEDY, path,
                   size, file->size);
}

static bool is_absence(int error) {
    return error == ENOENT || error == ENOTDIR;
}

bool sf_keep_waiting(void *job, uint64_t bytes) {
    (void)bytes;
    return sf_alive(job);
}

/* Opens a file of the index's folder, and takes its stamp. Returns 0 or an errno, which is ENOENT
 * for all that is not a regular file. */
static int hold(sf_job *job, const sf_index *index, const char *name, sf_held_file *held) {
    struct stat status;
    int fd = -1;
    int error = IO_ATTEMPT(&job->io, IO_OP_OPEN,
                           fd = io_open_to_read(index->folder, name, sf_keep_waiting, job));
    if (error)
        return error;
    if (fstat(fd, &status) < 0)
        error = errno;
    else if (!S_ISREG(status.st_mode))
        error = ENOENT;
    if (error)
        (void)close(fd);
    else
        *held = (sf_held_file){io_stamp_of(&status), fd};
    return error;
}

static void release(sf_held_file *held) {
    if (held->fd >= 0)
        (void)close(held->fd);
    held->fd = -1;
}

/* One try at opening an index. What stops it is reported only if the index has not changed
 * meanwhile, since it may else be no fault at all. */
typedef struct attempt {
    sf_held_file manifest;
    int error;                   /* an errno, or 0 */
    const sf_listed_file *wrong; /* the file that has this error, or another size; or NULL */
} attempt;

/* Unknown arrays are not held open, since there may be more of them than descriptors. Nor does a
 * file that may not be read stop a job that has no need of it. */
static int note_file(sf_job *job, const sf_index *index, const char *name, sf_held_file *held) {
    struct stat status;
    *held = (sf_held_file){.fd = -1};
    int error = is_known(name) ? hold(job, index, name, held) : EACCES;
    if (error != EACCES)
        return error;
    if (fstatat(index->folder, name, &status, 0) < 0)
        return errno;
    held->stamp = io_stamp_of(&status);
    return S_ISREG(status.st_mode) ? 0 : ENOENT;
}

static bool load_manifest(sf_job *job, sf_index *index, int fd) {
    io_path path;
    io_file file;
    size_t bytes;
    if (!io_path_join(&job->io, &path, index->path.text, SF_MANIFEST_NAME) ||
        !io_file_open_held(&file, &job->io, path.text, index->folder, SF_MANIFEST_NAME, fd))
        return false;
    char *text = read_manifest(job, &file, &bytes);
    io_file_close(&file);
    if (!text)
        return false;
    index->manifest_hash = sf_fingerprint(0, text, bytes);
    bool ok = sf_manifest_parse(job, &index->manifest, text, bytes, path.text);
    free(text);
    return ok;
}

/* False only for a failure that no further attempt can mend. */
static bool make_attempt(sf_job *job, sf_index *index, attempt *self) {
    *self = (attempt){.manifest.fd = -1};
    self->error =
        IO_ATTEMPT(&job->io, IO_OP_OPEN,
                   index->folder = open(index->path.text, O_PATH | O_DIRECTORY | O_CLOEXEC));
    index->has_folder = !self->error;
    if (!self->error)
        self->error = hold(job, index, SF_MANIFEST_NAME, &self->manifest);
    if (self->error)
        return true;
    if (!load_manifest(job, index, self->manifest.fd))
        return false;
    while (!self->wrong && index->held_count < index->manifest.file_count) {
        const sf_listed_file *listed = &index->manifest.files[index->held_count];
        sf_held_file *held = &index->held[index->held_count++];
        self->error = note_file(job, index, listed->name, held);
        if (self->error || held->stamp.size != listed->size)
            self->wrong = listed;
    }
    return true;
}

/* Whether a path leads to the file that a descriptor has open. It is opened to find out, since NFS
 * may answer a mere stat from its cache. */
static bool leads_to(int folder, const char *path, int flags, int fd) {
    int again = openat(folder, path, flags | O_CLOEXEC);
    if (again < 0) /* a lack of descriptors, say, tells nothing of the file */
        return !is_absence(errno) && errno != ESTALE && errno != EWOULDBLOCK;
    bool same = io_same_descriptor(again, fd);
    (void)close(again);
    return same;
}

static bool has_changed(const sf_index *index, const attempt *self) {
    if (!index->has_folder)
        return false;
    return !leads_to(AT_FDCWD, index->path.text, O_PATH, index->folder) ||
           (self->manifest.fd >= 0 &&
            !leads_to(index->folder, SF_MANIFEST_NAME, O_RDONLY | O_NONBLOCK, self->manifest.fd));
}

static bool judge(sf_job *job, const sf_index *index, const attempt *self) {
    io_path path;
    if (!self->error && !self->wrong)
        return true;
    if (!io_path_join(&job->io, &path, index->path.text,
                      self->wrong ? self->wrong->name : SF_MANIFEST_NAME))
        return false;
    if (!self->error)
        return check_size(job, path.text, index->held[index->held_count - 1].stamp.size,
                          self->wrong);
    if (!is_absence(self->error))
        return io_fail(&job->io, self->error, "open", path.text);
    if (!self->wrong)
        return explain_absence(job, index->path.text);
    return sf_fail(job, SUFFORGE_ERROR_INDEX, "'%s' is missing" SF_INDEX_REMEDY, path.text);
}

static bool hold_files(sf_job *job, sf_index *index, const char *path) {
    for (unsigned attempts = 0; attempts < ATTEMPTS; attempts++) {
        attempt self = {.manifest.fd = -1};
        bool ok = io_path_settle(&job->io, &index->path, path) && make_attempt(job, index, &self);
        bool changed = ok && has_changed(index, &self);
        release(&self.manifest);
        if (!changed)
            return ok && judge(job, index, &self);
        sf_index_close(index);
    }
    return sf_fail(job, SUFFORGE_ERROR_BUSY,
                   "other jobs keep changing the index '%s'; wait for them to end", path);
}

static bool open_if_listed(sf_job *job, const sf_index *index, const char *name, io_file *file,
                           io_file **pointer) {
    if (!sf_manifest_file(&index->manifest, name))
        return true;
    *pointer = file;
    return sf_index_open_file(job, index, name, file);
}

sf_arrays sf_arrays_of(const sf_manifest *manifest) {
    sf_arrays arrays = {
        .length = manifest->length, .width = manifest->width, .order = manifest->order};
    memcpy(arrays.counts, manifest->counts, sizeof arrays.counts);
    return arrays;
}

bool sf_index_open(sf_job *job, sf_index *index, const char *path) {
    sf_arrays *arrays = &index->arrays;
    *index = (sf_index){0};
    /* This node may remember the index as missing, if another has just published it. */
    if (job->mpi_ranks > 1) {
        io_path manifest;
        if (!io_path_join(&job->io, &manifest, path, SF_MANIFEST_NAME))
            return false;
        io_refresh_names(manifest.text);
    }
    if (!hold_files(job, index, path))
        return false;
    *arrays = sf_arrays_of(&index->manifest);
    return open_if_listed(job, index, "text", &index->text, &arrays->text) &&
           open_if_listed(job, index, "sa", &index->sa, &arrays->sa) &&
           open_if_listed(job, index, "lcp", &index->lcp, &arrays->lcp) &&
           open_if_listed(job, index, "branch", &index->branch, &arrays->branch);
}

void sf_index_close(sf_index *index) {
    io_file_close(&index->text);
    io_file_close(&index->sa);
    io_file_close(&index->lcp);
    io_file_close(&index->branch);
    index->arrays = (sf_arrays){0};
    while (index->held_count > 0)
        release(&index->held[--index->held_count]);
    if (index->has_folder)
        (void)close(index->folder);
    index->has_folder = false;
}

const sf_listed_file *sf_index_require(sf_job *job, const sf_index *index, const char *name) {
    const char *path = index->path.text;
    const sf_listed_file *file = sf_manifest_file(&index->manifest, name);
    if (file)
        return file;
    for (size_t i = 0; i < sizeof MAKERS / sizeof *MAKERS; i++)
        if (strcmp(MAKERS[i].array, name) == 0)
            sf_fail(job, SUFFORGE_ERROR_INDEX,
                    "'%s' has no array '%s'; add it with 'sufforge %s %s%s'", path, name,
                    MAKERS[i].command, path, MAKERS[i].operands);
    sf_fail(job, SUFFORGE_ERROR_INDEX, "'%s' has no array '%s'; 'sufforge info' lists its files",
            path, name);
    return NULL;
}

static const sf_held_file *held_file(const sf_index *index, const sf_listed_file *listed) {
    return &index->held[listed - index->manifest.files];
}

static bool fail_replaced(sf_job *job, const char *path) {
    return sf_fail(job, SUFFORGE_ERROR_INDEX,
                   "'%s' has been replaced since its index was opened; run the command again",
                   path);
}

/* Opens a file that was not held from the outset. */
static bool hold_late(sf_job *job, const sf_index *index, const sf_listed_file *listed,
                      const char *path, sf_held_file *late) {
    int error = hold(job, index, listed->name, late);
    if (error && !is_absence(error) && error != ESTALE)
        return io_fail(&job->io, error, "open", path);
    return (!error && io_stamp_matches(&held_file(index, listed)->stamp, &late->stamp)) ||
           fail_replaced(job, path);
}

bool sf_index_open_file(sf_job *job, const sf_index *index, const char *name, io_file *file) {
    const sf_listed_file *listed = sf_index_require(job, index, name);
    sf_held_file late = {.fd = -1};
    io_path path;
    *file = (io_file){0};
    if (!listed || !io_path_join(&job->io, &path, index->path.text, name))
        return false;
    int fd = held_file(index, listed)->fd;
    bool ok =
        (fd >= 0 || hold_late(job, index, listed, path.text, &late)) &&
        io_file_open_held(file, &job->io, path.text, index->folder, name, fd >= 0 ? fd : late.fd) &&
        check_size(job, path.text, file->size, listed);
    release(&late);
    if (!ok)
        io_file_close(file);
    return ok;
}

bool sf_index_check_in_place(sf_job *job, const sf_index *index, const char *const *names) {
    for (; *names; names++) {
        const sf_listed_file *listed = sf_index_require(job, index, *names);
        io_path path;
        if (!listed || !io_path_join(&job->io, &path, index->path.text, *names))
            return false;
        if (!leads_to(AT_FDCWD, path.text, O_RDONLY | O_NONBLOCK, held_file(index, listed)->fd))
            return fail_replaced(job, path.text);
    }
    return true;
}

static bool is_chosen(const sf_listed_file *file, const char *const *names) {
    return !names || sf_name_among(file->name, names);
}

bool sf_index_find_damage(sf_job *job, const sf_index *index, const char *const *names,
                          const sf_listed_file **damaged) {
    const sf_manifest *manifest = &index->manifest;
    uint64_t total = 0;
    bool ok = true;
    for (size_t i = 0; i < manifest->file_count; i++)
        total += is_chosen(&manifest->files[i], names) ? manifest->files[i].size : 0;
    sf_stage_begin(job, total, "checksums");
    *damaged = NULL;
    for (size_t i = 0; ok && !*damaged && i < manifest->file_count; i++) {
        const sf_listed_file *listed = &manifest->files[i];
        io_file file;
        uint32_t crc;
        if (!is_chosen(listed, names))
            continue;
        ok = sf_index_open_file(job, index, listed->name, &file) &&
             sf_file_crc(job, &file, listed->size, &crc);
        io_file_close(&file);
        *damaged = ok && crc != listed->crc ? listed : NULL;
    }
    sf_stage_end(job);
    return ok;
}

bool sf_index_fail_checksum(sf_job *job, const sf_index *index, const sf_listed_file *file) {
    return sf_fail(job, SUFFORGE_ERROR_INDEX,
                   "'%s/%s' is damaged: its checksum is wrong" SF_INDEX_REMEDY, index->path.text,
                   file->name);
}

bool sf_index_check(sf_job *job, const sf_index *index, const char *const *names) {
    const sf_listed_file *damaged;
    return sf_index_find_damage(job, index, names, &damaged) &&
           (!damaged || sf_index_fail_checksum(job, index, damaged));
}
