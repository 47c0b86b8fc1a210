#include "api/call.h"

#include "runtime/parallel.h"
#include "runtime/resources.h"

#include <stdlib.h>
#include <unistd.h>

/* No struct is anywhere near this long, so such a size was never set. */
#define LONGEST_STRUCT 4096

/* How many MPI ranks share this machine, and so its memory and processors; 0 on failure. */
static unsigned count_neighbours(const sufforge_cluster *cluster) {
    char host[HOST_NAME_MAX + 1] = "";
    (void)gethostname(host, sizeof host - 1);
    uint64_t mine = sf_fingerprint(0, host, sizeof host);
    uint64_t *all = calloc((size_t)cluster->ranks, sizeof *all);
    unsigned count = 0;
    if (all && cluster->gather(cluster->user, &mine, all, sizeof mine))
        for (int rank = 0; rank < cluster->ranks; rank++)
            count += all[rank] == mine;
    free(all);
    return count;
}

static bool open_long_job(sufforge_context *context, const sufforge_cluster *cluster) {
    const sufforge_settings *settings = &context->settings;
    sf_job *job = &context->job;
    unsigned neighbours = cluster ? count_neighbours(cluster) : 1;
    sf_limits limits = sf_limits_read("");
    sf_resources asked = {settings->memory, settings->threads};
    sf_resources granted = sf_resources_choose(&limits, asked, neighbours ? neighbours : 1);
    if (!sf_job_open(job, &(sf_job_config){.memory = granted.memory,
                                           .threads = granted.threads,
                                           .io = (sf_io_choice)settings->io,
                                           .io_limit = settings->io_limit,
                                           .progress = settings->progress,
                                           .cancel = settings->cancel,
                                           .user = settings->user,
                                           .cluster = cluster,
                                           .tuning = context->tuning}))
        return false;
    if (granted.memory < asked.memory || granted.threads < asked.threads)
        sf_tell(job, SUFFORGE_WARNING, "ulimit -v leaves room for only --memory %zuM --threads %d",
                (size_t)(granted.memory / SF_MIB), granted.threads);
    return neighbours > 0 ||
           sf_fail(job, SUFFORGE_ERROR_CLUSTER,
                   "rank %d cannot reach the others; check how the job was started", job->mpi_rank);
}

bool sf_call_begin(sufforge_context *context, sf_call_kind kind) {
    if (!context)
        return false;
    context->kind = kind;
    context->start = sf_job_totals(&context->job);
    if (kind != SF_CALL_BRIEF)
        return open_long_job(context,
                             kind == SF_CALL_COLLECTIVE ? context->settings.cluster : NULL);
    return sf_job_open(&context->job, &(sf_job_config){.memory = SUFFORGE_LEAST_MEMORY,
                                                       .threads = 1,
                                                       .io = SF_IO_SYNC,
                                                       .tuning = context->tuning});
}

sufforge_status sf_call_end(sufforge_context *context, bool ok) {
    if (!context)
        return SUFFORGE_ERROR_USAGE;
    sf_job *job = &context->job;
    (void)sf_succeeded(job, ok);
    job->config.cancel = NULL; /* too late to stop */
    io_file_close(&context->draft);
    sf_index_close(&context->index);
    io_scratch_close(&job->scratch);
    sf_workspace_close(job, &context->space);
    sf_stage_end(job);
    if (context->kind != SF_CALL_BRIEF) {
        free(context->statistics);
        context->statistics = sf_statistics(job, &context->start);
    }
    sf_job_close(job);
    return (sufforge_status)job->status;
}

static bool size_of(sufforge_context *context, const void *sized, size_t *size) {
    if (!sf_call_need(context, sized, "options"))
        return false;
    memcpy(size, sized, sizeof *size);
    if (*size >= sizeof *size && *size <= LONGEST_STRUCT)
        return true;
    sf_fail(&context->job, SUFFORGE_ERROR_USAGE,
            "a struct's `size` is %zu; set it to the struct's sizeof", *size);
    return false;
}

bool sf_call_take(sufforge_context *context, void *known, size_t known_bytes, const void *given) {
    size_t size = 0;
    memset(known, 0, known_bytes);
    if (!size_of(context, given, &size))
        return false;
    for (size_t at = known_bytes; at < size; at++)
        if (((const uint8_t *)given)[at] != 0)
            return sf_fail(&context->job, SUFFORGE_ERROR_USAGE,
                           "an option is set that sufforge " SUFFORGE_VERSION
                           " does not know; use a newer library");
    memcpy(known, given, io_min(size, known_bytes));
    return true;
}

bool(sf_call_give)(sufforge_context *context, void *wanted, const void *known, size_t known_bytes) {
    size_t size = 0;
    if (!size_of(context, wanted, &size))
        return false;
    memset(wanted, 0, size);
    memcpy(wanted, known, io_min(size, known_bytes));
    memcpy(wanted, &size, sizeof size);
    return true;
}

bool sf_call_need_name(sufforge_context *context, const char *name, const char *what) {
    return sf_call_need(context, name, what) &&
           (name[0] ||
            sf_fail(&context->job, SUFFORGE_ERROR_USAGE, "the %s's name is empty", what));
}

bool sf_call_open(sufforge_context *context, const char *path) {
    sf_job *job = &context->job;
    sf_index *index = &context->index;
    sf_index_close(index);
    if (!sf_call_need_name(context, path, "index") || !sf_index_open(job, index, path))
        return false;
    uint64_t first_hash = index->manifest_hash;
    return sf_broadcast(job, 0, &first_hash, sizeof first_hash) &&
           (first_hash == index->manifest_hash ||
            sf_fail(job, SUFFORGE_ERROR_INDEX,
                    "ranks 0 and %d see different indexes at '%s'; run the command again once no "
                    "other job replaces it",
                    job->mpi_rank, path));
}

bool sf_call_borrow(sufforge_context *context, bool files) {
    return sf_workspace_borrow(&context->job, &context->space, context->index.path.text,
                               context->settings.tmp, files);
}
