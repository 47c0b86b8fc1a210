/* repeats, runs and tree: the calls that read the suffix tree's shape. */
#include "api/call.h"

#include "repeats/repeats.h"

static bool open_rows(sufforge_context *context, const sufforge_index *index, bool has_callback,
                      bool needs_files) {
    sf_job *job = &context->job;
    if (!sf_call_need_callback(context, has_callback) || !sf_call_open_handle(context, index) ||
        !sf_index_require(job, &context->index, "lcp"))
        return false;
    sf_add_fact(job, "length", context->index.manifest.length);
    return sf_call_borrow(context, needs_files);
}

static bool settle_repeats(sf_job *job, sufforge_repeats_options *options) {
    options->min_count = io_max(options->min_count, 2);
    if (options->max_places == 0)
        options->max_places = SUFFORGE_DEFAULT_PLACES;
    return options->min_length > 0 ||
           sf_fail(job, SUFFORGE_ERROR_USAGE, "no least length given; add --min-length L");
}

sufforge_status sufforge_repeats(sufforge_context *context, const sufforge_index *index,
                                 const sufforge_repeats_options *options,
                                 sufforge_repeat_fn receive, void *user) {
    sufforge_repeats_options known;
    sf_breaks breaks;
    return sf_call_end(
        context, SF_CALL_BEGIN(context, SF_CALL_LOCAL, &known, options) &&
                     settle_repeats(&context->job, &known) &&
                     open_rows(context, index, receive != NULL, true) &&
                     sf_call_breaks(context, known.break_at, &breaks) &&
                     sf_repeats(&context->job, &context->index, &known, &breaks, receive, user));
}

static bool settle_runs(sf_job *job, sufforge_runs_options *options) {
    if (options->max_period == 0)
        options->max_period = UINT64_MAX;
    return options->min_period <= options->max_period ||
           sf_fail(job, SUFFORGE_ERROR_USAGE, "--min-period is more than --max-period");
}

sufforge_status sufforge_runs(sufforge_context *context, const sufforge_index *index,
                              const sufforge_runs_options *options, sufforge_run_fn receive,
                              void *user) {
    sufforge_runs_options known;
    sf_breaks breaks;
    return sf_call_end(context,
                       SF_CALL_BEGIN(context, SF_CALL_LOCAL, &known, options) &&
                           settle_runs(&context->job, &known) &&
                           open_rows(context, index, receive != NULL, true) &&
                           sf_call_breaks(context, known.break_at, &breaks) &&
                           sf_runs(&context->job, &context->index, &known, &breaks, receive, user));
}

static bool check_tree(sufforge_context *context, const sufforge_tree_options *options) {
    return (options->prefix_bytes == 0 || sf_call_need(context, options->prefix, "prefix")) &&
           (options->label_bytes <= SF_LONGEST_LABEL ||
            sf_fail(&context->job, SUFFORGE_ERROR_USAGE, "a label has at most %d bytes",
                    SF_LONGEST_LABEL));
}

sufforge_status sufforge_tree(sufforge_context *context, const sufforge_index *index,
                              const sufforge_tree_options *options, sufforge_node_fn receive,
                              void *user) {
    sufforge_tree_options known;
    return sf_call_end(context, SF_CALL_BEGIN(context, SF_CALL_LOCAL, &known, options) &&
                                    check_tree(context, &known) &&
                                    open_rows(context, index, receive != NULL, false) &&
                                    sf_tree(&context->job, &context->index, &known, receive, user));
}
