#include "lcp/lcp.h"

#include "lcp/phi.h"
#include "runtime/work.h"

/* The rest is for a block of the text: the larger that is, the less often the text is read. */
static size_t results_memory(const sf_phi *phi) {
    return phi->memory / 4;
}

static bool collect(sf_phi *phi) {
    sf_job *job = phi->job;
    uint64_t length = phi->arrays->length;
    size_t reducible_memory = phi->memory / 2;
    sf_permute *reducible = &phi->by_position[SF_REDUCIBLE];
    sf_permute_spec by_position = {.positions = length,
                                   .records = length,
                                   .payload_bytes = phi->row_bytes,
                                   .fill_memory = reducible_memory,
                                   .drain_memory = phi->memory / 2,
                                   .slot_bytes = sf_extend_slot_bytes(phi),
                                   .table_margin = 64,
                                   .is_sparse = true};
    sf_stage_begin(job, length, "lcp: collect long rows");
    return sf_permute_open(reducible, job, &by_position) &&
           sf_pairs_open(
               phi, phi->memory - reducible_memory - (size_t)job->threads * 2 * phi->stream_bytes,
               phi->memory - results_memory(phi)) &&
           sf_collect_long_rows(phi) && sf_permute_seal(&phi->pairs.permute) &&
           sf_permute_seal(reducible);
}

static bool compare(sf_phi *phi) {
    const sf_bucket_store *pairs = &phi->pairs.permute.store;
    uint64_t count = pairs->starts[pairs->bucket_count];
    size_t result_bytes = phi->row_bytes + phi->match_bytes + SF_BRANCH_BYTES;
    sf_permute *compared = &phi->by_position[SF_COMPARED];
    sf_stage_begin(phi->job, count, "lcp: compare");
    return sf_permute_open_channel(compared, phi->by_position, result_bytes, count,
                                   results_memory(phi)) &&
           sf_compare_pairs(phi) && sf_permute_seal(compared);
}

static bool extend(sf_phi *phi) {
    sf_job *job = phi->job;
    uint64_t rows = phi->long_rows;
    uint64_t longest = phi->longest;
    if (!sf_combine(job, SF_SUM, &rows, 1) || !sf_combine(job, SF_MAX, &longest, 1))
        return false;
    sf_permute_spec by_row = {.positions = phi->arrays->length,
                              .records = rows,
                              .payload_bytes = SF_BRANCH_BYTES + sf_field_bytes(job, longest),
                              .fill_memory = phi->memory / 2,
                              .drain_memory = phi->memory - SF_DECODING_TABLE_BYTES,
                              .slot_bytes = SF_WRITE_SLOT_BYTES,
                              .extra_bytes = SF_WRITE_STREAMS * phi->stream_bytes};
    sf_stage_begin(job, phi->arrays->length, "lcp: extend matches");
    return sf_permute_open(&phi->by_row, job, &by_row) && sf_extend_matches(phi) &&
           sf_permute_seal(&phi->by_row);
}

static bool fill(sf_job *job, const sf_arrays *arrays, io_file *lcp, io_file *branch) {
    size_t mark = sf_mark(job);
    size_t memory = sf_working_memory(job);
    sf_phi phi = {.job = job,
                  .arrays = arrays,
                  .memory = memory,
                  .stream_bytes = sf_stream_bytes(job, memory),
                  .row_bytes = sf_field_bytes(job, arrays->length - 1),
                  .match_bytes = sf_field_bytes(job, 2 * arrays->length - 1)};
    bool ok = sf_truncated_open(job, arrays, &phi.codebook, &phi.truncated) && collect(&phi) &&
              compare(&phi) && extend(&phi);
    if (ok)
        sf_stage_begin(job, arrays->length, "lcp: write");
    ok = ok && sf_write_lcp(&phi, lcp, branch);
    sf_permute_close(&phi.by_row);
    sf_permute_close(&phi.by_position[SF_COMPARED]);
    sf_permute_close(&phi.pairs.permute);
    sf_permute_close(&phi.by_position[SF_REDUCIBLE]);
    io_file_close(&phi.truncated);
    sf_release(job, mark);
    return ok;
}

bool sf_build_lcp(sf_job *job, const sf_arrays *arrays, sf_lcp_names names) {
    if (sf_work_has(job, names.lcp))
        return true;
    uint64_t length = arrays->length;
    sf_place place = names.temporary ? SF_TEMPORARY : SF_OUTPUT;
    io_file lcp = {0};
    io_file branch = {0};
    sf_job_plan(job, length);
    bool ok = (length == 0 || sf_work_has(job, SF_TRUNCATED_LCP_FILE) ||
               sf_gather_truncated_lcp(job, arrays)) &&
              sf_work_create(job, names.lcp, place, length * arrays->width, &lcp) &&
              sf_work_create(job, names.branch, place, length * SF_BRANCH_BYTES, &branch) &&
              (length == 0 || fill(job, arrays, &lcp, &branch)) && sf_work_keep(job, &lcp) &&
              sf_work_keep(job, &branch);
    ok &= io_file_close(&lcp);
    ok &= io_file_close(&branch);
    sf_work_drop(job, SF_TRUNCATED_LCP_FILE);
    return ok && sf_work_commit(job);
}

/* At worst the keys had two whole words, and every row is compared. */
uint64_t sf_lcp_disk(const sf_job *job, const sf_arrays *arrays) {
    sf_alphabet alphabet = sf_alphabet_of(job, arrays);
    unsigned code_bytes = sf_codebook_for(arrays, 2 * (64 / alphabet.bits)).bytes;
    uint64_t length = arrays->length;
    uint64_t results = sf_field_bytes(job, length / 64) + sf_field_bytes(job, length) +
                       sf_field_bytes(job, 2 * length) + SF_BRANCH_BYTES;
    return length * code_bytes + io_max(length * results, sf_write_disk(arrays));
}
