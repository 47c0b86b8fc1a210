#include "ingest/listing.h"

#include "index/index.h"
#include "ingest/scanner.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#define GROWTH (256 * SF_KIB)

static bool make_room(sf_listing *list, uint64_t bytes) {
    if (bytes <= list->room)
        return true;
    sf_release(list->job, list->mark);
    list->room = bytes + GROWTH;
    if (list->room > sf_available(list->job) / 2)
        return sf_fail(list->job, SUFFORGE_ERROR_MEMORY,
                       "the list of input files takes over half of the memory; raise --memory");
    list->entries = sf_alloc(list->job, list->room);
    return list->entries != NULL;
}

static sf_input_type type_of(const struct stat *status) {
    if (S_ISDIR(status->st_mode))
        return SF_INPUT_FOLDER;
    return S_ISREG(status->st_mode) ? SF_INPUT_FILE : SF_INPUT_PIPE;
}

bool sf_listing_add(sf_listing *list, const char *path, const struct stat *status, size_t name_at) {
    if (!make_room(list, list->bytes + sf_listing_entry_bytes(path)))
        return false;
    sf_input *entry = sf_listing_at(list, list->bytes);
    *entry = (sf_input){
        .argument = list->arguments, .type = type_of(status), .name_at = (uint32_t)name_at};
    if (entry->type == SF_INPUT_FILE)
        entry->stamp = io_stamp_of(status);
    memcpy(entry->path, path, strlen(path) + 1);
    list->bytes += sf_listing_entry_bytes(path);
    return sf_alive(list->job);
}

/* A file is opened, since NFS may answer a mere stat from its cache. */
int sf_inspect_path(sf_job *job, const char *path, struct stat *status) {
    if (stat(path, status) < 0)
        return errno;
    if (!S_ISREG(status->st_mode))
        return eaccess(path, R_OK) < 0 ? errno : 0;
    int fd = io_open_to_read(AT_FDCWD, path, sf_keep_waiting, job);
    if (fd < 0)
        return errno;
    int error = fstat(fd, status) < 0 ? errno : 0;
    (void)close(fd);
    return error;
}

static bool claim_standard_input(sf_listing *list) {
    bool claimed = list->has_standard_input;
    list->has_standard_input = true;
    return !claimed ||
           sf_fail(list->job, SUFFORGE_ERROR_USAGE, "standard input ('-') can be read only once");
}

static bool add_found(sf_listing *list, const char *path, const struct stat *status,
                      size_t name_at) {
    list->arguments++;
    return S_ISDIR(status->st_mode) ? sf_listing_add_folder(list, path, status)
                                    : sf_listing_add(list, path, status, name_at);
}

static bool add_argument(sf_listing *list, const char *path) {
    struct stat status = {.st_mode = S_IFIFO};
    if (strcmp(path, "-") == 0)
        return claim_standard_input(list) && add_found(list, path, &status, 0);
    int error = sf_inspect_path(list->job, path, &status);
    const char *slash = strrchr(path, '/');
    return error ? io_fail(&list->job->io, error, "open", path)
                 : add_found(list, path, &status, slash ? (size_t)(slash + 1 - path) : 0);
}

/* Only a line that names no file as it stands may be a comment, or have blanks or quotes around it.
 */
static bool add_line(sf_listing *list, sf_scanner *scanner) {
    char path[PATH_MAX];
    char cause[128];
    struct stat status = {0};
    const uint8_t *data;
    size_t length = 0;
    for (size_t bytes; (bytes = sf_take_from_line(scanner, sizeof path - 1 - length, &data)) > 0;
         length += bytes)
        memcpy(path + length, data, bytes);
    path[length] = '\0';
    int error =
        length == sizeof path - 1 ? ENAMETOOLONG : sf_inspect_path(list->job, path, &status);
    while (error == ENOENT && length > 1 && sf_is_blank(path[length - 1])) {
        path[--length] = '\0';
        error = sf_inspect_path(list->job, path, &status);
    }
    if (error == ENOENT && *path == '#')
        return true;
    if (error == ENOENT && length > 2 && strchr("\"'", *path) && path[length - 1] == *path) {
        length -= 2;
        memmove(path, path + 1, length);
        path[length] = '\0';
        error = sf_inspect_path(list->job, path, &status);
    }
    if (error || strlen(path) != length || strcmp(path, "-") == 0)
        return sf_fail(list->job, SUFFORGE_ERROR_INPUT,
                       "'%s', line %" PRIu64 ": cannot open '%.1000s': %s; list one path a line, "
                       "absolute or from the current folder",
                       scanner->input.source.name, scanner->line, path,
                       strerror_r(error ? error : EINVAL, cause, sizeof cause));
    return add_found(list, path, &status, 0);
}

