#include "reorder/result.h"

#include "reorder/family.h"
#include "runtime/work.h"

#include <stdlib.h>

/* At the end of a slice all threads wait for the last one, and then for the disk. So a slice gives
 * each of them about a second's work at least. */
#define MOST_SLICES 8
#define LEAST_THREAD_ROWS ((size_t)1 << 26)

static const char *const FILE_NAMES[SF_COLUMNS] = {"sa", "lcp", "branch"};
static const char ROWS_DONE[] = "reorder.rows-done";

typedef struct sf_result_writer {
    sf_rows buffers[SF_RESULT_BUFFERS];
    io_ticket tickets[SF_RESULT_BUFFERS];
    unsigned turn;
} writer;

bool sf_result_alloc(sf_result *result, size_t count) {
    sf_job *job = result->task->job;
    result->buffer_rows = count;
    for (int worker = 0; worker < job->threads; worker++)
        for (unsigned turn = 0; turn < SF_RESULT_BUFFERS; turn++)
            if (!sf_rows_alloc(job, &result->writers[worker].buffers[turn], count,
                               result->task->source->width))
                return false;
    return true;
}

bool sf_result_claim(sf_result *result, int worker, uint64_t first, sf_result_buffer *buffer) {
    writer *own = &result->writers[worker];
    own->turn = (own->turn + 1) % SF_RESULT_BUFFERS;
    /* Each column starts at the same offset in a page as in its file, for direct I/O. */
    sf_rows rows = own->buffers[own->turn];
    for (unsigned column = 0; column < SF_COLUMNS; column++)
        rows.at[column] += first * sf_column_bytes(column, result->task->source->width) % IO_ALIGN;
    *buffer = (sf_result_buffer){rows, first, worker, own->turn};
    return io_queue_wait(&result->task->job->queues[worker], &own->tickets[own->turn]);
}

bool sf_result_write(sf_result *result, const sf_result_buffer *buffer, sf_range rows) {
    const sf_reordering *task = result->task;
    io_ticket *ticket = &result->writers[buffer->worker].tickets[buffer->turn];
    for (unsigned column = 0; column < task->columns; column++) {
        size_t bytes = sf_column_bytes(column, task->source->width);
        io_queue_write(&task->job->queues[buffer->worker], ticket, &result->files[column],
                       buffer->rows.at[column] + (rows.from - buffer->first) * bytes,
                       (rows.to - rows.from) * bytes, rows.from * bytes);
    }
    return sf_advance(task->job, rows.to - rows.from);
}

bool sf_result_fill(sf_result *result, int worker, sf_range rows, sf_fill_fn fill, void *state) {
    size_t most = result->buffer_rows;
    for (sf_range part = {.to = rows.from}; part.to < rows.to;) {
        part = (sf_range){part.to, io_min(part.to - part.to % most + most, rows.to)};
        sf_result_buffer buffer;
        if (!sf_result_claim(result, worker, part.from, &buffer) ||
            !fill(state, buffer.rows, part) || !sf_result_write(result, &buffer, part))
            return false;
    }
    return true;
}

static bool finish_writes(sf_result *result) {
    sf_job *job = result->task->job;
    bool ok = true;
    for (int worker = 0; worker < job->threads; worker++)
        for (unsigned turn = 0; turn < SF_RESULT_BUFFERS; turn++)
            ok &= io_queue_wait(&job->queues[worker], &result->writers[worker].tickets[turn]);
    return ok;
}

static bool checkpoint(sf_result *result, uint64_t done) {
    const sf_reordering *task = result->task;
    for (unsigned column = 0; column < task->columns; column++) {
        io_file *file = &result->files[column];
        uint64_t bytes = done * sf_column_bytes(column, task->source->width);
        if (done < task->source->length ? !sf_work_keep_prefix(task->job, file, bytes)
                                        : !sf_work_keep(task->job, file))
            return false;
    }
    return sf_source_sums_keep(task, false) && sf_work_set(task->job, ROWS_DONE, done) &&
           sf_work_commit(task->job);
}

/* The same on every MPI rank. 0 on failure. */
static uint64_t slice_rows(sf_job *job, uint64_t length) {
    uint64_t threads = (uint64_t)job->threads;
    if (!sf_combine(job, SF_SUM, &threads, 1))
        return 0;
    uint64_t least = 4 * sf_limit(job, threads * LEAST_THREAD_ROWS / 4);
    return io_div_up(length + 1, io_min(io_max(length / least, 1), MOST_SLICES));
}

static bool fill_slices(sf_result *result, sf_slice_fn fill, void *state) {
    sf_job *job = result->task->job;
    uint64_t length = result->task->source->length;
    uint64_t step = slice_rows(job, length);
    uint64_t done = sf_work_value(job, ROWS_DONE);
    if (step == 0)
        return false;
    sf_stage_begin(job, length - done, "write rows");
    do {
        sf_range slice = {done, io_min(done + step, length)};
        size_t mark = sf_mark(job);
        bool ok = length == 0 || fill(state, result, &slice);
        ok &= finish_writes(result);
        sf_release(job, mark);
        done = slice.to;
        if (!ok || !checkpoint(result, done))
            return false;
    } while (done < length);
    return true;
}

/* Writes to space that is reserved do not wait for each other in the file system. */
static bool create_column(const sf_reordering *task, unsigned column, io_file *file) {
    uint64_t bytes = task->source->length * sf_column_bytes(column, task->source->width);
    return sf_work_create(task->job, FILE_NAMES[column], SF_OUTPUT, bytes, file) &&
           (task->job->mpi_rank > 0 || io_file_reserve(file, 0, bytes));
}

bool sf_result_make(const sf_reordering *task, sf_slice_fn fill, void *state) {
    sf_job *job = task->job;
    sf_result result = {task, .writers = sf_calloc(job, (size_t)job->threads, sizeof(writer))};
    bool ok = result.writers != NULL;
    for (unsigned column = 0; ok && column < io_min(task->columns, SF_COLUMNS); column++)
        ok = create_column(task, column, &result.files[column]);
    ok = ok && fill_slices(&result, fill, state);
    for (unsigned column = 0; column < SF_COLUMNS; column++)
        ok &= io_file_close(&result.files[column]);
    free(result.writers);
    return ok;
}

bool sf_result_forget(sf_job *job) {
    for (unsigned column = 0; column < SF_COLUMNS; column++)
        sf_work_drop(job, FILE_NAMES[column]);
    return sf_work_set(job, ROWS_DONE, 0);
}

uint16_t sf_first_branch(const sf_reordering *task) {
    unsigned code = 0;
    while (code < UINT8_MAX && task->source->counts[task->order->symbol[code]] == 0)
        code++;
    return sf_branch_of(SF_END_KEY, task->order->symbol[code]);
}
