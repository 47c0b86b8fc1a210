#include "extsort/sort_file.h"

#include "extsort/sort.h"
#include "io/stream.h"

#define STREAM_BYTES SF_MIB

enum { BATCH = 1024, TASK_BATCHES = 256 };

typedef struct file_sort {
    sf_job *job;
    io_file *from, *to;
    size_t record_bytes;
    uint64_t count;
} file_sort;

static void put_batch(sf_sink *sink, uint64_t first, const uint8_t *records, size_t count,
                      size_t bytes) {
    uint64_t prefixes[BATCH];
    uint16_t picked[BATCH + 32];
    uint8_t *chosen = sink->extra + STREAM_BYTES;
    for (size_t i = 0; i < count; i++)
        prefixes[i] = io_load64(records + i * bytes);
    size_t wanted = sf_sink_pick(sink, first, prefixes, count, picked);
    for (size_t i = 0; i < wanted; i++)
        sf_copy_record(chosen + i * bytes, records + picked[i] * bytes, bytes);
    sf_sink_put(sink, chosen, wanted);
}

static bool produce(void *state, sf_sink *sink, uint64_t task) {
    const file_sort *self = state;
    size_t bytes = self->record_bytes;
    uint64_t first = task * TASK_BATCHES * BATCH;
    uint64_t end = io_min(first + TASK_BATCHES * BATCH, self->count);
    io_reader reader;
    io_reader_open(&reader, &self->job->queues[sink->worker], self->from, first * bytes,
                   (end - first) * bytes, sink->extra, STREAM_BYTES);
    for (; first < end; first += BATCH) {
        size_t count = io_min(BATCH, end - first);
        const uint8_t *records = io_reader_take(&reader, count * bytes);
        if (!records)
            break;
        put_batch(sink, first, records, count, bytes);
    }
    io_reader_close(&reader);
    return sf_alive(self->job);
}

static bool write_run(void *state, sf_run *run) {
    const file_sort *self = state;
    size_t bytes = self->record_bytes;
    io_writer writer;
    io_writer_open(&writer, &self->job->queues[run->worker], self->to, run->first_row * bytes,
                   run->extra, STREAM_BYTES);
    const uint64_t *entries;
    for (size_t count; (count = sf_run_next(run, &entries)) > 0;)
        for (size_t i = 0; i < count; i++)
            sf_copy_record(io_writer_reserve(&writer, bytes),
                           sf_entry_record(run->base, entries[i]), bytes);
    return io_writer_close(&writer);
}

bool sf_sort_file(sf_job *job, sf_ordering ordering, io_file *from, io_file *to) {
    size_t bytes = ordering.record_bytes;
    file_sort self = {job, from, to, bytes, from->size / bytes};
    sf_sort_spec sort = {.ordering = ordering,
                         .items = self.count,
                         .memory = sf_working_memory(job),
                         .state = &self,
                         .tasks = io_div_up(self.count, TASK_BATCHES * BATCH),
                         .produce = produce,
                         .producer_bytes = STREAM_BYTES + BATCH * bytes + SF_RECORD_SLACK,
                         .consume = write_run,
                         .consumer_bytes = STREAM_BYTES};
    return sf_sort(job, &sort);
}
