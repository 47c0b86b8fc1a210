/* From the positions at which duplicates start to the spans that they cover. */
#include "repeats/dups/bitmap.h"
#include "repeats/dups/dups.h"
#include "repeats/dups/strip.h"
#include "repeats/gaps.h"

/* The positions between two looks at the job. */
enum { STEP = 1 << 20 };

typedef struct span_report {
    const sf_dups *dups;
    sufforge_dups_summary *summary;
    sf_bit_cursor starts;
    sf_break_cursor breaks;
    sf_gap_watch gaps;
    sf_stripper stripper;
    const sf_record *record;
    sf_range open;    /* the span that may still grow, in the text; empty for none */
    uint64_t counted; /* positions, as progress */
} span_report;

static bool end_span(span_report *self) {
    const sf_dups *dups = self->dups;
    const sf_record *record = self->record;
    sf_range range = self->open;
    if (range.from == range.to)
        return true;
    sufforge_span span = {record->name, record->start, record->length, range.from - record->start,
                          range.to - record->start};
    self->open = (sf_range){0};
    sf_gap_watch_add(&self->gaps, range);
    self->summary->spans++;
    self->summary->symbols += range.to - range.from;
    if (dups->receive && !sf_received(dups->job, dups->receive(dups->user, &span)))
        return false;
    return !dups->stripped || sf_strip_cut(&self->stripper, range);
}

/* Takes the runs of marked positions in [from, to). */
static bool cover_runs(span_report *self, uint64_t from, uint64_t to) {
    while ((from = sf_bit_find(&self->starts, true, from, to)) < to) {
        if (from > self->open.to || self->open.to == 0) {
            if (self->starts.reader.failed || !end_span(self))
                return false;
            self->open.from = from;
        }
        from = sf_bit_find(&self->starts, false, from, to);
        self->open.to = from - 1 + self->dups->length;
    }
    return !self->starts.reader.failed;
}

static bool reach(span_report *self, uint64_t position) {
    uint64_t items = position - self->counted;
    if (items < sf_limit(self->dups->job, STEP) / 16)
        return true;
    self->counted = position;
    return sf_advance(self->dups->job, items);
}

/* Takes the substrings that lie inside a piece of the record. */
static bool cover_piece(span_report *self, sf_range piece) {
    uint64_t length = self->dups->length;
    uint64_t step = sf_limit(self->dups->job, STEP);
    uint64_t last = piece.to - piece.from >= length ? piece.to - length + 1 : piece.from;
    for (uint64_t from = piece.from; from < last; from += step)
        if (!reach(self, from) || !cover_runs(self, from, io_min(from + step, last)))
            return false;
    return reach(self, piece.to);
}

/* A substring holds a break at all of its occurrences or at none, so the marks stand as they are.
 */
static bool report_record(span_report *self, const sf_record *record) {
    uint64_t end = record->start + record->length;
    bool strips = self->dups->stripped != NULL;
    self->record = record;
    if (strips && !sf_strip_begin(&self->stripper, record))
        return false;
    for (sf_range piece = {record->start, 0}; piece.from < end; piece.from = piece.to + 1) {
        piece.to = io_min(sf_next_break(&self->breaks, piece.from), end);
        if (self->breaks.text.failed || !cover_piece(self, piece))
            return false;
    }
    return end_span(self) && (!strips || sf_strip_end(&self->stripper)) && reach(self, end);
}

bool sf_dups_report(const sf_dups *dups, io_file *starts, sufforge_dups_summary *summary) {
    sf_job *job = dups->job;
    size_t mark = sf_mark(job);
    sf_records records = {0};
    span_report self = {.dups = dups, .summary = summary};
    sf_stage_begin(job, dups->index->manifest.length, "dups: report");
    bool ok = sf_records_open(job, dups->index, &records) &&
              sf_bit_cursor_open(&self.starts, job, starts) &&
              sf_break_cursor_open(&self.breaks, job, &dups->index->arrays, dups->breaks) &&
              (!dups->stripped || sf_strip_open(&self.stripper, job, dups->index, dups->stripped));
    for (const sf_record *record; ok && (record = sf_records_next(&records));)
        ok = report_record(&self, record);
    summary->stripped += self.stripper.removed;
    ok = sf_strip_close(&self.stripper) && ok;
    io_reader_close(&self.starts.reader);
    sf_break_cursor_close(&self.breaks);
    sf_records_close(&records);
    sf_release(job, mark);
    return ok && sf_advance(job, dups->index->manifest.length - self.counted) &&
           sf_gap_watch_tell(&self.gaps, job, dups->index, dups->breaks);
}
