#include "search/match/find.h"

#include "search/match/extend.h"
#include "search/match/seeds.h"

#include <stdlib.h>

#define CHUNK_SYMBOLS (512 * SF_KIB)
#define MARGIN_SYMBOLS (16 * SF_KIB)

/* For the margins of a window, and for alignment. */
#define WINDOW_SLACK (128 * SF_KIB)

enum {
    BATCH = 64,          /* of lookups or of pairs, whose cache misses overlap */
    FOUND_AT_ONCE = 8192 /* which fill whole pages */
};

typedef struct scanner {
    sf_extender extender;
    sf_text_view chunk;
    sf_pair pairs[BATCH];
    sf_found *found;
    size_t pair_count, found_count;
    uint64_t compared; /* about the symbols since it last asked whether the job is alive */
    bool stopped;
} scanner;

typedef struct match_search {
    sf_job *job;
    sf_index *index;
    sf_query_files *queries;
    uint64_t min_length;
    bool both_strands;
    size_t chunk_symbols, margin;
    scanner *scanners; /* one for each worker */
    sf_view window;
    sf_seed_table table;
    io_file *found;
    _Atomic uint64_t found_bytes;
} match_search;

static bool write_found(match_search *self, scanner *own) {
    size_t bytes = own->found_count * sizeof(sf_found);
    own->found_count = 0;
    return bytes == 0 || io_write(own->extender.source.queue, self->found, own->found, bytes,
                                  atomic_fetch_add(&self->found_bytes, bytes));
}

static void add_match(match_search *self, scanner *own, sf_pair start, uint64_t length) {
    bool reverse = own->chunk.reverse;
    own->found[own->found_count++] =
        (sf_found){2 * start.query + reverse, ~length,
                   reverse ? self->index->arrays.length - start.text - length : start.text};
    if (own->found_count == FOUND_AT_ONCE && !write_found(self, own))
        own->stopped = true;
}

static void extend_pairs(match_search *self, scanner *own) {
    size_t span = self->table.plan.span;
    for (size_t i = 0; i < own->pair_count; i++) {
        sf_pair pair = own->pairs[i];
        size_t left = sf_extend_left(&self->window, &own->chunk.view, pair, span);
        if (left == span)
            continue;
        uint64_t length = left + sf_extend_right(&own->extender, &self->window, &own->chunk, pair);
        own->compared += length;
        if (length >= self->min_length)
            add_match(self, own, (sf_pair){pair.query - left, pair.text - left}, length);
    }
    own->compared += own->pair_count * BATCH;
    own->pair_count = 0;
    if (own->compared > 16 * SF_MIB) {
        own->compared = 0;
        own->stopped |= !sf_alive(self->job);
    }
}

/* Pairs a seed of the text with those entries that have the bits of its hash. */
IO_INLINE void pair_up(match_search *self, scanner *own, sf_range among, uint64_t hash,
                       uint64_t position) {
    const sf_seed_table *table = &self->table;
    for (uint64_t at = among.from; at < among.to; at++) {
        uint32_t entry = table->entries[at];
        if ((entry ^ (uint32_t)hash) > table->number_mask)
            continue;
        uint64_t query = sf_seed_position(table, entry);
        __builtin_prefetch(sf_view_at(&self->window, query));
        __builtin_prefetch(self->window.stops + (query - self->window.from) / 8);
        own->pairs[own->pair_count++] = (sf_pair){query, position};
        if (own->pair_count == BATCH)
            extend_pairs(self, own);
    }
}

static void pair_up_crowd(match_search *self, scanner *own, sf_range bucket, uint64_t hash,
                          uint64_t position) {
    const uint8_t *span = sf_span_before(&own->chunk.view, position, self->table.plan.span);
    sf_range passed = {bucket.from, bucket.from};
    if (span)
        passed = sf_seeds_after(&self->table, bucket, span);
    pair_up(self, own, (sf_range){bucket.from, passed.from}, hash, position);
    pair_up(self, own, (sf_range){passed.to, bucket.to}, hash, position);
}

static void look_up(match_search *self, scanner *own, uint64_t first, size_t count) {
    const sf_seed_table *table = &self->table;
    const uint8_t *seeds = sf_view_at(&own->chunk.view, first);
    size_t step = table->plan.text_step;
    uint64_t hashes[BATCH];
    sf_range buckets[BATCH];
    for (size_t i = 0; i < count; i++) {
        hashes[i] = sf_seed_hash(seeds + i * step, table->plan.length);
        __builtin_prefetch(table->starts + sf_seed_bucket(table, hashes[i]));
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t *start = table->starts + sf_seed_bucket(table, hashes[i]);
        buckets[i] = (sf_range){start[0], start[1]};
        __builtin_prefetch(table->entries + start[0]);
    }
    for (size_t i = 0; i < count; i++)
        if (buckets[i].to - buckets[i].from > table->crowd)
            pair_up_crowd(self, own, buckets[i], hashes[i], first + i * step);
        else
            pair_up(self, own, buckets[i], hashes[i], first + i * step);
}

