/* build: ingest, sort, LCP, publish. */
#include "api/call.h"

#include "ingest/ingest.h"
#include "lcp/lcp.h"
#include "runtime/parallel.h"
#include "suffix_sort/suffix_sort.h"

#include <stdio.h>

/* Values of the checkpoint. */
#define TEXT_ID "build.text"      /* tells this text from any other; 0 until it has been read */
#define INPUT_STAMP "build.stamp" /* of the inputs from which the text was read */
#define SORTED "build.sorted"

typedef struct build {
    sufforge_context *context;
    sf_job *job;
    sufforge_build_options options;
    sf_ingest_options ingest;
    sf_input_survey survey;
    const sf_suffix_sorter *sorter;
    sf_manifest manifest;
} build;

static const char *const INGESTED_FILES[] = {"text", SF_RECORDS_NAME, NULL};

static bool check_globs(sufforge_context *context, sf_globs globs) {
    for (size_t i = 0; i < globs.count; i++)
        if (!sf_call_need_name(context, globs.items ? globs.items[i] : NULL, "glob"))
            return false;
    return true;
}

static bool check_options(build *self) {
    const sufforge_build_options *options = &self->options;
    sf_job *job = self->job;
    if (options->input_count == 0 && !options->files_from)
        return sf_fail(job, SUFFORGE_ERROR_USAGE,
                       "no input given; name a file, a folder, or - for standard input");
    for (size_t i = 0; i < options->input_count; i++)
        if (!sf_call_need_name(self->context, options->inputs ? options->inputs[i] : NULL, "input"))
            return false;
    if (!check_globs(self->context, self->ingest.include) ||
        !check_globs(self->context, self->ingest.exclude) ||
        !sf_ingest_limit(job, &self->ingest, options->width))
        return false;
    if (options->field && !sf_manifest_takes_field(options->field))
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "--field must be UTF-8 of at most %d bytes",
                       SF_MANIFEST_FIELD_BYTES - 1);
    return sf_format_name(options->format) ||
           sf_fail(job, SUFFORGE_ERROR_USAGE, "there is no format %d", (int)options->format);
}

static bool prepare(build *self, const sufforge_build_options *given) {
    sufforge_context *context = self->context;
    const sufforge_build_options *options = &self->options;
    sf_order bytes = sf_order_of_bytes();
    self->job = &context->job;
    if (!SF_CALL_TAKE(context, &self->options, given))
        return false;
    self->ingest = (sf_ingest_options){.inputs = options->inputs,
                                       .input_count = options->input_count,
                                       .files_from = options->files_from,
                                       .format = options->format,
                                       .field = options->field,
                                       .separator = options->separator,
                                       .keep_case = options->keep_case,
                                       .qualify_names = options->qualify_names,
                                       .include = {options->include, options->include_count},
                                       .exclude = {options->exclude, options->exclude_count}};
    if (!check_options(self) ||
        !sf_call_order(context, options->order, options->reverse, &bytes, &self->manifest.order))
        return false;
    self->sorter = sf_suffix_sorter_named(self->job, options->algorithm);
    return self->sorter != NULL;
}

/* Of the text and the arrays. */
static uint64_t index_bytes(const build *self, uint64_t length) {
    unsigned width = self->options.width ? self->options.width : sf_width_for(length);
    return length * (1 + width + (self->options.no_lcp ? 0 : width + SF_BRANCH_BYTES));
}

static uint64_t most_disk(const build *self) {
    sf_arrays arrays = sf_arrays_of(&self->manifest);
    return arrays.length + sf_build_disk(self->job, self->sorter, &arrays, !self->options.no_lcp);
}

static void describe(build *self, const sf_ingested *ingested) {
    sf_manifest *manifest = &self->manifest;
    const char *field = self->options.field;
    sf_ingest_describe(ingested, self->options.width, manifest);
    manifest->separator = self->options.separator;
    if (ingested->format == SUFFORGE_FORMAT_JSONL)
        (void)snprintf(manifest->field, sizeof manifest->field, "%s", field ? field : "text");
    sf_call_advise_on_order(self->job, self->options.order, manifest->counts);
    sf_add_fact(self->job, "length", manifest->length);
    sf_add_fact(self->job, "records", manifest->records);
}

