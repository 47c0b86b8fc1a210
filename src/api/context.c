#include "api/call.h"

#include "runtime/sizes.h"

#include <stdlib.h>

_Static_assert((int)SUFFORGE_IO_URING == SF_IO_URING && (int)SUFFORGE_IO_SYNC == SF_IO_SYNC,
               "one choice converts to the other");

const char *sufforge_version(void) {
    return SUFFORGE_VERSION;
}

sufforge_context *sufforge_context_new(void) {
    return calloc(1, sizeof(sufforge_context));
}

void sufforge_context_free(sufforge_context *context) {
    if (context)
        free(context->statistics);
    free(context);
}

static bool check_settings(sf_job *job, const sufforge_settings *settings) {
    if (settings->memory != 0 && settings->memory < SUFFORGE_LEAST_MEMORY)
        return sf_fail(job, SUFFORGE_ERROR_USAGE,
                       "%s of memory is too little; give --memory 32M or more",
                       sf_size_show(settings->memory).text);
    if (settings->io_limit != 0 && settings->io_limit < SUFFORGE_LEAST_IO_LIMIT)
        return sf_fail(job, SUFFORGE_ERROR_USAGE,
                       "%s a second is too little; give --io-limit 1M or more",
                       sf_size_show(settings->io_limit).text);
    if (settings->threads < 0)
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "the number of threads is negative");
    return (unsigned)settings->io <= SUFFORGE_IO_SYNC ||
           sf_fail(job, SUFFORGE_ERROR_USAGE, "there is no I/O back end %d", (int)settings->io);
}

static bool check_cluster(sf_job *job, const sufforge_cluster *cluster) {
    return (cluster->rank >= 0 && cluster->rank < cluster->ranks && cluster->gather &&
            cluster->exchange) ||
           sf_fail(job, SUFFORGE_ERROR_USAGE,
                   "a cluster needs both functions, and a rank below its number of ranks");
}

static bool configure(sufforge_context *context, sufforge_settings settings) {
    sf_job *job = &context->job;
    sufforge_cluster cluster = {0};
    io_path tmp = {""};
    if (!check_settings(job, &settings) ||
        (settings.tmp && !(sf_call_need_name(context, settings.tmp, "scratch folder") &&
                           io_path_print(&job->io, &tmp, "%s", settings.tmp))) ||
        (settings.cluster &&
         !(SF_CALL_TAKE(context, &cluster, settings.cluster) && check_cluster(job, &cluster))))
        return false;
    context->tmp = tmp;
    context->cluster = cluster;
    context->settings = settings;
    context->settings.tmp = settings.tmp ? context->tmp.text : NULL;
    context->settings.cluster = settings.cluster ? &context->cluster : NULL;
    return true;
}

sufforge_status sufforge_configure(sufforge_context *context, const sufforge_settings *settings) {
    sufforge_settings known;
    return sf_call_end(context, SF_CALL_BEGIN(context, SF_CALL_BRIEF, &known, settings) &&
                                    configure(context, known));
}

const char *sufforge_message(const sufforge_context *context) {
    return context ? context->job.message : "no context given";
}

const char *sufforge_statistics(const sufforge_context *context) {
    return context && context->statistics ? context->statistics : "{}";
}

static bool parse_size(sufforge_context *context, const char *text, uint64_t *bytes) {
    return sf_call_need(context, text, "size") && sf_call_need(context, bytes, "result") &&
           (sf_size_parse(text, bytes) ||
            sf_fail(&context->job, SUFFORGE_ERROR_USAGE,
                    "'%s' is not a size; write a number with K, M, G or T, such as 512M", text));
}

sufforge_status sufforge_parse_size(sufforge_context *context, const char *text, uint64_t *bytes) {
    return sf_call_end(context,
                       sf_call_begin(context, SF_CALL_BRIEF) && parse_size(context, text, bytes));
}

char *sufforge_show_size(uint64_t bytes, char text[SUFFORGE_SIZE_TEXT_BYTES]) {
    return memcpy(text, sf_size_show(bytes).text, SUFFORGE_SIZE_TEXT_BYTES);
}
