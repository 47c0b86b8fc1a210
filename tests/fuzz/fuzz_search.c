/* Fuzzes `count` with arrays that lie.
 *
 * The choice picks an array, and the data replaces its start. Every refusal must blame the index.
 */
#include "harness.h"

#include "search/search.h"

enum { TEXT, SA, BWT, RANK, LCP, BRANCH, ARRAYS };

static const char *const NAMES[] = {"text", "sa",         "bwt",         "rank",
                                    "lcp",  "branch",     "isa",         "rmq",
                                    "lpf",  "lpf-source", "records.tsv", "index.json"};

static fuzz_file files[sizeof NAMES / sizeof *NAMES];
static sf_index opened;

void fuzz_set_up(void) {
    for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++)
        copy_fixture("format-1-complete.idx", NAMES[i], &files[i]);
    require(sf_index_open(&fuzz_job, &opened, "."));
}

static bool check_count(void *user, const sufforge_pattern *pattern, uint64_t count) {
    (void)user, (void)pattern;
    require(count <= opened.manifest.length);
    return true;
}

static void search(const char *algorithm) {
    static const char *const strings[] = {"A", "GT", "TACA", "NNNNNNNNNN"};
    sufforge_patterns patterns = {.strings = strings, .count = sizeof strings / sizeof *strings};
    sufforge_count_options options = {
        .patterns = &patterns, .algorithm = algorithm, .receive = check_count};
    require_status(sf_count(&fuzz_job, &opened, &options), SUFFORGE_ERROR_INDEX);
}

void fuzz_run(unsigned choice, const uint8_t *data, size_t bytes) {
    unsigned array = choice % ARRAYS;
    overwrite(&files[array], data, bytes);
    if (array >= LCP)
        search("sweep");
    else if (array >= BWT)
        search("backward");
    else
        search(choice / ARRAYS % 2 ? "sweep" : "binary");
    restore(&files[array]);
}
