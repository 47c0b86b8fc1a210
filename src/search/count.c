#include "search/finder.h"
#include "search/patterns.h"
#include "search/search.h"

static bool count_batches(sf_finder *finder, sf_patterns *patterns,
                          const sufforge_count_options *options) {
    sf_job *job = finder->job;
    while (sf_patterns_next(patterns) && sf_find_counts(finder, &patterns->batch)) {
        for (size_t i = 0; i < patterns->count; i++) {
            sufforge_pattern given = sf_pattern_given(patterns, i);
            sf_range rows = patterns->batch.rows[i];
            if (!sf_received(job, options->receive(options->user, &given, rows.to - rows.from)))
                return false;
        }
    }
    sf_add_fact(job, "patterns", finder->probed + finder->swept + finder->scanned);
    sf_add_fact(job, "swept_patterns", finder->swept);
    sf_add_fact(job, "scanned_patterns", finder->scanned);
    return sf_alive(job);
}

bool sf_count(sf_job *job, sf_index *index, const sufforge_count_options *options) {
    sf_finder finder;
    sf_patterns patterns = {0};
    bool ok = sf_finder_open(&finder, job, index, options->algorithm) &&
              sf_patterns_open(&patterns, job, options->patterns, &index->manifest,
                               (sf_batching){finder.capacity,
                                             finder.may_sweep ? sf_available(job) : 0, false}) &&
              count_batches(&finder, &patterns, options);
    sf_patterns_close(&patterns);
    sf_finder_close(&finder);
    return ok;
}
