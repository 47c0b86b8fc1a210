#include "suffix_sort/blockwise/blockwise.h"

#include "io/stream.h"
#include "runtime/parallel.h"
#include "runtime/work.h"
#include "suffix_sort/blockwise/rounds.h"
#include "suffix_sort/blockwise/sample.h"

/* Values of the checkpoint: sf_rows_done. */
#define ROWS_DONE "blockwise.rows"
#define LAST_SUFFIX "blockwise.last"

enum { SA, LCP, BRANCH, ARRAYS };
static const char *const NAMES[ARRAYS] = {"sa", "lcp", "branch"};

/* One worker's. They stay open through a round, so that it sorts while they write. */
typedef struct writers {
    _Alignas(64) io_writer of[ARRAYS];
    uint8_t *buffers;
} writers;

typedef struct output {
    sf_job *job;
    uint64_t length;
    size_t stream_bytes;
    unsigned arrays; /* 1 without the LCP array */
    unsigned widths[ARRAYS];
    io_file files[ARRAYS];
    writers *writers;
} output;

IO_INLINE void store_fields(uint8_t *out, const uint64_t *words, size_t count, unsigned shift,
                            unsigned width) {
    for (size_t i = 0; i < count; i++)
        io_store(out + i * width, width, words[i] >> shift);
}

static void store_branches(uint8_t *out, const uint64_t *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint16_t branch = (uint16_t)entries[i];
        memcpy(out + i * SF_BRANCH_BYTES, &branch, SF_BRANCH_BYTES);
    }
}

static void write_array(const output *self, unsigned array, io_writer *writer,
                        const sf_bucket *bucket) {
    unsigned width = self->widths[array];
    size_t piece = io_stream_piece(self->stream_bytes) / 4 / width;
    for (size_t done = 0; done < bucket->count; done += piece) {
        size_t count = io_min(piece, bucket->count - done);
        uint8_t *out = io_writer_reserve(writer, count * width);
        if (array == SA)
            SF_BY_WIDTH(width, store_fields, out, bucket->positions + done, count, 0);
        else if (array == LCP)
            SF_BY_WIDTH(width, store_fields, out, bucket->entries + done, count,
                        SF_ENTRY_LCP_SHIFT);
        else
            store_branches(out, bucket->entries + done, count);
    }
}

static bool write_bucket(void *state, int worker, uint64_t first_row, const sf_bucket *bucket) {
    output *self = state;
    writers *mine = &self->writers[worker];
    for (unsigned array = 0; array < self->arrays; array++) {
        io_writer *writer = &mine->of[array];
        uint64_t offset = first_row * self->widths[array];
        if (writer->queue)
            io_writer_seek(writer, offset);
        else
            io_writer_open(writer, &self->job->queues[worker], &self->files[array], offset,
                           mine->buffers + array * self->stream_bytes, self->stream_bytes);
        write_array(self, array, writer, bucket);
    }
    return true;
}

static void close_writers(void *state, int worker) {
    const output *self = state;
    for (unsigned array = 0; array < self->arrays; array++)
        sf_succeeded(self->job, io_writer_close(&self->writers[worker].of[array]));
}

static bool commit_rows(void *state, sf_rows_done done) {
    output *self = state;
    sf_job *job = self->job;
    bool whole = done.count == self->length;
    bool ok = sf_on_workers(job, close_writers, self);
    for (unsigned array = 0; ok && array < self->arrays; array++)
        ok = whole
                 ? sf_work_keep(job, &self->files[array])
                 : sf_work_keep_prefix(job, &self->files[array], done.count * self->widths[array]);
    return ok && sf_work_set(job, ROWS_DONE, whole ? 0 : done.count) &&
           sf_work_set(job, LAST_SUFFIX, whole ? 0 : done.last) && (whole || sf_work_commit(job));
}

static bool open_output(output *self) {
    sf_job *job = self->job;
    self->writers = sf_alloc(job, (size_t)job->threads * sizeof *self->writers);
    bool ok = self->writers != NULL;
    for (int worker = 0; ok && worker < job->threads; worker++) {
        self->writers[worker] = (writers){.buffers = sf_alloc(job, ARRAYS * self->stream_bytes)};
        ok = self->writers[worker].buffers != NULL;
    }
    for (unsigned array = 0; ok && array < io_min(self->arrays, ARRAYS); array++)
        ok = sf_work_create(job, NAMES[array], SF_OUTPUT, self->length * self->widths[array],
                            &self->files[array]);
    return ok;
}

static bool write_rows(sf_job *job, const sf_blockwise_plan *plan, const sf_resident *resident,
                       unsigned width) {
    output self = {.job = job,
                   .length = resident->text.length,
                   .stream_bytes = plan->stream_bytes,
                   .arrays = resident->lcp ? ARRAYS : 1,
                   .widths = {width, width, SF_BRANCH_BYTES}};
    uint64_t rows = sf_work_value(job, ROWS_DONE);
    sf_rows_done done = {rows, rows > 0 ? sf_work_value(job, LAST_SUFFIX) : SF_NO_SUFFIX};
    sf_stage_begin(job, self.length, "sort suffixes");
    bool ok = open_output(&self);
    if (ok) {
        ok = sf_advance(job, rows / (uint64_t)job->mpi_ranks) &&
             sf_sort_in_rounds(job, plan, resident, done,
                               &(sf_bucket_consumer){&self, write_bucket, commit_rows});
        ok &= sf_on_workers(job, close_writers, &self);
    }
    for (unsigned array = 0; array < self.arrays; array++)
        ok &= io_file_close(&self.files[array]);
    return ok && sf_work_commit(job);
}

static bool load_resident(sf_job *job, const sf_blockwise_plan *plan, const sf_arrays *arrays,
                          sf_resident *resident) {
    *resident = (sf_resident){.match = sf_matcher_for(job, sf_alphabet_of(job, arrays).bits),
                              .deep = sf_deep_for(plan->period),
                              .longest_lcp = plan->longest_lcp};
    sf_long_cover_init(&resident->cover, plan->period);
    resident->sample_size = (uint32_t)sf_sample_number(&resident->cover, arrays->length);
    sf_add_fact(job, "period", plan->period);
    sf_stage_begin(job, arrays->length * (uint64_t)job->mpi_ranks, "pack text");
    return sf_packed_text_load(&resident->text, job, arrays, resident->deep, plan->stream_bytes);
}

bool sf_blockwise_sort(sf_job *job, const sf_blockwise_plan *plan, const sf_arrays *arrays,
                       bool with_lcp) {
    size_t mark = sf_mark(job);
    sf_resident *resident = sf_alloc(job, sizeof *resident);
    bool ok = resident && load_resident(job, plan, arrays, resident) &&
              sf_sort_sample(job, plan, resident, with_lcp) &&
              write_rows(job, plan, resident, arrays->width);
    sf_release(job, mark);
    return ok;
}

bool sf_blockwise_abandon(sf_job *job) {
    if (sf_work_value(job, ROWS_DONE) == 0)
        return true;
    for (unsigned array = 0; array < ARRAYS; array++)
        sf_work_drop(job, NAMES[array]);
    return sf_work_set(job, ROWS_DONE, 0) && sf_work_set(job, LAST_SUFFIX, 0) &&
           sf_work_commit(job);
}
