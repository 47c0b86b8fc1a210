/* match: find, report, and publish the dot plot. */
#include "api/call.h"

#include "search/match/match.h"

static bool run(sufforge_context *context, sufforge_match_options options) {
    sf_job *job = &context->job;
    sufforge_patterns patterns;
    sf_breaks breaks;
    if (options.min_length == 0)
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "no length given; add --min-length L");
    if (!sf_call_need(context, options.patterns, "patterns") ||
        !SF_CALL_TAKE(context, &patterns, options.patterns) ||
        !sf_call_need_callback(context, options.receive || options.summarize || options.plot) ||
        !sf_call_open(context, options.index) ||
        !sf_call_breaks(context, options.break_at, &breaks))
        return false;
    options.patterns = &patterns;
    if (!options.plot)
        return sf_call_borrow(context, true) &&
               sf_match(job, &context->index, &options, &breaks, NULL);
    return sf_draft_open(context, options.plot, options.force) &&
           sf_match(job, &context->index, &options, &breaks, &context->draft) &&
           sf_draft_publish(context, options.force);
}

sufforge_status sufforge_match(sufforge_context *context, const sufforge_match_options *options) {
    sufforge_match_options known;
    return sf_call_end(context, SF_CALL_BEGIN(context, SF_CALL_LOCAL, &known, options) &&
                                    run(context, known));
}
