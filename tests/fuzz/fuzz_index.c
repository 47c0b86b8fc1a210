/* Fuzzes the index reader: the manifest, and arrays that lie.
 *
 * The first byte picks a file of the format-1 fixture, and the rest replaces its start (a manifest:
 * all of it). Whatever opens is streamed, and proven without regard to the checksums. Besides not
 * crashing, the proof must accept the fixture's own arrays and no others.
 *
 *     CC=clang cmake -S . -B build-fuzz -DSUFFORGE_FUZZ=ON
 *     cmake --build build-fuzz --target fuzz_index
 *     cd tests/fixtures && ../../build-fuzz/tests/fuzz/fuzz_index -max_total_time=600 SEEDS
 *
 * A good seed is the character 0 followed by format-1.idx/index.json. It runs far faster with
 * TMPDIR on a file system in memory. */
#include "api/call.h"
#include "verify/verify.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MANIFEST, SA, LCP, BRANCH, TEXT, RECORDS, FILES, LONGEST = 4096 };

static const char *const NAMES[FILES] = {"index.json", "sa",   "lcp",
                                         "branch",     "text", "records.tsv"};

typedef struct content {
    uint8_t data[LONGEST];
    size_t bytes;
} content;

static content originals[FILES];
static sufforge_context *context;
static io_path folder;

static void require(bool condition) {
    if (!condition)
        abort();
}

static FILE *open_in(const char *parent, const char *name, const char *mode) {
    io_path path;
    require(io_path_join(&context->job.io, &path, parent, name));
    FILE *file = fopen(path.text, mode);
    require(file != NULL);
    return file;
}

static void put(unsigned number, const uint8_t *data, size_t bytes) {
    FILE *file = open_in(folder.text, NAMES[number], "wb");
    require(fwrite(data, 1, bytes, file) == bytes && fclose(file) == 0);
}

static void tear_down(void) {
    io_remove_tree(&context->job.io, folder.text);
    sufforge_context_free(context);
}

static void set_up(void) {
    sufforge_settings settings = {.size = sizeof settings,
                                  .memory = SUFFORGE_LEAST_MEMORY,
                                  .threads = 1,
                                  .io = SUFFORGE_IO_SYNC};
    const char *tmp = getenv("TMPDIR");
    (void)snprintf(folder.text, PATH_MAX, "%s/sufforge-fuzz-XXXXXX", tmp ? tmp : "/tmp");
    context = sufforge_context_new();
    require(sufforge_configure(context, &settings) == SUFFORGE_OK && mkdtemp(folder.text) &&
            atexit(tear_down) == 0);
    for (unsigned i = 0; i < FILES; i++) {
        FILE *file = open_in("format-1.idx", NAMES[i], "rb");
        originals[i].bytes = fread(originals[i].data, 1, LONGEST, file);
        require(fclose(file) == 0);
        put(i, originals[i].data, originals[i].bytes);
    }
}

static bool ignore_values(void *user, const uint64_t *values, size_t count) {
    (void)user, (void)values, (void)count;
    return true;
}

static void read_everything(void) {
    sufforge_index *index;
    const sufforge_file *file;
    sufforge_status status = sufforge_open(context, folder.text, &index);
    require(status == SUFFORGE_OK || status == SUFFORGE_ERROR_INDEX);
    for (size_t i = 0; (file = sufforge_index_file(index, i)); i++)
        require(file->width == 0 || sufforge_stream(context, index, file->name, 0, SUFFORGE_END,
                                                    ignore_values, NULL) == SUFFORGE_OK);
    sufforge_close(index);
}

static sufforge_status prove(void) {
    return sf_call_end(context, sf_call_begin(context, SF_CALL_BRIEF) &&
                                    sf_call_open(context, folder.text) &&
                                    sf_call_borrow(context, false) &&
                                    sf_verify(&context->job, &context->index.arrays));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!context)
        set_up();
    if (size == 0)
        return 0;
    unsigned number = data[0] % 16 < TEXT ? data[0] % 16 : MANIFEST;
    const content *original = &originals[number];
    if (number == MANIFEST) {
        put(number, data + 1, size - 1);
        read_everything();
    } else {
        content changed = *original;
        memcpy(changed.data, data + 1, io_min(size - 1, changed.bytes));
        put(number, changed.data, changed.bytes);
        bool same = memcmp(changed.data, original->data, changed.bytes) == 0;
        require(prove() == (same ? SUFFORGE_OK : SUFFORGE_ERROR_INDEX));
    }
    put(number, original->data, original->bytes);
    return 0;
}
