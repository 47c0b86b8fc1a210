#include "search/match/report.h"

#include "search/match/plot.h"
#include "search/match/record_batch.h"

#define STREAM_BYTES SF_MIB

typedef struct reporting {
    sf_job *job;
    const sufforge_match_options *options;
    io_reader matches, table;
    uint64_t unread;   /* matches */
    uint64_t reach[2]; /* the furthest end in the queries of those read, on each strand */

    sf_query_entry query; /* that has the last match */
    uint64_t query_start, next_start;
    uint64_t covered_to;
    sufforge_query_summary summary; /* has no name before the first query */

    sf_record_batch batch;
    sf_found *found; /* the batch's matches */
    sf_plot plot;
    uint64_t reported;
} reporting;

/* Another occurrence of a match's symbols grows to a match that contains it in the query. That one
 * comes earlier, unless it has the same range and comes next. */
static bool is_unique(reporting *self, const sf_found *match) {
    uint64_t *reach = &self->reach[match->start_and_strand % 2];
    uint64_t end = match->start_and_strand / 2 + ~match->shortness;
    if (end <= *reach)
        return false;
    *reach = end;
    const uint8_t *next = self->unread ? io_reader_peek(&self->matches, sizeof *match) : NULL;
    return !next || memcmp(next, match, offsetof(sf_found, position)) != 0;
}

/* Reads up to a batch of matches, and keeps the wanted ones. */
static bool read_batch(reporting *self, size_t *count) {
    size_t taken = io_min(self->unread, self->batch.capacity);
    *count = 0;
    for (size_t i = 0; i < taken; i++) {
        const uint8_t *stored = io_reader_take(&self->matches, sizeof(sf_found));
        if (!stored)
            return false;
        sf_found *match = memcpy(&self->found[*count], stored, sizeof *match);
        self->unread--;
        *count += !self->options->unique || is_unique(self, match);
    }
    return sf_advance(self->job, taken);
}

static bool end_query(reporting *self) {
    const sufforge_match_options *options = self->options;
    return !self->summary.query || !options->summarize ||
           sf_received(self->job, options->summarize(options->user, &self->summary));
}

/* Passes the queries that end before a position. */
static bool go_to_query(reporting *self, uint64_t position) {
    while (self->next_start <= position) {
        if (!end_query(self) || !sf_query_entry_read(&self->table, &self->query))
            return false;
        self->query_start = self->next_start;
        self->next_start += self->query.length + 1;
        self->summary =
            (sufforge_query_summary){.query = self->query.name, .length = self->query.length};
        if (self->plot.job)
            sf_plot_query(&self->plot, self->query.name, self->query_start, self->query.length);
    }
    return true;
}

/* `record` is NULL if the caller takes no matches. */
static bool report_match(reporting *self, const sf_found *found, const sf_record *record) {
    uint64_t start = found->start_and_strand / 2;
    uint64_t length = ~found->shortness;
    bool reverse = found->start_and_strand % 2;
    if (!go_to_query(self, start))
        return false;
    uint64_t covered_to = io_max(self->covered_to, start + length);
    self->summary.covered += covered_to - io_max(self->covered_to, start);
    self->summary.longest = io_max(self->summary.longest, length);
    self->summary.matches++;
    self->covered_to = covered_to;
    self->reported++;
    if (self->plot.job)
        sf_plot_match(&self->plot, found->position, start, length, reverse);
    if (!record)
        return true;
    sufforge_exact_match match = {.query = self->query.name,
                                  .query_length = self->query.length,
                                  .query_start = start - self->query_start,
                                  .record = record->name,
                                  .record_length = record->length,
                                  .record_start = found->position - record->start,
                                  .position = found->position,
                                  .length = length,
                                  .reverse = reverse};
    return sf_received(self->job, self->options->receive(self->options->user, &match));
}

static bool report_batch(reporting *self, const sf_found *found, size_t count) {
    bool with_records = self->options->receive != NULL;
    for (size_t part; count > 0; found += part, count -= part) {
        part = with_records ? sf_record_batch_look_up(&self->batch, found, count) : count;
        if (part == 0)
            return false;
        for (size_t i = 0; i < part; i++)
            if (!report_match(self, &found[i], with_records ? self->batch.of_match[i] : NULL))
                return false;
    }
    return true;
}

static bool open_reader(sf_job *job, io_reader *reader, io_file *file) {
    uint8_t *buffer = sf_alloc(job, STREAM_BYTES);
    if (buffer && file->size > 0)
        io_reader_open(reader, job->queues, file, 0, file->size, buffer, STREAM_BYTES);
    return buffer != NULL;
}

bool sf_report_matches(sf_job *job, const sf_index *index, sf_query_files *queries,
                       const sufforge_match_options *options, io_file *sorted, io_file *plot) {
    reporting self = {.job = job, .options = options, .unread = sorted->size / sizeof(sf_found)};
    size_t mark = sf_mark(job);
    sf_stage_begin(job, self.unread, "report");
    bool ok = open_reader(job, &self.matches, sorted) &&
              open_reader(job, &self.table, &queries->table) &&
              (!plot || sf_plot_open(&self.plot, job, index, queries->length, plot)) &&
              sf_record_batch_open(&self.batch, job, index, self.unread);
    self.found = ok ? sf_alloc(job, self.batch.capacity * sizeof(sf_found)) : NULL;
    ok = self.found != NULL;
    for (size_t count; ok && self.unread > 0;)
        ok = read_batch(&self, &count) && report_batch(&self, self.found, count);
    ok = ok && (queries->length == 0 || go_to_query(&self, queries->length - 1)) &&
         end_query(&self) && (!plot || sf_plot_finish(&self.plot));
    sf_add_fact(job, "queries", queries->count);
    sf_add_fact(job, "matches", self.reported);
    sf_record_batch_close(&self.batch);
    sf_plot_close(&self.plot);
    io_reader_close(&self.table);
    io_reader_close(&self.matches);
    sf_release(job, mark);
    return ok;
}