static bool add_lines(sf_listing *list, sf_scanner *scanner, const char *path) {
    sf_input_head head;
    if ((strcmp(path, "-") == 0 && !claim_standard_input(list)) ||
        !sf_scanner_open(scanner, path, SF_WHOLE_FILE, &head))
        return false;
    scanner->kind.encoding = sf_encoding_of(&head);
    sf_skip_mark(scanner);
    for (int byte; (byte = sf_peek(scanner)) != SF_END_OF_TEXT;) {
        if (byte == '\n')
            sf_skip_line(scanner);
        else if (sf_is_blank(byte))
            scanner->next++;
        else if (!add_line(list, scanner))
            return false;
    }
    return sf_alive(list->job);
}

/* The scanner's buffers are taken first, as the listing must stay at the top of the arena. */
static bool add_all(sf_listing *list, const char *files_from) {
    const sf_ingest_options *options = list->options;
    sf_scanner scanner = {0};
    bool ok = !files_from || sf_scanner_init(&scanner, list->job);
    list->mark = sf_mark(list->job);
    for (size_t i = 0; ok && i < options->input_count; i++)
        ok = add_argument(list, options->inputs[i]);
    ok = ok && (!files_from || add_lines(list, &scanner, files_from));
    sf_scanner_destroy(&scanner);
    return ok;
}

static int compare_inputs(const void *left, const void *right) {
    const sf_input *a = *(const sf_input *const *)left;
    const sf_input *b = *(const sf_input *const *)right;
    if (a->argument != b->argument)
        return a->argument < b->argument ? -1 : 1;
    return strcmp(a->path, b->path);
}

static bool is_read(const sf_input *entry) {
    return entry->type == SF_INPUT_FILE || entry->type == SF_INPUT_PIPE;
}

/* Names each file by its path below the folder that all share, so that no two names agree. */
static void name_by_paths(const sf_listing *list) {
    const char *first = NULL;
    size_t shared = 0;
    for (uint64_t at = 0; at < list->bytes; at = sf_listing_after(list, at)) {
        const sf_input *entry = sf_listing_at(list, at);
        if (entry->type != SF_INPUT_FILE)
            continue;
        if (!first) {
            first = entry->path;
            shared = strlen(first);
        }
        while (shared > 0 && (first[shared - 1] != '/' || strncmp(first, entry->path, shared) != 0))
            shared--;
    }
    for (uint64_t at = 0; at < list->bytes; at = sf_listing_after(list, at))
        if (sf_listing_at(list, at)->type == SF_INPUT_FILE)
            sf_listing_at(list, at)->name_at = (uint32_t)shared;
}

static bool put_in_order(const sf_listing *list, sf_inputs *inputs) {
    size_t entries = 0;
    if (list->options->qualify_names)
        name_by_paths(list);
    for (uint64_t at = 0; at < list->bytes; at = sf_listing_after(list, at))
        entries++;
    *inputs = (sf_inputs){.files = sf_alloc(list->job, entries * sizeof(void *))};
    if (!inputs->files)
        return false;
    for (uint64_t at = 0; at < list->bytes; at = sf_listing_after(list, at)) {
        const sf_input *entry = sf_listing_at(list, at);
        inputs->has_pipe |= entry->type == SF_INPUT_PIPE;
        if (is_read(entry))
            inputs->files[inputs->count++] = entry;
    }
    qsort(inputs->files, inputs->count, sizeof(void *), compare_inputs);
    return true;
}

static bool expect_inputs(sf_job *job, const sf_ingest_options *options, const sf_inputs *inputs) {
    if (inputs->count > 0)
        return true;
    if (!options->files_from)
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "no input; name a file, a folder or '-'");
    return sf_fail(job, SUFFORGE_ERROR_INPUT, "'%s' lists no files; give one path a line",
                   options->files_from);
}

bool sf_inputs_list(sf_job *job, const sf_ingest_options *options, sf_inputs *inputs) {
    sf_listing list = {.job = job, .options = options, .mark = sf_mark(job)};
    if (job->mpi_rank == 0 && !add_all(&list, options->files_from))
        return false;
    sf_listing_tell_omissions(&list);
    return sf_broadcast(job, 0, &list.bytes, sizeof list.bytes) && make_room(&list, list.bytes) &&
           sf_broadcast(job, 0, list.entries, list.bytes) && put_in_order(&list, inputs) &&
           expect_inputs(job, options, inputs);
}

bool sf_inputs_preview(sf_job *job, const sf_ingest_options *options, sf_inputs *inputs) {
    sf_listing list = {.job = job, .options = options};
    const char *files_from = options->files_from;
    struct stat status;
    bool piped =
        files_from && (strcmp(files_from, "-") == 0 ||
                       (stat(files_from, &status) == 0 && type_of(&status) == SF_INPUT_PIPE));
    if (!add_all(&list, piped ? NULL : files_from) || !put_in_order(&list, inputs))
        return false;
    inputs->has_pipe |= piped;
    return piped || expect_inputs(job, options, inputs);
}
