/* import: ingest, take and prove the arrays, publish. */
#include "api/call.h"

#include "formats/import.h"
#include "ingest/ingest.h"
#include "io/source.h"
#include "runtime/work.h"

typedef struct import {
    sufforge_context *context;
    sf_job *job;
    sufforge_import_options options;
    sf_ingest_options ingest;
    sf_input_survey survey;
    io_file sa, lcp;
    sf_manifest manifest;
} import;

static bool prepare(import *self, const sufforge_import_options *given) {
    sufforge_context *context = self->context;
    const sufforge_import_options *options = &self->options;
    sf_order bytes = sf_order_of_bytes();
    sf_job *job = self->job = &context->job;
    if (!SF_CALL_TAKE(context, &self->options, given) ||
        !sf_call_need_name(context, options->text, "text") ||
        !sf_call_need_name(context, options->sa, "suffix array") ||
        !sf_call_need_name(context, options->output, "output") ||
        !sf_call_order(context, options->order, options->reverse, &bytes, &self->manifest.order))
        return false;
    self->ingest = (sf_ingest_options){
        .inputs = &options->text, .input_count = 1, .format = SUFFORGE_FORMAT_RAW};
    return sf_ingest_limit(job, &self->ingest, options->width) &&
           sf_ingest_survey(job, &self->ingest, &self->survey) &&
           io_file_open(&self->sa, &job->io, options->sa, IO_READ) &&
           (!options->lcp || io_file_open(&self->lcp, &job->io, options->lcp, IO_READ));
}

/* An array needs no more, since what is read of it is proven against the text. */
static uint64_t add_array(uint64_t fingerprint, const io_file *file) {
    struct stat status;
    io_stamp stamp = {0};
    if (file->path && fstat(file->fd, &status) == 0)
        stamp = io_stamp_of(&status);
    return sf_fingerprint(fingerprint, &stamp, sizeof stamp);
}

/* Nothing shows that a text without a stamp is the same again, so no other run shares its
 * fingerprint. */
static uint64_t fingerprint_of(const import *self) {
    const sufforge_import_options *options = &self->options;
    uint64_t parts[] = {self->survey.fingerprint, self->survey.stamp, options->width,
                        options->no_lcp, options->unordered};
    uint64_t input = sf_fingerprint(0, parts, sizeof parts);
    input = sf_fingerprint(input, self->manifest.order.symbol, 256);
    if (self->survey.stamp == 0)
        input = sf_fingerprint(input, &self->context->start.seconds, sizeof(double));
    return sf_call_fingerprint("import", NULL, add_array(add_array(input, &self->sa), &self->lcp));
}

static bool ingest(import *self) {
    sf_job *job = self->job;
    sf_manifest *manifest = &self->manifest;
    sf_ingested ingested = {0};
    if (!sf_ingest(job, &self->ingest, &ingested))
        return false;
    if (self->survey.stamp != 0 && ingested.stamp != self->survey.stamp)
        return io_fail_data(&job->io, self->options.text, IO_CHANGED);
    sf_ingest_describe(&ingested, self->options.width, manifest);
    sf_call_advise_on_order(job, self->options.order, manifest->counts);
    sf_add_fact(job, "length", manifest->length);
    return sf_index_list_output(job, manifest, "text", 1) &&
           sf_index_list_output(job, manifest, SF_RECORDS_NAME, 0);
}

static bool make_arrays(import *self) {
    sf_job *job = self->job;
    const sufforge_import_options *options = &self->options;
    sf_import given = {&self->sa, options->lcp ? &self->lcp : NULL, options->unordered,
                       !options->no_lcp};
    sf_arrays shape = sf_arrays_of(&self->manifest);
    uint64_t row_bytes = 1 + shape.width + (given.with_lcp ? shape.width + SF_BRANCH_BYTES : 0);
    io_file text = {0};
    shape.text = &text;
    bool ok = sf_call_check_disk(self->context, shape.length * row_bytes, 0) &&
              sf_work_open(job, "text", &text) && sf_import_arrays(job, &given, &shape);
    io_file_close(&text);
    return ok && sf_index_list_output(job, &self->manifest, "sa", shape.width) &&
           sf_index_list_lcp(job, &self->manifest);
}

/* A run that resumes reads the text again, which costs little. */
static bool run_stages(import *self) {
    sf_workspace *space = &self->context->space;
    uint64_t fingerprint = fingerprint_of(self);
    bool force = self->options.force;
    if (!sf_call_claim_output(self->context, self->options.output, fingerprint, force))
        return false;
    if (space->finished)
        return true;
    sf_workspace_forget(space, "text");
    sf_workspace_forget(space, SF_RECORDS_NAME);
    return sf_workspace_begin(self->job, space, fingerprint) && ingest(self) && make_arrays(self) &&
           sf_index_publish(self->job, space, &self->manifest, NULL, force);
}

sufforge_status sufforge_import(sufforge_context *context, const sufforge_import_options *options) {
import self = {.context = context };
    bool ok = sf_call_begin(context, SF_CALL_LOCAL) && prepare(&self, options) && run_stages(&self);
    io_file_close(&self.sa);
    io_file_close(&self.lcp);
    return sf_call_end(context, ok);
}