/* Moves a number into the checkpoint, or out of it. */
static bool store_or_load(sf_job *job, bool store, const char *name, uint64_t *value) {
    if (store)
        return sf_work_set(job, name, *value);
    *value = sf_work_value(job, name);
    return true;
}

static bool store_or_load_ingested(sf_job *job, bool store, sf_ingested *ingested) {
    uint64_t format = ingested->format;
    uint64_t upper_cased = ingested->upper_cased;
    bool ok = store_or_load(job, store, "build.length", &ingested->length) &&
              store_or_load(job, store, "build.records", &ingested->records) &&
              store_or_load(job, store, INPUT_STAMP, &ingested->stamp) &&
              store_or_load(job, store, "build.format", &format) &&
              store_or_load(job, store, "build.upper_cased", &upper_cased);
    ingested->format = (sufforge_format)format;
    ingested->upper_cased = upper_cased;
    for (unsigned byte = 0; ok && byte < 256; byte++) {
        char name[SF_WORK_NAME_BYTES];
        (void)snprintf(name, sizeof name, "build.count.%u", byte);
        ok = store_or_load(job, store, name, &ingested->counts[byte]);
    }
    return ok;
}

static bool list_ingested(build *self) {
    return sf_index_list_output(self->job, &self->manifest, "text", 1) &&
           sf_index_list_output(self->job, &self->manifest, SF_RECORDS_NAME, 0);
}

/* The text's CRC above a hash of its byte counts, which fix its length. Never 0. */
static uint64_t text_id_of(const build *self, const sf_ingested *ingested) {
    uint64_t crc = sf_manifest_file(&self->manifest, "text")->crc;
    return crc << 32 | (uint32_t)sf_fingerprint(0, ingested->counts, sizeof ingested->counts) | 1;
}

/* Where the inputs are read again, the later work stands if the text is the same. */
static bool ingest(build *self, sf_ingested *ingested) {
    sf_job *job = self->job;
    sf_workspace *space = &self->context->space;
    if (sf_work_has(job, "text"))
        return store_or_load_ingested(job, false, ingested) && list_ingested(self);
    if (!sf_call_check_disk(self->context, index_bytes(self, self->survey.least_length), 0) ||
        !sf_ingest(job, &self->ingest, ingested) || !list_ingested(self))
        return false;
    uint64_t earlier = sf_work_value(job, TEXT_ID);
    if (earlier != 0 && earlier != text_id_of(self, ingested)) {
        sf_tell(job, SUFFORGE_WARNING,
                "the input has changed since the work in '%s'; starting again", space->folder.text);
        sf_workspace_restart(space, INGESTED_FILES);
    }
    return store_or_load_ingested(job, true, ingested) &&
           sf_work_set(job, TEXT_ID, text_id_of(self, ingested)) && sf_work_commit(job);
}

static bool sort(build *self, const sf_arrays *arrays) {
    sf_job *job = self->job;
    return sf_work_value(job, SORTED) ||
           (sf_build_sa(job, self->sorter, arrays, !self->options.no_lcp) &&
            sf_work_set(job, SORTED, 1) && sf_work_commit(job));
}

static bool make_arrays(build *self) {
    sf_job *job = self->job;
    sf_arrays arrays = sf_arrays_of(&self->manifest);
    io_file text = {0};
    io_file sa = {0};
    arrays.text = &text;
    bool ok = sf_work_open(job, "text", &text) && sort(self, &arrays);
    arrays.sa = &sa;
    if (ok && !self->options.no_lcp)
        ok = sf_work_open(job, "sa", &sa) && sf_build_lcp(job, &arrays, SF_LCP_OUTPUTS);
    io_file_close(&text);
    io_file_close(&sa);
    return ok && sf_index_list_output(job, &self->manifest, "sa", arrays.width) &&
           sf_index_list_lcp(job, &self->manifest);
}

