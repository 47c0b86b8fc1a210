/* reorder: check the source, re-sort, publish. */
#include "api/call.h"

#include "index/sweep.h"
#include "reorder/reorder.h"

/* The value of the checkpoint that is set once only publishing is left. */
#define REORDERED "reorder.finished"

/* What the result takes over from the source. */
static const char *const SHARED_FILES[] = {"text", SF_RECORDS_NAME, NULL};

static bool check_options(sufforge_context *context, const sufforge_reorder_options *options) {
    sf_job *job = &context->job;
    sf_order bytes = sf_order_of_bytes();
    sf_order unused;
    if (!sf_call_need_name(context, options->source, "index") ||
        !sf_call_need_name(context, options->output, "output") ||
        !sf_call_order(context, options->order, options->reverse, &bytes, &unused))
        return false;
    if (!options->order && !options->reverse)
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "no order given; give --order or --reverse");
    return !io_same_file(options->source, options->output) ||
           sf_fail(job, SUFFORGE_ERROR_EXISTS,
                   "the output '%s' is the source, which is never changed; choose another output",
                   options->output);
}

static bool list_links(sf_job *job, sf_manifest *manifest) {
    return sf_index_list_output(job, manifest, SF_NEXT_NAME, manifest->width) &&
           sf_index_list_output(job, manifest, SF_TAIL_NAME, manifest->width) &&
           sf_manifest_set(job, manifest, SF_NEXT_START, sf_work_value(job, SF_NEXT_START));
}

/* The text and the records are the source's own. */
static bool list_files(sf_job *job, sf_manifest *manifest, const sf_manifest *source,
                       bool keep_links) {
    sf_manifest_clear_lists(manifest);
    return sf_manifest_list(job, manifest, sf_manifest_file(source, "text")) &&
           sf_manifest_list(job, manifest, sf_manifest_file(source, SF_RECORDS_NAME)) &&
           sf_index_list_output(job, manifest, "sa", manifest->width) &&
           sf_index_list_lcp(job, manifest) && (!keep_links || list_links(job, manifest));
}

/* The re-sort has summed the arrays as it read them, which spares a pass over them. */
static bool check_what_was_read(sf_job *job, const sf_index *source) {
    const sf_arrays *arrays = &source->arrays;
    return sf_sweep_check(job, source, arrays->sa) &&
           (!arrays->lcp || (sf_sweep_check(job, source, arrays->lcp) &&
                             sf_sweep_check(job, source, arrays->branch)));
}

/* Damage in the source must not come out under fresh, valid checksums. */
static bool make_arrays(sufforge_context *context, const sf_reorder_method *method,
                        const sf_order *order) {
    sf_job *job = &context->job;
    const sf_index *source = &context->index;
    return sf_work_value(job, REORDERED) ||
           (sf_call_check_disk(context, sf_reorder_disk(method, &source->arrays, order), 0) &&
            sf_index_check(job, source, SHARED_FILES) &&
            sf_reorder(job, method, &source->arrays, order) && check_what_was_read(job, source) &&
            sf_work_set(job, REORDERED, 1));
}

static bool reorder(sufforge_context *context, const sufforge_reorder_options *options) {
    sf_job *job = &context->job;
    const sf_manifest *source = &context->index.manifest;
    sf_reorder_method method;
    if (!sf_reorder_choose(job, options->algorithm, options->read, options->keep_links, &method) ||
        !sf_call_open(context, options->source))
        return false;
    sf_manifest manifest = *source;
    if (!sf_call_order(context, options->order, options->reverse, &source->order, &manifest.order))
        return false;
    sf_call_advise_on_order(job, options->order, source->counts);
    uint64_t parts[] = {sf_manifest_fingerprint(source), sf_manifest_fingerprint(&manifest),
                        context->index.arrays.lcp != NULL, options->keep_links};
    uint64_t fingerprint =
        sf_call_fingerprint("reorder", options->algorithm, sf_fingerprint(0, parts, sizeof parts));
    sf_add_fact(job, "length", source->length);
    if (!sf_call_claim_output(context, options->output, fingerprint, options->force))
        return false;
    return context->space.finished ||
           (sf_workspace_begin(job, &context->space, fingerprint) &&
            make_arrays(context, &method, &manifest.order) &&
            list_files(job, &manifest, source, options->keep_links) &&
            sf_index_publish(job, &context->space, &manifest, &context->index, options->force));
}

sufforge_status sufforge_reorder(sufforge_context *context,
                                 const sufforge_reorder_options *options) {
    sufforge_reorder_options known;
    return sf_call_end(context, SF_CALL_BEGIN(context, SF_CALL_COLLECTIVE, &known, options) &&
                                    check_options(context, &known) && reorder(context, &known));
}
