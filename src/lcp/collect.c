/* Sends the rows whose LCP is longer than a key on their way to text order. */
#include "io/stream.h"
#include "lcp/phi.h"

enum { BATCH = 1024 };

/* `sa` starts one row before `first`, and `truncated` at it. */
static size_t collect_batch(sf_phi *shared, int worker, uint64_t first, size_t count,
                            const uint8_t *sa, const uint8_t *truncated) {
    uint16_t reducible[BATCH];
    uint16_t irreducible[BATCH];
    size_t reducibles = 0;
    size_t irreducibles = 0;
    size_t code_bytes = shared->codebook.bytes;
    const uint8_t *mark = truncated + shared->codebook.mark_at;
    for (size_t i = 0; i < count; i++, mark += code_bytes) {
        uint8_t found = *mark;
        reducible[reducibles] = irreducible[irreducibles] = (uint16_t)i;
        reducibles += found == SF_LCP_REDUCIBLE;
        irreducibles += found == SF_LCP_IRREDUCIBLE;
    }
    unsigned width = shared->arrays->width;
    const sf_permute_producer positions =
        sf_permute_producer_of(&shared->by_position[SF_REDUCIBLE], worker);
    for (size_t i = 0; i < reducibles; i++) {
        uint64_t position = io_load_fast(sa + (reducible[i] + 1U) * width, width);
        io_store64(sf_permute_push(&positions, position), first + reducible[i]);
    }
    const sf_permute_producer pairs = sf_permute_producer_of(&shared->pairs.permute, worker);
    for (size_t i = 0; i < irreducibles; i++) {
        const uint8_t *above = sa + irreducible[i] * width;
        sf_push_pair(shared, &pairs, first + irreducible[i], io_load_fast(above, width),
                     io_load_fast(above + width, width));
    }
    return reducibles + irreducibles;
}

static bool collect_rows(void *state, int worker, uint64_t task, uint8_t *buffers) {
    sf_phi *phi = state;
    sf_job *job = phi->job;
    size_t width = phi->arrays->width;
    size_t code_bytes = phi->codebook.bytes;
    /* Row 0 has none above it, and is never long. */
    sf_range above =
        sf_part(phi->arrays->length - 1, task, sf_task_count(job, phi->arrays->length));
    uint64_t rows = above.to - above.from;
    io_reader sa;
    io_reader truncated;
    io_reader_open(&sa, &job->queues[worker], phi->arrays->sa, above.from * width,
                   (rows + 1) * width, buffers, phi->stream_bytes);
    io_reader_open(&truncated, &job->queues[worker], &phi->truncated, (above.from + 1) * code_bytes,
                   rows * code_bytes, buffers + phi->stream_bytes, phi->stream_bytes);
    uint64_t long_rows = 0;
    bool ok = true;
    for (uint64_t done = 0, count; ok && done < rows; done += count) {
        count = io_min(rows - done, sf_limit(job, BATCH));
        const uint8_t *positions = io_reader_peek(&sa, (count + 1) * width);
        const uint8_t *entries = io_reader_take(&truncated, count * code_bytes);
        ok = positions && entries && io_reader_take(&sa, count * width);
        if (ok)
            long_rows +=
                collect_batch(phi, worker, above.from + 1 + done, count, positions, entries);
    }
    io_reader_close(&sa);
    io_reader_close(&truncated);
    phi->long_rows += long_rows;
    return sf_advance(job, rows);
}

bool sf_collect_long_rows(sf_phi *phi) {
    sf_range tasks = sf_share(phi->job, sf_task_count(phi->job, phi->arrays->length));
    return sf_parallel_buffered(phi->job, tasks, 2 * phi->stream_bytes, collect_rows, phi);
}