static uint64_t fingerprint_of(const build *self) {
    uint64_t parts[] = {self->survey.fingerprint, self->options.width, self->options.no_lcp};
    uint64_t input = sf_fingerprint(0, parts, sizeof parts);
    return sf_call_fingerprint("build", self->options.algorithm,
                               sf_fingerprint(input, self->manifest.order.symbol, 256));
}

static bool claim(build *self) {
    sf_workspace *space = &self->context->space;
    bool force = self->options.force;
    if (!sf_call_need_name(self->context, self->options.output, "output") ||
        !sf_ingest_survey(self->job, &self->ingest, &self->survey) ||
        !sf_broadcast(self->job, 0, &self->survey, sizeof self->survey) ||
        !sf_call_claim_output(self->context, self->options.output, fingerprint_of(self), force))
        return false;
    if (self->survey.stamp != 0 && self->survey.stamp == sf_work_value(self->job, INPUT_STAMP))
        return true;
    /* The inputs may hold other bytes than before, so they are read again. Even an index that this
     * very command has published may be of another text. */
    if (space->finished && !sf_index_check_target(self->job, space, force))
        return false;
    space->finished = false;
    for (const char *const *name = INGESTED_FILES; *name; name++)
        sf_workspace_forget(space, *name);
    return true;
}

static bool run_stages(build *self) {
    sf_workspace *space = &self->context->space;
    sf_ingested ingested = {0};
    if (!sf_workspace_begin(self->job, space, fingerprint_of(self)) || !ingest(self, &ingested))
        return false;
    describe(self, &ingested);
    return sf_call_check_disk(self->context, index_bytes(self, ingested.length), most_disk(self)) &&
           make_arrays(self) &&
           sf_index_publish(self->job, space, &self->manifest, NULL, self->options.force);
}

sufforge_status sufforge_build(sufforge_context *context, const sufforge_build_options *options) {
    build self = {.context = context};
    return sf_call_end(context, sf_call_begin(context, SF_CALL_COLLECTIVE) &&
                                    prepare(&self, options) && claim(&self) &&
                                    (context->space.finished || run_stages(&self)));
}

static bool estimate_build(build *self, sufforge_estimate *wanted) {
    sufforge_estimate estimate = {0};
    sf_ingested ingested = {0};
    uint64_t records_bytes = 0;
    if (!sf_call_give(self->context, wanted, &estimate, sizeof estimate) ||
        !sf_ingest_measure(self->job, &self->ingest, &ingested, &records_bytes))
        return false;
    describe(self, &ingested);
    sf_arrays arrays = sf_arrays_of(&self->manifest);
    uint64_t arrays_bytes = index_bytes(self, ingested.length);
    estimate = (sufforge_estimate){.length = ingested.length,
                                   .records = ingested.records,
                                   .width = self->manifest.width,
                                   .threads = self->job->threads,
                                   .memory = self->job->config.memory,
                                   .index_bytes = arrays_bytes + records_bytes,
                                   .scratch_bytes = io_max(most_disk(self), arrays_bytes) -
                                                    arrays_bytes + SF_MANIFEST_MOST_BYTES,
                                   .peak_memory = sf_build_memory(self->job, self->sorter, &arrays),
                                   .faster_memory =
                                       sf_faster_build_memory(self->job, self->sorter, &arrays)};
    return sf_call_give(self->context, wanted, &estimate, sizeof estimate);
}

sufforge_status sufforge_estimate_build(sufforge_context *context,
                                        const sufforge_build_options *options,
                                        sufforge_estimate *estimate) {
    build self = {.context = context};
    return sf_call_end(context, sf_call_begin(context, SF_CALL_LOCAL) && prepare(&self, options) &&
                                    estimate_build(&self, estimate));
}
