/* Fuzzes the reader of a file of patterns.
 *
 * The choice picks the format, and the length of a span and of a batch. No pattern may be empty,
 * and each query must be its pattern, but for case. */
#include "harness.h"

#include "search/patterns.h"

#include <ctype.h>

/* A smaller arena has smaller batches, which are quicker to poison. */
void fuzz_set_up(void) {
    require(sf_set_aside(&fuzz_job, sf_available(&fuzz_job) - 2 * SF_MIB));
}

static void check_pattern(sufforge_pattern pattern, const sf_query *query) {
    require(pattern.length > 0 && query->length == pattern.length);
    require(pattern.name + strlen(pattern.name) + 1 == pattern.symbols);
    for (size_t i = 0; i < pattern.length; i++)
        require(query->symbols[i] == toupper((uint8_t)pattern.symbols[i]));
}

void fuzz_run(unsigned choice, const uint8_t *data, size_t bytes) {
    static const sf_manifest manifest = {.upper_cased = true};
    sufforge_patterns source = {.file = INPUT, .format = (sufforge_format)(choice % 4)};
    sf_patterns patterns;
    fuzz_job.config.tuning.max_items = choice / 4;
    put_input(data, bytes);
    bool ok = sf_patterns_open(&patterns, &fuzz_job, &source, &manifest,
                               (sf_batching){.queries = sf_limit(&fuzz_job, SIZE_MAX)});
    while (ok && sf_patterns_next(&patterns))
        for (size_t i = 0; i < patterns.count; i++)
            check_pattern(sf_pattern_given(&patterns, i), &patterns.batch.queries[i]);
    /* A little gzip can hold a pattern that is too long. */
    require_status(sf_alive(&fuzz_job), fuzz_job.status == SUFFORGE_ERROR_MEMORY
                                            ? SUFFORGE_ERROR_MEMORY
                                            : SUFFORGE_ERROR_INPUT);
    sf_patterns_close(&patterns);
}