/* Looks up the seeds that start in a range of the chunk's strand. */
static bool scan_strand(match_search *self, scanner *own, sf_range range) {
    sf_seed_plan plan = self->table.plan;
    uint64_t end = io_min(range.to, self->index->arrays.length + 1 - plan.length);
    for (uint64_t first = io_round_up(range.from, plan.text_step); first < end && !own->stopped;
         first += BATCH * plan.text_step)
        look_up(self, own, first, io_min(BATCH, io_div_up(end - first, plan.text_step)));
    extend_pairs(self, own);
    return !own->stopped;
}

static sf_range widen(sf_range range, size_t margin, uint64_t length) {
    return (sf_range){range.from - io_min(range.from, margin), io_min(range.to + margin, length)};
}

static bool scan_chunk(void *state, int worker, uint64_t task) {
    match_search *self = state;
    scanner *own = &self->scanners[worker];
    sf_text_source *source = &own->extender.source;
    uint64_t length = self->index->arrays.length;
    sf_range range = {task * self->chunk_symbols, io_min((task + 1) * self->chunk_symbols, length)};
    if (!sf_text_view_load(&own->chunk, source, widen(range, self->margin, length), false) ||
        !scan_strand(self, own, range))
        return false;
    if (self->both_strands) {
        sf_text_view_turn(&own->chunk, source);
        if (!scan_strand(self, own, (sf_range){length - range.to, length - range.from}))
            return false;
    }
    return sf_advance(self->job, range.to - range.from);
}

static bool scan_for_window(match_search *self, sf_seed_plan plan, sf_range window) {
    sf_job *job = self->job;
    size_t mark = sf_mark(job);
    sf_range wide = widen(window, self->margin, self->queries->length);
    sf_range chunks = {0, io_div_up(self->index->arrays.length, self->chunk_symbols)};
    uint8_t *buffer = sf_alloc(job, sf_query_view_bytes(wide.to - wide.from));
    bool ok = buffer &&
              sf_query_view_load(self->queries, job->queues, wide, buffer, &self->window) &&
              sf_seed_table_build(&self->table, job, plan, &self->window, window) &&
              sf_parallel_local(job, chunks, scan_chunk, self);
    sf_release(job, mark);
    return ok;
}

static bool scan_for_all_windows(match_search *self) {
    sf_job *job = self->job;
    const sf_manifest *manifest = &self->index->manifest;
    uint64_t length = self->queries->length;
    size_t memory = sf_available(job) - io_min(sf_available(job), WINDOW_SLACK);
    sf_seed_plan plan =
        sf_plan_seeds(job, manifest, self->both_strands ? 2 : 1, length, self->min_length, memory);
    uint64_t windows = io_div_up(length, plan.window);
    self->chunk_symbols = sf_limit(job, CHUNK_SYMBOLS);
    self->margin = io_max(sf_limit(job, 16 * MARGIN_SYMBOLS) / 16, plan.span + plan.length);
    sf_add_fact(job, "windows", windows);
    sf_stage_begin(job, windows * manifest->length, "match");
    bool ok = true;
    for (uint64_t from = 0; ok && from < length; from += plan.window)
        ok = scan_for_window(self, plan, (sf_range){from, io_min(from + plan.window, length)});
    return ok;
}

static bool open_scanner(match_search *self, int worker, const sf_match_alphabet *alphabet) {
    sf_job *job = self->job;
    scanner *own = &self->scanners[worker];
    own->found = sf_alloc(job, FOUND_AT_ONCE * sizeof(sf_found));
    return own->found && sf_text_view_init(&own->chunk, job, CHUNK_SYMBOLS + 2 * MARGIN_SYMBOLS) &&
           sf_extender_open(&own->extender, job, worker, self->index, self->queries, alphabet);
}

bool sf_find_matches(sf_job *job, sf_index *index, sf_query_files *queries,
                     const sf_match_alphabet *alphabet, uint64_t min_length, io_file *found) {
    if (min_length > index->arrays.length || min_length >= queries->length)
        return true;
    size_t mark = sf_mark(job);
    match_search self = {.job = job,
                         .index = index,
                         .queries = queries,
                         .min_length = min_length,
                         .both_strands = alphabet->both_strands,
                         .scanners = sf_calloc(job, (size_t)job->threads, sizeof(scanner)),
                         .found = found};
    if (!self.scanners)
        return false;
    bool ok = true;
    for (int worker = 0; ok && worker < job->threads; worker++)
        ok = open_scanner(&self, worker, alphabet);
    ok = ok && scan_for_all_windows(&self);
    for (int worker = 0; worker < job->threads; worker++) {
        ok = ok && write_found(&self, &self.scanners[worker]);
        sf_extender_close(&self.scanners[worker].extender);
    }
    free(self.scanners);
    sf_release(job, mark);
    return ok && io_file_resize(found, self.found_bytes);
}
