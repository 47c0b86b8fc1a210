/* Finds each pattern's rows, gathers their positions, and lists them all in text order.
 *
 * Within a pattern, a hit is known by its key: twice its position, plus one on the reverse strand.
 * Likewise, its tag is twice the pattern's label, plus one. */
#include "index/records.h"
#include "query/finder.h"
#include "query/hits.h"
#include "query/labels.h"
#include "query/query.h"

#define READ_ROWS ((size_t)1 << 15)

enum { STRANDS = 2, DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS };

typedef struct locating {
    sf_job *job;
    const sf_arrays *arrays;
    const sufforge_locate_options *options;
    sf_finder finder;
    sf_patterns patterns;
    sf_range *rows[STRANDS]; /* of each pattern of the batch */
    sf_probe sa;             /* never mapped: runs of rows are read whole */
    uint8_t *sa_buffer;
    sf_labels labels;
    sf_records records;
    sf_hits hits;
} locating;

typedef bool (*key_fn)(void *state, uint64_t key);

IO_INLINE bool visit_keys(const locating *self, size_t pattern, key_fn visit, void *state) {
    unsigned width = self->arrays->width;
    for (unsigned strand = 0; strand < STRANDS && self->rows[strand]; strand++) {
        sf_range rows = self->rows[strand][pattern];
        for (uint64_t row = rows.from; row < rows.to; row += READ_ROWS) {
            size_t count = io_min(READ_ROWS, rows.to - row);
            const uint8_t *entries =
                sf_probe_read(&self->sa, row * width, count * width, self->sa_buffer);
            if (!sf_alive(self->job))
                return false;
            for (size_t i = 0; i < count; i++) {
                uint64_t position = io_load(entries + i * width, width);
                if (position >= self->arrays->length)
                    return sf_probe_fail(&self->sa);
                if (!visit(state, STRANDS * position + strand))
                    return false;
            }
        }
    }
    return true;
}

/* Of the keys from `from` on, in DIGITS steps of 1 << shift. */
typedef struct histogram {
    uint64_t from;
    unsigned shift;
    uint64_t counts[DIGITS];
} histogram;

static bool tally_key(void *state, uint64_t key) {
    histogram *keys = state;
    uint64_t digit = (key - keys->from) >> keys->shift;
    if (key >= keys->from && digit < DIGITS)
        keys->counts[digit]++;
    return true;
}

/* Finds the bound below which a pattern has `wanted` keys, a digit at a time, in constant memory.
 */
static bool select_bound(const locating *self, size_t pattern, uint64_t wanted, uint64_t *bound) {
    unsigned bits = io_bits_for(STRANDS * self->arrays->length);
    for (*bound = 0; wanted > 0 && bits > 0;) {
        bits -= (unsigned)io_min(bits, DIGIT_BITS);
        histogram keys = {.from = *bound, .shift = bits};
        if (!visit_keys(self, pattern, tally_key, &keys))
            return false;
        for (size_t digit = 0; digit < DIGITS && keys.counts[digit] <= wanted; digit++) {
            wanted -= keys.counts[digit];
            *bound += (uint64_t)1 << bits;
        }
    }
    return true;
}

typedef struct gathering {
    sf_hits *hits;
    uint64_t label, bound;
} gathering;

static bool gather_key(void *state, uint64_t key) {
    const gathering *into = state;
    return key >= into->bound ||
           sf_hits_add(into->hits,
                       (sf_tagged_hit){key / STRANDS, STRANDS * into->label + key % STRANDS});
}

static bool gather_pattern(locating *self, size_t pattern) {
    uint64_t most = self->options->most;
    uint64_t count = 0;
    gathering into = {.hits = &self->hits, .bound = UINT64_MAX};
    for (unsigned strand = 0; strand < STRANDS && self->rows[strand]; strand++)
        count += self->rows[strand][pattern].to - self->rows[strand][pattern].from;
    return count == 0 ||
           ((most == 0 || count <= most || select_bound(self, pattern, most, &into.bound)) &&
            sf_labels_add(&self->labels, &self->patterns.given[pattern], &into.label) &&
            visit_keys(self, pattern, gather_key, &into));
}

static bool gather_batch(locating *self) {
    sf_patterns *batch = &self->patterns;
    const uint64_t *counts = self->arrays->counts;
    bool rna = counts['U'] + counts['u'] > counts['T'] + counts['t'];
    bool ok = sf_find(&self->finder, batch, self->rows[0]) &&
              (!self->rows[1] ||
               (sf_patterns_mirror(batch, rna) && sf_find(&self->finder, batch, self->rows[1])));
    for (size_t i = 0; ok && i < batch->count; i++)
        ok = gather_pattern(self, i);
    return ok;
}

static bool report_hit(void *state, sf_tagged_hit hit) {
    locating *self = state;
    const sf_record *record = sf_records_at(&self->records, hit.position);
    const sufforge_pattern *pattern = sf_labels_recall(&self->labels, hit.tag / STRANDS);
    if (!record || !pattern)
        return false;
    sufforge_hit found = {pattern, record->name, hit.position - record->start, hit.position,
                          hit.tag % STRANDS != 0};
    return sf_received(self->job, self->options->receive(self->options->user, &found));
}

static bool open_buffers(locating *self, const sf_index *index) {
    sf_job *job = self->job;
    size_t rows_bytes = self->patterns.capacity * sizeof(sf_range);
    self->rows[0] = sf_alloc(job, rows_bytes);
    self->rows[1] = self->options->both_strands ? sf_alloc(job, rows_bytes) : NULL;
    self->sa_buffer = sf_alloc(job, READ_ROWS * self->arrays->width);
    if (!sf_records_open(job, index, &self->records) ||
        !sf_labels_open(&self->labels, job, io_max(self->patterns.room, sf_available(job) / 4)))
        return false;
    sf_job_plan(job, self->arrays->length);
    return sf_hits_open(&self->hits, job, self->arrays->length);
}

bool sf_locate(sf_job *job, sf_index *index, const sufforge_locate_options *options) {
    locating self = {.job = job,
                     .arrays = &index->arrays,
                     .options = options,
                     .sa = {.job = job, .file = index->arrays.sa}};
    bool ok = sf_finder_open(&self.finder, job, index, NULL) &&
              sf_patterns_open(&self.patterns, job, options->patterns, &index->manifest) &&
              open_buffers(&self, index);
    while (ok && sf_patterns_next(&self.patterns))
        ok = gather_batch(&self);
    ok = ok && sf_alive(job) && sf_hits_drain(&self.hits, report_hit, &self);
    sf_add_fact(job, "hits", self.hits.total);
    sf_hits_close(&self.hits);
    sf_labels_close(&self.labels);
    sf_records_close(&self.records);
    sf_patterns_close(&self.patterns);
    sf_finder_close(&self.finder);
    return ok;
}
