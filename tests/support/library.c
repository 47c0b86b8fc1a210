#include "support/library.h"

#include "api/call.h"
#include "support/oracle.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

void sandbox_enter_quick(void) {
    if (io_may("/dev/shm", W_OK) && io_free_space("/dev/shm") > 32 * SF_MIB)
        setenv("TMPDIR", "/dev/shm", 1);
    sandbox_enter();
}

static void note_event(void *user, const sufforge_event *event) {
    caller *self = user;
    size_t used = strlen(self->transcript);
    if (event->kind == SUFFORGE_STAGE_ADVANCED || event->kind == SUFFORGE_STAGE_ENDED)
        return;
    (void)snprintf(self->transcript + used, sizeof self->transcript - used, "%s%s\n",
                   event->kind == SUFFORGE_WARNING ? "warning: " : "", event->text);
    self->stopping |= event->kind == SUFFORGE_STAGE_BEGAN && self->stop_at &&
                      strncmp(event->text, self->stop_at, strlen(self->stop_at)) == 0;
}

static bool is_stopping(void *user) {
    return ((const caller *)user)->stopping;
}

caller *caller_new(int threads, sf_tuning tuning) {
    caller *self = calloc(1, sizeof *self);
    self->context = sufforge_context_new();
    self->settings = (sufforge_settings){.size = sizeof self->settings,
                                         .memory = io_max(32, 8 + 11 * (uint64_t)threads) * SF_MIB,
                                         .threads = threads,
                                         .progress = note_event,
                                         .cancel = is_stopping,
                                         .user = self};
    self->context->tuning = tuning;
    caller_reset(self, NULL);
    return self;
}

void caller_free(caller *self) {
    sufforge_context_free(self->context);
    free(self);
}

void caller_reset(caller *self, const char *stop_at) {
    expect_ok(self, sufforge_configure(self->context, &self->settings));
    self->stop_at = stop_at;
    self->stopping = false;
    self->transcript[0] = '\0';
}

void expect_ok(const caller *self, sufforge_status status) {
    if (status != SUFFORGE_OK)
        cr_assert_fail("status %d: %s", status, sufforge_message(self->context));
}

void expect_part(const char *text, const char *part) {
    if (!strstr(text, part))
        cr_assert_fail("\"%s\" is not in \"%s\"", part, text);
}

void expect_failure(const caller *self, sufforge_status status, sufforge_status expected,
                    const char *part) {
    cr_assert_eq(status, expected, "status %d, not %d for \"%s\": %s", status, expected, part,
                 sufforge_message(self->context));
    expect_part(sufforge_message(self->context), part);
}

sufforge_build_options build_options(const char *output) {
    static const char *const inputs[] = {"input"};
    return (sufforge_build_options){.size = sizeof(sufforge_build_options),
                                    .inputs = inputs,
                                    .input_count = 1,
                                    .output = output,
                                    .format = SUFFORGE_FORMAT_RAW};
}

void build_index(caller *self, const char *output, const void *text, size_t length, bool with_lcp) {
    sufforge_build_options options = build_options(output);
    options.no_lcp = !with_lcp;
    write_file("input", text, length);
    expect_ok(self, sufforge_build(self->context, &options));
}

static io_path inside(const char *folder, const char *name) {
    io_path path;
    (void)snprintf(path.text, sizeof path.text, "%s/%s", folder, name);
    return path;
}

static void expect_checksums(const char *path, const sufforge_index *index) {
    const sufforge_file *file;
    for (size_t i = 0; (file = sufforge_index_file(index, i)); i++) {
        size_t bytes;
        uint8_t *data = read_file(inside(path, file->name).text, &bytes);
        cr_assert_eq(crc32_z(0, data, bytes), file->crc32, "the checksum of %s", file->name);
        free(data);
    }
}

void expect_index(const char *path, const void *text, size_t length, const sf_order *order,
                  bool with_lcp) {
    sf_order used = order ? *order : sf_order_of_bytes();
    oracle answer = oracle_of(text, length, &used);
    sufforge_context *context = sufforge_context_new();
    sufforge_index *index;
    cr_assert_eq(sufforge_open(context, path, &index), SUFFORGE_OK, "%s",
                 sufforge_message(context));
    const sufforge_info *info = sufforge_index_info(index);
    cr_assert_arr_eq(info->order.symbols, used.symbol, 256);
    expect_folder(path, with_lcp ? "branch index.json lcp records.tsv sa text"
                                 : "index.json records.tsv sa text");
    cr_assert_eq(info->file_count, with_lcp ? 5 : 3);
    expect_file(inside(path, "text").text, text, length);
    expect_array(inside(path, "sa").text, answer.sa, length, info->width);
    if (with_lcp) {
        expect_array(inside(path, "lcp").text, answer.lcp, length, info->width);
        expect_file(inside(path, "branch").text, answer.branch, 2 * length);
    }
    expect_checksums(path, index);
    sufforge_close(index);
    sufforge_context_free(context);
    oracle_free(&answer);
}

static int is_entry(const struct dirent *entry) {
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static io_path listing(const char *path) {
    io_path names = {""};
    struct dirent **entries;
    int count = scandir(path, &entries, is_entry, alphasort);
    cr_assert_geq(count, 0, "cannot list %s", path);
    for (int i = 0; i < count; i++) {
        size_t used = strlen(names.text);
        (void)snprintf(names.text + used, PATH_MAX - used, "%s%s", i ? " " : "",
                       entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return names;
}

void expect_folder(const char *path, const char *names) {
    io_path found = listing(path);
    cr_assert_str_eq(found.text, names, "%s holds \"%s\", not \"%s\"", path, found.text, names);
}

void expect_same_folder(const char *path, const char *model) {
    io_path names = listing(model);
    char *rest;
    expect_folder(path, names.text);
    for (char *name = strtok_r(names.text, " ", &rest); name; name = strtok_r(NULL, " ", &rest)) {
        size_t bytes;
        uint8_t *data = read_file(inside(model, name).text, &bytes);
        expect_file(inside(path, name).text, data, bytes);
        free(data);
    }
}

bool exists(const char *path) {
    return io_status_of(path).kind != IO_ABSENT;
}

void flip_byte(const char *path, size_t offset) {
    size_t bytes;
    uint8_t *data = read_file(path, &bytes);
    cr_assert_lt(offset, bytes);
    data[offset] ^= 1;
    write_file(path, data, bytes);
    free(data);
}
