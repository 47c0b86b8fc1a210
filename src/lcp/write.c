/* Writes the LCP array and the branching symbols: short values from the truncated LCP array, long
 * ones from the permute back to row order. */
#include "index/text_order.h"
#include "io/folder.h"
#include "io/stream.h"
#include "lcp/phi.h"
#include "lcp/truncated.h"

enum { BATCH = 1024 };

typedef struct lcp_output {
    sf_phi *phi;
    io_file *lcp, *branch;
    uint64_t room; /* for this process's part of them and its scratch */
    _Atomic uint64_t written;
    const uint32_t *decoding;
} lcp_output;

/* Less than usual if the disk is nearly full. */
static uint64_t room_for(const sf_phi *phi, const io_file *lcp) {
    const io_scratch *scratch = &phi->job->scratch;
    uint64_t processes = (uint64_t)phi->job->mpi_ranks;
    uint64_t usual = sf_write_disk(phi->arrays);
    uint64_t spare = io_min(io_free_space(lcp->path) / 2, usual) / processes;
    return io_min(usual / processes, (uint64_t)scratch->held * scratch->page_bytes + spare);
}

static bool write_window(void *opaque, sf_window *window) {
    lcp_output *state = opaque;
    sf_phi *phi = state->phi;
    sf_job *job = phi->job;
    io_queue *queue = &job->queues[window->worker];
    unsigned width = phi->arrays->width;
    const sf_codebook *book = &phi->codebook;
    size_t bytes = phi->stream_bytes;
    uint64_t first = window->positions.from;
    size_t rows = window->positions.to - first;
    io_reader truncated;
    io_writer lcp;
    io_writer branch;
    /* The outputs grow into the space that scratch gives up. */
    uint64_t adding = rows * (width + SF_BRANCH_BYTES);
    uint64_t written = atomic_fetch_add(&state->written, adding) + adding;
    io_scratch_trim(&job->scratch, state->room - io_min(written, state->room));
    io_reader_open(&truncated, queue, &phi->truncated, first * book->bytes, rows * book->bytes,
                   window->extra, bytes);
    io_writer_open(&lcp, queue, state->lcp, first * width, window->extra + bytes, bytes);
    io_writer_open(&branch, queue, state->branch, first * SF_BRANCH_BYTES,
                   window->extra + 2 * bytes, bytes);
    const uint64_t *matches = sf_scatter_words(&phi->by_row, window);
    if (first == 0) /* Row 0 has nothing above it, and starts with the least symbol. */
        io_store64(window->slots, (uint64_t)sf_alphabet_of(job, phi->arrays).byte_of[0] << 8);
    uint8_t decoded[BATCH * SF_TRUNCATED_LCP_BYTES + IO_STREAM_SLACK];
    bool ok = sf_alive(job);
    for (size_t done = 0; ok && done < rows; done += BATCH) {
        size_t count = io_min(rows - done, BATCH);
        const uint8_t *codes = io_reader_take(&truncated, count * book->bytes);
        const uint8_t *entries =
            codes ? sf_decode_truncated(book, state->decoding, codes, count, decoded) : NULL;
        uint8_t *lengths = io_writer_reserve(&lcp, count * width);
        uint8_t *symbols = io_writer_reserve(&branch, count * SF_BRANCH_BYTES);
        ok = entries != NULL;
        if (ok)
            sf_merge_truncated(job->tier, entries, matches + done, count, width, lengths, symbols);
    }
    io_reader_close(&truncated);
    ok &= io_writer_close(&lcp);
    ok &= io_writer_close(&branch);
    return ok && sf_advance(job, rows);
}

bool sf_write_lcp(sf_phi *phi, io_file *lcp, io_file *branch) {
    lcp_output state = {
        phi, lcp, branch, room_for(phi, lcp), 0, sf_decoding_table(phi->job, &phi->codebook)};
    return state.decoding && sf_permute_drain(&phi->by_row, 1, write_window, &state);
}
