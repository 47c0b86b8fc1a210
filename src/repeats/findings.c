#include "repeats/findings.h"

#include "extsort/sort.h"
#include "runtime/work.h"

#define STREAM_BYTES SF_FINDINGS_BYTES
#define FOUND "findings"
#define SORTED "findings.sorted"

enum { BATCH = 1024, TASK_BATCHES = 256, LEAD_BYTES = 8 };

/* A record is the start, as the sort's lead, then the length and the two facts. */
static size_t record_bytes(const sf_findings *findings) {
    return LEAD_BYTES + 3 * findings->field_bytes;
}

bool sf_findings_open(sf_findings *findings, sf_job *job, const sf_index *index) {
    *findings = (sf_findings){
        .job = job, .index = index, .field_bytes = sf_field_bytes(job, index->arrays.length)};
    uint8_t *buffer = sf_alloc(job, STREAM_BYTES);
    if (!buffer || !sf_work_create(job, FOUND, SF_TEMPORARY, 0, &findings->found))
        return false;
    io_writer_open(&findings->writer, job->queues, &findings->found, 0, buffer, STREAM_BYTES);
    return true;
}

void sf_findings_close(sf_findings *findings) {
    bool flushed = io_writer_close(&findings->writer);
    (void)flushed; /* it is still open only after a failure */
    io_file_close(&findings->found);
    io_file_close(&findings->sorted);
}

bool sf_findings_add(sf_findings *findings, sf_finding finding) {
    io_writer *writer = &findings->writer;
    io_writer_put(writer, LEAD_BYTES, finding.start);
    io_writer_put(writer, findings->field_bytes, finding.length);
    io_writer_put(writer, findings->field_bytes, finding.facts[0]);
    io_writer_put(writer, findings->field_bytes, finding.facts[1]);
    return ++findings->count % BATCH != 0 || sf_alive(findings->job);
}

static void put_batch(sf_sink *sink, uint64_t first, const uint8_t *records, size_t count,
                      size_t bytes) {
    uint64_t leads[BATCH];
    uint16_t picked[BATCH + 32];
    uint8_t *chosen = sink->extra + STREAM_BYTES;
    for (size_t i = 0; i < count; i++)
        leads[i] = io_load64(records + i * bytes);
    size_t wanted = sf_sink_pick(sink, first, leads, count, picked);
    for (size_t i = 0; i < wanted; i++)
        sf_copy_record(chosen + i * bytes, records + picked[i] * bytes, bytes);
    sf_sink_put(sink, chosen, wanted);
}

static bool produce(void *state, sf_sink *sink, uint64_t task) {
    sf_findings *findings = state;
    size_t bytes = record_bytes(findings);
    uint64_t first = task * TASK_BATCHES * BATCH;
    uint64_t end = io_min(first + TASK_BATCHES * BATCH, findings->count);
    io_reader reader;
    io_reader_open(&reader, &findings->job->queues[sink->worker], &findings->found, first * bytes,
                   (end - first) * bytes, sink->extra, STREAM_BYTES);
    for (; first < end; first += BATCH) {
        size_t count = io_min(BATCH, end - first);
        const uint8_t *records = io_reader_take(&reader, count * bytes);
        if (!records)
            break;
        put_batch(sink, first, records, count, bytes);
    }
    io_reader_close(&reader);
    return sf_alive(findings->job);
}

static bool write_run(void *state, sf_run *run) {
    sf_findings *findings = state;
    size_t bytes = record_bytes(findings);
    io_writer writer;
    io_writer_open(&writer, &findings->job->queues[run->worker], &findings->sorted,
                   run->first_row * bytes, run->extra, STREAM_BYTES);
    const uint64_t *entries;
    for (size_t count; (count = sf_run_next(run, &entries)) > 0;)
        for (size_t i = 0; i < count; i++)
            sf_copy_record(io_writer_reserve(&writer, bytes),
                           sf_entry_record(run->base, entries[i]), bytes);
    return io_writer_close(&writer);
}

static bool sort_findings(sf_findings *findings) {
    sf_job *job = findings->job;
    size_t bytes = record_bytes(findings);
    sf_sort_spec sort = {.ordering = sf_ordering_by_key(LEAD_BYTES + findings->field_bytes, bytes),
                         .items = findings->count,
                         .memory = sf_working_memory(job),
                         .state = findings,
                         .tasks = io_div_up(findings->count, TASK_BATCHES * BATCH),
                         .produce = produce,
                         .producer_bytes = STREAM_BYTES + BATCH * bytes + SF_RECORD_SLACK,
                         .consume = write_run,
                         .consumer_bytes = STREAM_BYTES};
    sf_stage_begin(job, 2 * findings->count, "sort results");
    return io_file_resize(&findings->found, findings->count * bytes) &&
           sf_work_create(job, SORTED, SF_TEMPORARY, findings->count * bytes, &findings->sorted) &&
           sf_sort(job, &sort);
}

static bool report_next(const sf_findings *findings, io_reader *reader, sf_records *records,
                        sf_finding_fn report, void *state) {
    unsigned width = findings->field_bytes;
    const uint8_t *stored = io_reader_take(reader, record_bytes(findings));
    const sf_record *record = stored ? sf_records_at(records, io_load64(stored)) : NULL;
    if (!record)
        return false;
    const uint8_t *fields = stored + LEAD_BYTES;
    sf_finding finding = {
        io_load64(stored) - record->start,
        io_load_fast(fields, width),
        {io_load_fast(fields + width, width), io_load_fast(fields + 2 * width, width)}};
    return sf_received(findings->job, report(state, record->name, &finding));
}

static bool report_sorted(sf_findings *findings, sf_finding_fn report, void *state) {
    sf_job *job = findings->job;
    sf_records records = {0};
    io_reader reader = {0};
    uint8_t *buffer = sf_alloc(job, STREAM_BYTES);
    bool ok = buffer && sf_records_open(job, findings->index, &records);
    if (ok)
        io_reader_open(&reader, job->queues, &findings->sorted, 0, findings->sorted.size, buffer,
                       STREAM_BYTES);
    sf_stage_begin(job, findings->count, "report");
    for (uint64_t done = 1; ok && done <= findings->count; done++)
        ok = report_next(findings, &reader, &records, report, state) &&
             (done % BATCH != 0 || sf_advance(job, BATCH));
    io_reader_close(&reader);
    sf_records_close(&records);
    return ok;
}

bool sf_findings_report(sf_findings *findings, sf_finding_fn report, void *state) {
    return io_writer_close(&findings->writer) &&
           (findings->count == 0 ||
            (sort_findings(findings) && report_sorted(findings, report, state)));
}
