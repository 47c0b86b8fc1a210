/* The files of links, and the checkpoint between the scan and the transform. */
#include "reorder/linked.h"

#include "reorder/reorder.h"
#include "runtime/work_mapped.h"

static const char *const NAMES[SF_LINK_FILES] = {SF_NEXT_NAME, SF_TAIL_NAME, SF_LINK_LCP_NAME};

static unsigned lcp_entry_bytes(const sf_arrays *source) {
    return io_bytes_for(source->length) + SF_BRANCH_BYTES;
}

size_t sf_link_bytes(const sf_arrays *source) {
    return 2 * source->width + lcp_entry_bytes(source);
}

static bool create_files(sf_links *links) {
    sf_job *job = links->task->job;
    for (unsigned i = 0; i < SF_LINK_FILES; i++)
        if (!sf_work_create_mapped(
                job, NAMES[i],
                links->task->keep_links && i != SF_LINK_LCP ? SF_OUTPUT : SF_TEMPORARY,
                links->task->source->length * links->widths[i], &links->files[i]))
            return false;
    return true;
}

/* The transform needs no TAIL, so that stays only if it is an output. */
static bool discard_tail(sf_links *links) {
    sf_work_drop(links->task->job, SF_TAIL_NAME);
    return io_file_close(&links->files[SF_TAIL]);
}

/* A link may be stored many times, so the checksums are taken once the files are final. */
static bool keep_files(sf_links *links) {
    sf_job *job = links->task->job;
    const sf_arrays *source = links->task->source;
    bool keeps_tail = links->task->keep_links;
    size_t row_bytes = sf_link_bytes(source) - (keeps_tail ? 0 : source->width);
    sf_stage_begin(job, source->length * row_bytes, "checksum links");
    if (!sf_work_keep_mapped(job, &links->files[SF_NEXT]) ||
        !(keeps_tail ? sf_work_keep_mapped(job, &links->files[SF_TAIL]) : discard_tail(links)) ||
        !sf_work_keep_mapped(job, &links->files[SF_LINK_LCP]))
        return false;
    return sf_broadcast(job, 0, &links->start, sizeof links->start) &&
           sf_work_set(job, SF_NEXT_START, links->start) &&
           sf_source_sums_keep(links->task, true) && sf_work_commit(job);
}

static bool make_links(sf_links *links) {
    sf_job *job = links->task->job;
    uint64_t length = links->task->source->length;
    sf_family_counts counts = {0};
    sf_stage_begin(job, length, "link families");
    return create_files(links) &&
           (job->mpi_rank > 0 || length == 0 || sf_link_families(links, &counts)) &&
           keep_files(links) && sf_family_counts_report(job, counts);
}

static bool close_files(sf_links *links) {
    bool ok = true;
    for (unsigned i = 0; i < SF_LINK_FILES; i++)
        ok &= io_file_close(&links->files[i]);
    return ok;
}

bool sf_reorder_linked(const sf_reordering *task) {
    sf_job *job = task->job;
    unsigned width = task->source->width;
    sf_links links = {task, .widths = {width, width, lcp_entry_bytes(task->source)}};
    bool ok = sf_work_has(job, SF_LINK_LCP_NAME) || make_links(&links);
    ok = close_files(&links) && ok;
    links.start = sf_work_value(job, SF_NEXT_START);
    ok = ok && sf_work_open(job, SF_NEXT_NAME, &links.files[SF_NEXT]) &&
         sf_work_open(job, SF_LINK_LCP_NAME, &links.files[SF_LINK_LCP]) && sf_follow_links(&links);
    ok = close_files(&links) && ok;
    if (ok && !task->keep_links)
        sf_work_drop(job, SF_NEXT_NAME);
    return ok;
}
