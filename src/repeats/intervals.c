#include "repeats/intervals.h"

#include "extsort/sort_file.h"
#include "runtime/work.h"

#define STREAM_BYTES SF_INTERVALS_BYTES
#define FOUND "intervals"
#define SORTED "intervals.sorted"

enum { BATCH = 1024, START_BYTES = 8 };

/* A record is the start, as the sort's key prefix, then the length and the two values. */
static size_t record_bytes(const sf_intervals *intervals) {
    return START_BYTES + 3 * intervals->field_bytes;
}

bool sf_intervals_open(sf_intervals *intervals, sf_job *job, const sf_index *index) {
    *intervals = (sf_intervals){
        .job = job, .index = index, .field_bytes = sf_field_bytes(job, index->arrays.length)};
    uint8_t *buffer = sf_alloc(job, STREAM_BYTES);
    if (!buffer || !sf_work_create(job, FOUND, SF_TEMPORARY, 0, &intervals->found))
        return false;
    io_writer_open(&intervals->writer, job->queues, &intervals->found, 0, buffer, STREAM_BYTES);
    return true;
}

void sf_intervals_close(sf_intervals *intervals) {
    bool flushed = io_writer_close(&intervals->writer);
    (void)flushed; /* it is still open only after a failure */
    io_file_close(&intervals->found);
    io_file_close(&intervals->sorted);
}

bool sf_intervals_add(sf_intervals *intervals, sf_interval interval) {
    io_writer *writer = &intervals->writer;
    io_writer_put(writer, START_BYTES, interval.start);
    io_writer_put(writer, intervals->field_bytes, interval.length);
    io_writer_put(writer, intervals->field_bytes, interval.values[0]);
    io_writer_put(writer, intervals->field_bytes, interval.values[1]);
    return ++intervals->count % BATCH != 0 || sf_alive(intervals->job);
}

static bool sort_intervals(sf_intervals *intervals) {
    sf_job *job = intervals->job;
    size_t bytes = record_bytes(intervals);
    sf_ordering ordering = sf_ordering_by_key(START_BYTES + intervals->field_bytes, bytes);
    sf_stage_begin(job, 2 * intervals->count, "sort results");
    return io_file_resize(&intervals->found, intervals->count * bytes) &&
           sf_work_create(job, SORTED, SF_TEMPORARY, intervals->count * bytes,
                          &intervals->sorted) &&
           sf_sort_file(job, ordering, &intervals->found, &intervals->sorted);
}

static bool report_next(const sf_intervals *intervals, io_reader *reader, sf_records *records,
                        sf_interval_fn report, void *state) {
    unsigned width = intervals->field_bytes;
    const uint8_t *stored = io_reader_take(reader, record_bytes(intervals));
    const sf_record *record = stored ? sf_records_at(records, io_load64(stored)) : NULL;
    if (!record)
        return false;
    const uint8_t *fields = stored + START_BYTES;
    sf_interval interval = {
        io_load64(stored) - record->start,
        io_load_fast(fields, width),
        {io_load_fast(fields + width, width), io_load_fast(fields + 2 * width, width)}};
    return sf_received(intervals->job, report(state, record->name, &interval));
}

static bool report_sorted(sf_intervals *intervals, sf_interval_fn report, void *state) {
    sf_job *job = intervals->job;
    sf_records records = {0};
    io_reader reader = {0};
    uint8_t *buffer = sf_alloc(job, STREAM_BYTES);
    bool ok = buffer && sf_records_open(job, intervals->index, &records);
    if (ok)
        io_reader_open(&reader, job->queues, &intervals->sorted, 0, intervals->sorted.size, buffer,
                       STREAM_BYTES);
    sf_stage_begin(job, intervals->count, "report");
    for (uint64_t done = 1; ok && done <= intervals->count; done++)
        ok = report_next(intervals, &reader, &records, report, state) &&
             (done % BATCH != 0 || sf_advance(job, BATCH));
    io_reader_close(&reader);
    sf_records_close(&records);
    return ok;
}

bool sf_intervals_report(sf_intervals *intervals, sf_interval_fn report, void *state) {
    return io_writer_close(&intervals->writer) &&
           (intervals->count == 0 ||
            (sort_intervals(intervals) && report_sorted(intervals, report, state)));
}
