/* Chooses the files that a folder stands for. */
#include "ingest/listing.h"

#include "ingest/side_files.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

static bool holds(const char *folder, const char *name) {
    char path[PATH_MAX + NAME_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    return access(path, F_OK) == 0;
}

/* The output may lie inside an input folder, and must not become input. */
static bool is_index(const char *folder) {
    const char *suffix = strrchr(folder, '.');
    return (suffix && strcmp(suffix, ".partial") == 0) ||
           (holds(folder, "index.json") && holds(folder, "records.tsv"));
}

static void omit(sf_omission *omitted, const char *path) {
    if (omitted->count++ == 0 || strcmp(path, omitted->first.text) < 0)
        memcpy(omitted->first.text, path, strlen(path) + 1);
}

/* A glob with a slash is for the path inside the folder, and any other for its last part. */
static bool matches(sf_globs globs, const char *inner_path) {
    for (const char *const *glob = globs.items; globs.count-- > 0; glob++)
        if (fnmatch(*glob, strchr(*glob, '/') ? inner_path : basename(inner_path), 0) == 0)
            return true;
    return false;
}

static bool add_child(sf_listing *list, const char *folder, const char *name, size_t name_at) {
    char path[PATH_MAX];
    struct stat status;
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    if (snprintf(path, sizeof path, "%s%s%s", folder, slash, name) >= (int)sizeof path)
        return io_fail(&list->job->io, ENAMETOOLONG, "list", folder);
    if (matches(list->options->exclude, path + name_at))
        return true;
    if (lstat(path, &status) < 0)
        return io_fail(&list->job->io, errno, "open", path);
    if (S_ISDIR(status.st_mode))
        return is_index(path) || sf_listing_add(list, path, &status, name_at);
    if (S_ISLNK(status.st_mode) && stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        omit(&list->links, path);
        return true;
    }
    if (list->options->include.count > 0 && !matches(list->options->include, path + name_at))
        return true;
    int error = sf_inspect_path(list->job, path, &status);
    if (error)
        return io_fail(&list->job->io, error, "open", path);
    return !S_ISREG(status.st_mode) || sf_listing_add(list, path, &status, name_at);
}

static bool add_children(sf_listing *list, const char *path, size_t name_at) {
    DIR *folder = opendir(path);
    if (!folder)
        return io_fail(&list->job->io, errno, "list", path);
    bool ok = true;
    while (ok) {
        errno = 0;
        const struct dirent *child = readdir(folder);
        if (!child) {
            ok = errno == 0 || io_fail(&list->job->io, errno, "list", path);
            break;
        }
        ok = child->d_name[0] == '.' || add_child(list, path, child->d_name, name_at);
    }
    (void)closedir(folder);
    return ok;
}

/* Whether, of the files from `from` on that are no side files, sequences and JSON Lines make at
 * least half, in number or in bytes. So a test file does not turn source code into a database. */
static bool is_database(const sf_listing *list, uint64_t from) {
    uint64_t files[2] = {0};
    uint64_t bytes[2] = {0};
    for (uint64_t at = from; at < list->bytes && sf_alive(list->job);
         at = sf_listing_after(list, at)) {
        const sf_input *entry = sf_listing_at(list, at);
        if (entry->type != SF_INPUT_FILE)
            continue;
        bool is_data = list->options->format != SUFFORGE_FORMAT_AUTO ||
                       sf_is_data_file(list->job, entry->path);
        files[is_data]++;
        bytes[is_data] += entry->stamp.size;
    }
    return files[true] > 0 && (files[true] >= files[false] || bytes[true] >= bytes[false]);
}

/* Among the entries from `from` on, which are those of one argument. */
static void skip_side_files(sf_listing *list, uint64_t from) {
    bool has_any = false;
    if (list->options->format == SUFFORGE_FORMAT_RAW || list->options->include.count > 0)
        return;
    for (uint64_t at = from; at < list->bytes; at = sf_listing_after(list, at)) {
        sf_input *entry = sf_listing_at(list, at);
        if (entry->type == SF_INPUT_FILE && sf_is_side_file(entry->path)) {
            entry->type = SF_INPUT_SKIPPED;
            has_any = true;
        }
    }
    bool skips = has_any && is_database(list, from);
    for (uint64_t at = from; at < list->bytes; at = sf_listing_after(list, at)) {
        sf_input *entry = sf_listing_at(list, at);
        if (entry->type == SF_INPUT_SKIPPED && skips)
            omit(&list->side_files, entry->path);
        else if (entry->type == SF_INPUT_SKIPPED)
            entry->type = SF_INPUT_FILE;
    }
}

static bool fail_empty(const sf_listing *list, const char *root, bool has_links) {
    const char *remedy = "check its name";
    if (has_links)
        remedy = "links to folders in it are not followed, so name those as inputs";
    else if (list->options->include.count + list->options->exclude.count > 0)
        remedy = "check --include and --exclude";
    return sf_fail(list->job, SUFFORGE_ERROR_INPUT, "the folder '%s' holds no files to read; %s",
                   root, remedy);
}

/* The listing is its own queue of folders, so one is open at a time however deep they nest. */
bool sf_listing_add_folder(sf_listing *list, const char *root, const struct stat *status) {
    size_t length = strlen(root);
    size_t name_at = length + (root[length - 1] != '/');
    uint64_t files = 0;
    uint64_t first = list->bytes;
    uint64_t links = list->links.count;
    if (!sf_listing_add(list, root, status, 0))
        return false;
    for (uint64_t at = first; at < list->bytes; at = sf_listing_after(list, at)) {
        const sf_input *entry = sf_listing_at(list, at);
        if (entry->type != SF_INPUT_FOLDER)
            files++;
        else if (!add_children(list, entry->path, name_at))
            return false;
    }
    skip_side_files(list, first);
    return files > 0 ? sf_alive(list->job) : fail_empty(list, root, list->links.count > links);
}

void sf_listing_tell_omissions(const sf_listing *list) {
    const sf_omission *side = &list->side_files;
    const sf_omission *links = &list->links;
    if (side->count > 0)
        sf_tell(list->job, SUFFORGE_NOTICE,
                "skipped %" PRIu64 " side file%s '%s'; --include chooses the files itself",
                side->count, side->count == 1 ? "," : "s, first", side->first.text);
    if (links->count > 0)
        sf_tell(list->job, SUFFORGE_WARNING,
                "skipped %" PRIu64 " %s '%s'; to read such a link, name it as an input",
                links->count, links->count == 1 ? "link to a folder," : "links to folders, first",
                links->first.text);
}
