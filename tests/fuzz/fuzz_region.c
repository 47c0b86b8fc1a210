/* Fuzzes the reader of a region, or by the choice of a file of them, for `extract`. What it gives
 * must lie inside one record. */
#include "harness.h"

#include "search/search.h"

static const char *const NAMES[] = {"text", "sa", "lcp", "branch", "records.tsv", "index.json"};

static sf_index opened;

void fuzz_set_up(void) {
    fuzz_file file;
    for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++)
        copy_fixture("format-1.idx", NAMES[i], &file);
    require(sf_index_open(&fuzz_job, &opened, "."));
}

static bool check_excerpt(void *user, const sufforge_excerpt *excerpt) {
    (void)user;
    require(excerpt->region_length <= opened.manifest.length &&
            !memchr(excerpt->symbols, opened.manifest.separator, excerpt->length));
    return true;
}

void fuzz_run(unsigned choice, const uint8_t *data, size_t bytes) {
    if (choice % 2) {
        sufforge_extract_options from_file = {.file = INPUT, .receive = check_excerpt};
        put_input(data, bytes);
        require_status(sf_extract(&fuzz_job, &opened, &from_file), SUFFORGE_ERROR_INPUT);
        return;
    }
    char *region = strndup((const char *)data, bytes);
    require(region != NULL);
    sufforge_extract_options options = {
        .regions = (const char *[]){region}, .region_count = 1, .receive = check_excerpt};
    require_status(sf_extract(&fuzz_job, &opened, &options),
                   region[0] ? SUFFORGE_ERROR_INPUT : SUFFORGE_ERROR_USAGE);
    free(region);
}
