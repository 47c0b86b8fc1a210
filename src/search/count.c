#include "search/finder.h"
#include "search/inexact.h"
#include "search/search.h"

typedef struct counting {
    sf_job *job;
    sf_rules rules;
    sf_finder finder; /* for literal rules */
    sf_inexact inexact;
    sf_patterns patterns;
} counting;

static bool open_search(counting *self, sf_index *index, const sufforge_count_options *options) {
    sf_job *job = self->job;
    const char *algorithm = options->algorithm;
    if (self->rules.literal)
        return sf_finder_open(&self->finder, job, index, algorithm) &&
               sf_patterns_open(&self->patterns, job, options->patterns, &self->rules,
                                (sf_batching){self->finder.capacity,
                                              self->finder.may_sweep ? sf_available(job) : 0});
    if (algorithm && strcmp(algorithm, "auto") != 0)
        return sf_fail(job, SUFFORGE_ERROR_USAGE,
                       "--algorithm is for patterns that stand for one string on each strand; "
                       "leave it out");
    return sf_inexact_open(&self->inexact, job, index, &self->rules, 0) &&
           sf_patterns_open(&self->patterns, job, options->patterns, &self->rules,
                            (sf_batching){self->inexact.capacity * self->rules.strands, 0});
}

static uint64_t count_of(const counting *self, size_t pattern) {
    if (!self->rules.literal)
        return self->inexact.hits[pattern].count;
    sf_matches matches = sf_pattern_rows(&self->patterns, pattern);
    return sf_match_count(&matches);
}

static bool count_batches(counting *self, const sufforge_count_options *options) {
    sf_job *job = self->job;
    sf_patterns *patterns = &self->patterns;
    const sf_finder *finder = &self->finder;
    uint64_t total = 0;
    while (sf_patterns_next(patterns) &&
           (self->rules.literal ? sf_find_counts(&self->finder, &patterns->batch)
                                : sf_inexact_find(&self->inexact, patterns))) {
        for (size_t i = 0; i < patterns->count; i++) {
            sufforge_pattern given = sf_pattern_given(patterns, i);
            uint64_t count = given.length ? count_of(self, i) : 0;
            if (!sf_received(job, options->receive(options->user, &given, count)))
                return false;
        }
        total += patterns->count;
    }
    sf_add_fact(job, "patterns", total);
    sf_add_fact(job, "swept_patterns", finder->swept / patterns->strands);
    sf_add_fact(job, "scanned_patterns", finder->scanned / patterns->strands);
    return sf_alive(job);
}

bool sf_count(sf_job *job, sf_index *index, const sufforge_count_options *options) {
    counting self = {.job = job};
    sf_matching asked = {options->mismatches, options->both_strands, options->iupac,
                         options->ignore_case, options->circular};
    bool ok = sf_rules_init(&self.rules, job, &index->manifest, asked) &&
              open_search(&self, index, options) && count_batches(&self, options);
    sf_patterns_close(&self.patterns);
    sf_inexact_close(&self.inexact);
    sf_finder_close(&self.finder);
    return ok;
}
