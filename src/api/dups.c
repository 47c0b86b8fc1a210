/* dups: mark, report, and publish the stripped corpus. */
#include "api/call.h"

#include "repeats/dups/dups.h"

static bool find_dups(sufforge_context *context, const sufforge_dups_options *options,
                      const sf_breaks *breaks, sufforge_dups_summary *summary) {
    bool reads_text = options->strip || breaks->in_text;
    const char *const checked_first[] = {SF_RECORDS_NAME, reads_text ? "text" : NULL, NULL};
    sf_dups dups = {.job = &context->job,
                    .index = &context->index,
                    .length = options->min_length,
                    .breaks = breaks,
                    .keep_first = options->keep_first,
                    .receive = options->receive,
                    .user = options->user,
                    .stripped = options->strip ? &context->draft : NULL};
    io_file starts = {0};
    bool ok = sf_index_check(dups.job, dups.index, checked_first) && sf_dups_mark(&dups, &starts) &&
              sf_dups_report(&dups, &starts, summary);
    return io_file_close(&starts) && ok;
}

static bool run(sufforge_context *context, const sufforge_dups_options *options,
                sufforge_dups_summary *wanted) {
    sf_job *job = &context->job;
    sufforge_dups_summary summary = {0};
    sf_breaks breaks;
    if (options->min_length == 0)
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "no length given; add --min-length L");
    if ((wanted && !sf_call_give(context, wanted, &summary, sizeof summary)) ||
        !sf_call_open(context, options->index) || !sf_index_require(job, &context->index, "lcp") ||
        !sf_call_breaks(context, options->break_at, &breaks))
        return false;
    sf_add_fact(job, "length", context->index.manifest.length);
    return (options->strip ? sf_draft_open(context, options->strip, options->force)
                           : sf_call_borrow(context, true)) &&
           find_dups(context, options, &breaks, &summary) &&
           (!options->strip || sf_draft_publish(context, options->force)) &&
           (!wanted || sf_call_give(context, wanted, &summary, sizeof summary));
}

sufforge_status sufforge_dups(sufforge_context *context, const sufforge_dups_options *options,
                              sufforge_dups_summary *summary) {
    sufforge_dups_options known;
    return sf_call_end(context, SF_CALL_BEGIN(context, SF_CALL_LOCAL, &known, options) &&
                                    run(context, &known, summary));
}
