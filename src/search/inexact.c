#include "search/inexact.h"

#define PATTERNS_PER_WORKER ((size_t)64)

/* A query may take so many looks at the text, or one for every fourth position if that is more. */
#define AMPLE_LOOKS ((uint64_t)1 << 20)
enum { POSITIONS_PER_LOOK = 4 };

bool sf_inexact_open(sf_inexact *self, sf_job *job, const sf_index *index, const sf_rules *rules,
                     size_t most_keys) {
    size_t workers = (size_t)job->threads;
    *self = (sf_inexact){.job = job,
                         .walker = {.rules = rules, .arrays = &index->arrays},
                         .capacity = sf_limit(job, workers * PATTERNS_PER_WORKER)};
    self->hits = sf_alloc(job, self->capacity * sizeof *self->hits);
    self->used = sf_alloc(job, workers * sizeof *self->used);
    if (most_keys > 0) {
        size_t affordable = sf_available(job) / 16 / workers / sizeof *self->keys;
        self->room = sf_limit(job, io_min(affordable, most_keys));
        self->keys = sf_alloc(job, workers * self->room * sizeof *self->keys);
    }
    if (!sf_alive(job) || (rules->asked.circular && !sf_origins_load(&self->origins, job, index)))
        return false;
    size_t reserve = sf_probe_reserve(job);
    return sf_probe_open(&self->walker.text, job, index->arrays.text, reserve) &&
           sf_probe_open(&self->walker.sa, job, index->arrays.sa, reserve);
}

void sf_inexact_close(sf_inexact *self) {
    sf_probe_close(&self->walker.text);
    sf_probe_close(&self->walker.sa);
}

static bool search(const sf_inexact *self, const sf_query *queries, const sf_suffix_filter *filters,
                   sf_key_sink *sink) {
    for (unsigned strand = 0; strand < self->walker.rules->strands; strand++)
        if (!sf_walk(&self->walker, queries[strand], strand, &filters[strand], sink) ||
            !sf_origins_search(&self->origins, &self->walker, queries[strand], strand, sink))
            return false;
    return true;
}

/* Returns the looks of the costlier strand. */
static double plan(const sf_inexact *self, const sf_query *queries, sf_suffix_filter *filters) {
    double looks = 0;
    for (size_t strand = 0; strand < self->walker.rules->strands; strand++) {
        filters[strand] = sf_suffix_filter_plan(self->walker.rules, queries[strand]);
        looks = filters[strand].looks > looks ? filters[strand].looks : looks;
    }
    return looks;
}

bool sf_inexact_visit(const sf_inexact *self, const sf_query *queries, sf_key_sink *sink) {
    sf_suffix_filter filters[SF_STRANDS];
    plan(self, queries, filters);
    return search(self, queries, filters, sink);
}

static bool check_effort(const sf_inexact *self, const sufforge_pattern *given, double of_walks) {
    double limit = (double)io_max(self->walker.arrays->length / POSITIONS_PER_LOOK, AMPLE_LOOKS);
    double of_origins = (double)self->origins.count * (double)(given->length - 1);
    if (of_walks <= limit && of_origins <= limit)
        return true;
    const char *remedy = self->walker.rules->asked.mismatches > 0
                             ? "lower --mismatches, or give a longer pattern"
                             : "give more symbols that are not degenerate";
    return sf_fail(self->job, SUFFORGE_ERROR_INPUT,
                   "the pattern '%.*s' would be tried at about %.0f places, and the limit for this "
                   "text is %.0f; %s",
                   sf_quoted_length((sf_query){(const uint8_t *)given->symbols, given->length}),
                   given->symbols, of_walks > limit ? of_walks : of_origins, limit,
                   of_walks > limit ? remedy : "the records are too many for --circular");
}

typedef struct key_list {
    uint64_t *next, *end;
} key_list;

static bool list_key(void *state, uint64_t key) {
    key_list *list = state;
    if (list->next == list->end)
        return false;
    *list->next++ = key;
    return true;
}

typedef struct batch_search {
    sf_inexact *self;
    const sf_patterns *patterns;
} batch_search;

static bool find_pattern(void *state, int worker, uint64_t number) {
    const batch_search *batch = state;
    sf_inexact *self = batch->self;
    sufforge_pattern given = sf_pattern_given(batch->patterns, number);
    const sf_query *queries = sf_pattern_queries(batch->patterns, number);
    sf_inexact_hits *hits = &self->hits[number];
    sf_suffix_filter filters[SF_STRANDS];
    *hits = (sf_inexact_hits){0};
    if (given.length == 0 || given.length > self->walker.arrays->length)
        return true;
    double looks = plan(self, queries, filters);
    if (!check_effort(self, &given, looks))
        return false;
    key_list list = {0};
    if (self->keys) {
        uint64_t *own = self->keys + (size_t)worker * self->room;
        list = (key_list){own + self->used[worker], own + self->room};
    }
    const uint64_t *first = list.next;
    sf_key_sink sink = {.receive = self->keys ? list_key : NULL, .state = &list};
    if (search(self, queries, filters, &sink)) {
        *hits = (sf_inexact_hits){sink.count, first};
        self->used[worker] += first ? (size_t)(list.next - first) : 0;
    } else {
        hits->count = io_max(sink.count, (uint64_t)looks);
    }
    return sf_alive(self->job);
}

bool sf_inexact_find(sf_inexact *self, const sf_patterns *patterns) {
    self->searched += patterns->count;
    sf_probe_expect(&self->walker.text, self->searched * SF_FEW_ROWS);
    sf_probe_expect(&self->walker.sa, self->searched * SF_FEW_ROWS);
    memset(self->used, 0, (size_t)self->job->threads * sizeof *self->used);
    return sf_parallel_local(self->job, (sf_range){0, patterns->count}, find_pattern,
                             &(batch_search){self, patterns});
}
