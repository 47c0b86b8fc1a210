#include "ingest/chunks.h"

#include "ingest/block_reader.h"
#include "ingest/cuts.h"

#include <inttypes.h>

#define USUAL_CHUNK (4 * SF_MIB)

/* About what one worker takes of a shared gzip file at a time. */
#define GZIP_PART (256 * SF_KIB)

/* The most that is read in search of a cut. */
#define CUT_BUFFER (1024 * SF_KIB)

/* Opening a file takes about as long as parsing this many bytes. */
#define COST_OF_FILE (8 * SF_KIB)

enum {
    MOST_FULL_CHUNKS = 1024,
    INSPECTED_FILES = 256, /* after these, only files that might be cut are looked into */
    MOST_SHARED_FILES = 256,
    GZIP_RATIO = 4,
};

typedef struct chunk_planner {
    sf_job *job;
    const sf_ingest_options *options;
    sf_input_chunks *chunks;
    uint64_t chunk_cost;
    uint64_t open_cost; /* of the last chunk, if it may take more files; else 0 */
    size_t shared_files;
    uint64_t *loads; /* the cost so far of each MPI rank */
    uint8_t *buffer; /* of CUT_BUFFER */
} chunk_planner;

bool sf_check_length(sf_job *job, const sf_ingest_options *options, uint64_t length) {
    return length <= options->max_length ||
           sf_fail(job, SUFFORGE_ERROR_INPUT,
                   "the text is longer than the %" PRIu64
                   " symbols that its width allows; give a larger --width",
                   options->max_length);
}

static uint64_t likely_bytes(const sf_input *input) {
    return input->stamp.size * (input->path[sf_without_gzip_suffix(input->path)] ? GZIP_RATIO : 1);
}

static uint64_t cost_of(const sf_job *job, const sf_input *input) {
    return likely_bytes(input) + sf_limit(job, COST_OF_FILE);
}

static sf_input_chunk *add_chunk(chunk_planner *plan, size_t file, uint64_t cost,
                                 bool on_first_rank) {
    int mpi_rank = 0;
    for (int other = 1; !on_first_rank && other < plan->job->mpi_ranks; other++)
        if (plan->loads[other] < plan->loads[mpi_rank])
            mpi_rank = other;
    plan->loads[mpi_rank] += cost;
    plan->open_cost = 0;
    sf_input_chunk *chunk = &plan->chunks->items[plan->chunks->count++];
    *chunk = (sf_input_chunk){.files = {file, file + 1}, .mpi_rank = mpi_rank};
    return chunk;
}

static void add_whole_file(chunk_planner *plan, size_t file) {
    const sf_input *input = plan->chunks->inputs.files[file];
    uint64_t cost = cost_of(plan->job, input);
    if (input->type == SF_INPUT_PIPE) {
        add_chunk(plan, file, plan->chunk_cost, true);
        return;
    }
    if (plan->open_cost == 0 || plan->open_cost + cost > plan->chunk_cost)
        add_chunk(plan, file, 0, false);
    sf_input_chunk *chunk = &plan->chunks->items[plan->chunks->count - 1];
    chunk->files.to = file + 1;
    plan->loads[chunk->mpi_rank] += cost;
    plan->open_cost += cost;
}

/* Sharing pays if it keeps as many workers busy as taking a file each would. */
static bool is_worth_sharing(const chunk_planner *plan, const sf_input *input) {
    uint64_t parts = input->stamp.size / sf_limit(plan->job, GZIP_PART);
    return parts >= 4 && parts >= io_min((uint64_t)plan->job->threads,
                                         plan->chunks->input_bytes / input->stamp.size);
}

static void add_gzip_file(chunk_planner *plan, size_t file) {
    const sf_input *input = plan->chunks->inputs.files[file];
    if (plan->shared_files == MOST_SHARED_FILES || !is_worth_sharing(plan, input)) {
        add_whole_file(plan, file);
        return;
    }
    plan->shared_files++;
    uint64_t cost = cost_of(plan->job, input);
    sf_input_chunk *first = add_chunk(plan, file, cost, false);
    first->shared_by = io_div_up(cost, plan->chunk_cost);
    for (size_t i = 1; i < first->shared_by; i++)
        plan->chunks->items[plan->chunks->count++] =
            (sf_input_chunk){.bytes = {.from = i}, .mpi_rank = first->mpi_rank};
    plan->chunks->has_shared = true;
}

static void add_range(chunk_planner *plan, size_t file, sf_input_kind kind, sf_range bytes) {
    sf_input_chunk *chunk = add_chunk(plan, file, bytes.to - bytes.from, false);
    chunk->kind = kind;
    chunk->bytes = bytes;
    chunk->sized = kind.format == SUFFORGE_FORMAT_RAW;
    if (chunk->sized)
        chunk->sizes.symbols = bytes.to - bytes.from + (bytes.from == 0);
}

