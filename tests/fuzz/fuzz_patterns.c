/* Fuzzes the reader of a file of patterns.
 *
 * The choice picks the format, and the length of a span and of a batch. The query of a pattern that
 * is not empty must be that pattern, but for case. */
#include "harness.h"

#include "search/patterns.h"

#include <ctype.h>

/* A smaller arena has smaller batches, which are quicker to poison. */
void fuzz_set_up(void) {
    require(sf_set_aside(&fuzz_job, sf_available(&fuzz_job) - 2 * SF_MIB));
}

static void check_pattern(sufforge_pattern pattern, const sf_query *query) {
    require(query->length == io_max(pattern.length, 1));
    require(pattern.name + strlen(pattern.name) + 1 == pattern.symbols);
    for (size_t i = 0; i < pattern.length; i++)
        require(query->symbols[i] == toupper((uint8_t)pattern.symbols[i]));
}

void fuzz_run(unsigned choice, const uint8_t *data, size_t bytes) {
    static const sf_manifest manifest = {.upper_cased = true};
    sufforge_patterns source = {.file = INPUT, .format = (sufforge_format)(choice % 4)};
    sf_rules rules;
    sf_patterns patterns = {0};
    fuzz_job.config.tuning.max_items = choice / 4;
    put_input(data, bytes);
    bool ok = sf_rules_init(&rules, &fuzz_job, &manifest, (sf_matching){0}) &&
              sf_patterns_open(&patterns, &fuzz_job, &source, &rules,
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
