/* Finds each pattern's rows, gathers their positions, and lists them all in text order.
 * A hit's tag is twice its pattern's id, plus one on the reverse strand. */
#include "index/records.h"
#include "search/finder.h"
#include "search/hits.h"
#include "search/search.h"
#include "search/selection.h"

/* That a worker of an inexact search keeps. A pattern with more is left to the calling thread,
 * which under a limit may need none of them. */
#define MOST_KEYS ((size_t)1 << 23)
#define KEYS_UNDER_LIMIT ((size_t)1 << 18)

typedef struct locating {
    sf_job *job;
    const sf_arrays *arrays;
    const sufforge_locate_options *options;
    sf_rules rules;
    sf_finder finder; /* for literal rules */
    sf_inexact inexact;
    sf_patterns patterns;
    sf_selector selector;
    sf_pattern_store store;
    uint64_t pattern_id; /* of the pattern whose hits are being gathered */
    sf_records records;
    sf_hits hits;
} locating;

static bool gather_key(void *state, uint64_t key) {
    locating *self = state;
    return sf_hits_add(
        &self->hits, (sf_hit){key / SF_STRANDS, SF_STRANDS * self->pattern_id + key % SF_STRANDS});
}

/* A sweep has seen the position of each first row, which for most long patterns is the only one. */
static bool gather_found(locating *self, size_t pattern, const sf_found *found) {
    const uint64_t *positions = self->finder.positions;
    if (!positions || !found->matches || found->count > 1)
        return sf_select(&self->selector, found, gather_key, self);
    size_t strand = found->matches->rows[0].from == found->matches->rows[0].to;
    return gather_key(self,
                      SF_STRANDS * positions[pattern * self->patterns.strands + strand] + strand);
}

static bool gather_pattern(locating *self, size_t pattern) {
    const sf_patterns *patterns = &self->patterns;
    sufforge_pattern given = sf_pattern_given(patterns, pattern);
    sf_found found = {.queries = sf_pattern_queries(patterns, pattern)};
    sf_matches matches;
    if (self->rules.literal) {
        matches = sf_pattern_rows(patterns, pattern);
        found.matches = &matches;
        found.count = sf_match_count(&matches);
    } else {
        found.count = self->inexact.hits[pattern].count;
        found.keys = self->inexact.hits[pattern].keys;
    }
    return given.length == 0 || found.count == 0 ||
           (sf_pattern_store_add(&self->store, &given, &self->pattern_id) &&
            gather_found(self, pattern, &found));
}

static bool gather_batch(locating *self) {
    bool ok = self->rules.literal ? sf_find(&self->finder, &self->patterns.batch)
                                  : sf_inexact_find(&self->inexact, &self->patterns);
    for (size_t i = 0; ok && i < self->patterns.count; i++)
        ok = gather_pattern(self, i);
    return ok;
}

static bool report_hit(void *state, sf_hit hit) {
    locating *self = state;
    const sf_record *record = sf_records_at(&self->records, hit.position);
    /* The last batch is done with, and had room for any pattern. */
    const sufforge_pattern *pattern =
        sf_pattern_store_get(&self->store, hit.tag / SF_STRANDS, self->patterns.bytes);
    if (!record || !pattern)
        return false;
    sufforge_hit found = {pattern, record->name, hit.position - record->start, hit.position,
                          hit.tag % SF_STRANDS != 0};
    return sf_received(self->job, self->options->receive(self->options->user, &found));
}

static bool open_search(locating *self, sf_index *index) {
    const sufforge_locate_options *options = self->options;
    sf_matching asked = {options->mismatches, options->both_strands, options->iupac,
                         options->ignore_case, options->circular};
    if (!sf_rules_init(&self->rules, self->job, &index->manifest, asked))
        return false;
    return self->rules.literal ? sf_finder_open(&self->finder, self->job, index, NULL)
                               : sf_inexact_open(&self->inexact, self->job, index, &self->rules,
                                                 options->most ? KEYS_UNDER_LIMIT : MOST_KEYS);
}

static bool open_buffers(locating *self, const sf_index *index) {
    sf_job *job = self->job;
    const sf_rules *rules = &self->rules;
    sf_batching batching = {rules->literal ? self->finder.capacity
                                           : self->inexact.capacity * rules->strands,
                            self->finder.may_sweep ? sf_available(job) / 2 : 0};
    if (!sf_patterns_open(&self->patterns, job, self->options->patterns, rules, batching) ||
        !sf_selector_open(&self->selector, job, self->arrays, rules, &self->inexact,
                          self->options->most) ||
        !sf_records_open(job, index, &self->records) || !sf_pattern_store_open(&self->store, job))
        return false;
    sf_job_plan(job, self->arrays->length);
    return sf_hits_open(&self->hits, job, self->arrays->length);
}

bool sf_locate(sf_job *job, sf_index *index, const sufforge_locate_options *options) {
    locating self = {.job = job, .arrays = &index->arrays, .options = options};
    bool ok = open_search(&self, index) && open_buffers(&self, index);
    while (ok && sf_patterns_next(&self.patterns))
        ok = gather_batch(&self);
    ok = ok && sf_alive(job) && sf_hits_drain(&self.hits, report_hit, &self);
    sf_add_fact(job, "hits", self.hits.total);
    sf_add_fact(job, "swept_patterns", self.finder.swept);
    sf_hits_close(&self.hits);
    sf_pattern_store_close(&self.store);
    sf_records_close(&self.records);
    sf_patterns_close(&self.patterns);
    sf_inexact_close(&self.inexact);
    sf_finder_close(&self.finder);
    return ok;
}