/* Moves `*cut` to the next line or record of FASTQ, or to the end of `within` if none is near. */
static bool move_cut(chunk_planner *plan, io_source *source, bool is_fastq, sf_range within,
                     uint64_t *cut) {
    size_t step = 0;
    for (size_t bytes = 4 * SF_KIB, got;
         step == 0 && bytes <= (is_fastq ? CUT_BUFFER : SF_HEAD_BYTES); bytes *= 4) {
        io_source_select(source, *cut, io_min(*cut + bytes, within.to));
        if (!io_source_read(source, plan->buffer, bytes, &got))
            return false;
        const uint8_t *newline = memchr(plan->buffer, '\n', got);
        if (newline)
            step = is_fastq ? sf_guess_fastq_cut(plan->buffer, got)
                            : (size_t)(newline - plan->buffer) + 1;
        if (got < bytes)
            break;
    }
    *cut = step > 0 ? *cut + step : within.to;
    return true;
}

/* Cuts only inside `within`, which ends with the file. */
static bool add_ranges(chunk_planner *plan, size_t file, io_source *source, sf_input_kind kind,
                       sf_range within) {
    uint64_t from = 0;
    for (uint64_t aim = within.from + plan->chunk_cost; aim < within.to; aim += plan->chunk_cost) {
        uint64_t cut = aim;
        if (kind.format != SUFFORGE_FORMAT_RAW &&
            !move_cut(plan, source, kind.format == SUFFORGE_FORMAT_FASTQ, within, &cut))
            return false;
        if (cut > from && cut < within.to) {
            add_range(plan, file, kind, (sf_range){from, cut});
            from = cut;
        }
    }
    add_range(plan, file, kind, (sf_range){from, within.to});
    return true;
}

static bool add_inspected_file(chunk_planner *plan, size_t file, io_source *source) {
    const sf_input *input = plan->chunks->inputs.files[file];
    sf_input_head head = {.name = input->path, .data = plan->buffer, .is_for_build = true};
    sf_input_kind kind;
    if (!io_source_read(source, plan->buffer, SF_HEAD_BYTES, &head.bytes))
        return false;
    if (io_is_gzip(head.data, head.bytes)) {
        add_gzip_file(plan, file);
        return true;
    }
    if (!sf_detect_format(plan->job, plan->options->format, &head, &kind))
        return false;
    bool raw = kind.format == SUFFORGE_FORMAT_RAW;
    size_t first = raw ? 0 : sf_first_content(&head, kind.encoding, kind.format);
    bool by_lines = (kind.format != SUFFORGE_FORMAT_FASTQ || plan->chunks->cuts_fastq) &&
                    kind.encoding == SF_UTF8;
    if (raw && head.bytes == io_min(input->stamp.size, SF_HEAD_BYTES))
        plan->chunks->least_length += input->stamp.size + 1;
    if (input->stamp.size > plan->chunk_cost && first < head.bytes && (raw || by_lines))
        return add_ranges(plan, file, source, kind, (sf_range){first, input->stamp.size});
    add_whole_file(plan, file);
    return true;
}

static bool add_file(chunk_planner *plan, size_t file) {
    const sf_input *input = plan->chunks->inputs.files[file];
    if (input->type == SF_INPUT_PIPE ||
        (file >= INSPECTED_FILES && input->stamp.size <= plan->chunk_cost)) {
        add_whole_file(plan, file);
        return true;
    }
    io_source source;
    bool ok = sf_open_uncounted(plan->job, input->path, &source) &&
              add_inspected_file(plan, file, &source);
    io_source_close(&source);
    return ok;
}

/* Sums up the inputs, and returns how many chunks they can need at most. */
static size_t sum_up_inputs(chunk_planner *plan) {
    sf_input_chunks *chunks = plan->chunks;
    uint64_t cost = 0;
    size_t pipes = 0;
    for (size_t file = 0; file < chunks->inputs.count; file++) {
        const sf_input *input = chunks->inputs.files[file];
        chunks->input_bytes += input->stamp.size;
        chunks->likely_length += likely_bytes(input);
        pipes += input->type == SF_INPUT_PIPE;
        cost += cost_of(plan->job, input);
    }
    plan->chunk_cost = io_max(sf_limit(plan->job, USUAL_CHUNK), io_div_up(cost, MOST_FULL_CHUNKS));
    /* Any two neighbours cost more than a chunk, but next to a pipe, a shared file or a file's last
     * range. */
    size_t alone = pipes + io_min(chunks->inputs.count, MOST_SHARED_FILES);
    return 3 * io_div_up(cost, plan->chunk_cost) + 2 * alone + 1;
}

bool sf_input_chunks_plan(sf_job *job, const sf_ingest_options *options, sf_input_chunks *chunks) {
    chunk_planner plan = {.job = job, .options = options, .chunks = chunks};
    *chunks = (sf_input_chunks){.inputs = chunks->inputs, .cuts_fastq = chunks->cuts_fastq};
    chunks->items = sf_alloc(job, sum_up_inputs(&plan) * sizeof *chunks->items);
    size_t mark = sf_mark(job);
    plan.buffer = sf_alloc(job, CUT_BUFFER);
    plan.loads = sf_alloc(job, (size_t)job->mpi_ranks * sizeof *plan.loads);
    bool ok = chunks->items && plan.buffer && plan.loads;
    if (ok)
        memset(plan.loads, 0, (size_t)job->mpi_ranks * sizeof *plan.loads);
    for (size_t file = 0; ok && file < chunks->inputs.count; file++)
        ok = add_file(&plan, file);
    sf_release(job, mark);
    chunks->least_length -= chunks->least_length > 0;
    return ok && sf_check_length(job, options, chunks->least_length);
}
