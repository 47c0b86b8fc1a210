#include "reorder/copy.h"

#include "reorder/result.h"

#define WINDOW ((size_t)1 << 16)

typedef struct copying {
    sf_result *result;
    sf_range rows;
    size_t window;
    sf_rows *buffers;
} copying;

static bool copy_window(void *state, sf_rows to, sf_range rows) {
    sf_row_reader *reader = state;
    size_t count = rows.to - rows.from;
    sf_rows from;
    if (!sf_row_reader_peek(reader, count, &from))
        return false;
    for (unsigned column = 0; column < SF_COLUMNS; column++)
        if (from.at[column])
            memcpy(to.at[column], from.at[column],
                   count * sf_column_bytes(column, reader->source->width));
    sf_row_reader_skip(reader, count);
    return true;
}

static bool copy_part(void *state, int worker, uint64_t number) {
    const copying *all = state;
    const sf_reordering *task = all->result->task;
    sf_range rows = sf_thread_part(task->job, all->rows, number);
    sf_row_reader reader;
    sf_row_reader_open(&reader, &task->job->queues[worker], task->source, rows,
                       all->buffers[worker], all->window);
    bool ok = sf_result_fill(all->result, worker, rows, copy_window, &reader);
    sf_row_reader_close(&reader);
    return ok;
}

static bool copy_slice(void *state, sf_result *result, sf_range *slice) {
    (void)state;
    sf_job *job = result->task->job;
    copying all = {result, *slice, sf_limit(job, WINDOW),
                   sf_alloc(job, (size_t)job->threads * sizeof *all.buffers)};
    bool ok = all.buffers && sf_result_alloc(result, all.window);
    for (int worker = 0; ok && worker < job->threads; worker++)
        ok = sf_row_reader_alloc(job, &all.buffers[worker], all.window, result->task->source);
    return ok && sf_each_thread_part(job, copy_part, &all);
}

bool sf_reorder_copy(const sf_reordering *task) {
    return sf_result_make(task, copy_slice, NULL);
}
