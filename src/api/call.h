/* What the public functions share. Each has this shape:
 *
 *     sufforge_thing_options known;
 *     return sf_call_end(context, SF_CALL_BEGIN(context, SF_CALL_LOCAL, &known, options) &&
 *                                     sf_call_open(context, known.index) &&
 *                                     do_thing(context, &known));
 *
 * sf_call_end closes whatever the helpers here have opened. */
#ifndef SF_API_CALL_H
#define SF_API_CALL_H

#include "api/sized.h"
#include "index/breaks.h"
#include "index/publish.h"

typedef enum sf_call_kind {
    SF_CALL_BRIEF,      /* one thread, the least memory, no callbacks and no statistics */
    SF_CALL_LOCAL,      /* as the settings say, in this process alone */
    SF_CALL_COLLECTIVE, /* on all MPI ranks of the settings' cluster */
} sf_call_kind;

struct sufforge_context {
    sufforge_settings settings; /* its pointers point to the two copies below */
    io_path tmp;
    sufforge_cluster cluster;
    sf_tuning tuning; /* tests set it */
    char *statistics;

    /* The call that is running, or that ran last. */
    sf_call_kind kind;
    sf_stage_figures start;
    sf_job job;
    sf_index index;
    sf_workspace space;
    io_file draft;
};

/* Opens `context->job`. A NULL context fails, and sf_call_end takes that. */
IO_CHECKED bool sf_call_begin(sufforge_context *context, sf_call_kind kind);
sufforge_status sf_call_end(sufforge_context *context, bool ok);

/* The job's figures as JSON, to be freed; NULL if memory runs out. `start` holds the clocks as they
 * were when the job began. Collective, unless the job has failed: it then reports this process. */
char *sf_statistics(sf_job *job, const sf_stage_figures *start);

/* Copies a caller's sized struct, which may come from an older or a newer release. */
IO_CHECKED bool sf_call_take(sufforge_context *context, void *known, size_t known_bytes,
                             const void *given);
#define SF_CALL_TAKE(context, known, given) sf_call_take(context, known, SF_SIZE_OF(known), given)

/* Begins a call, and takes its options. */
#define SF_CALL_BEGIN(context, kind, known, given) \
    (sf_call_begin(context, kind) && SF_CALL_TAKE(context, known, given))

/* Fills a caller's sized struct, as far as both sides know it. The macro admits only the structs
 * of api/sized.h. */
IO_CHECKED bool sf_call_give(sufforge_context *context, void *wanted, const void *known,
                             size_t known_bytes);
#define sf_call_give(context, wanted, known, known_bytes) \
    ((void)SF_SIZE_OF(known), sf_call_give(context, wanted, known, known_bytes))

/* A usage error for an argument that is NULL. Inline, so that analysers see what it ensures. */
static inline bool sf_call_need(sufforge_context *context, const void *argument, const char *what) {
    if (!argument)
        sf_fail(&context->job, SUFFORGE_ERROR_USAGE, "no %s given", what);
    return argument != NULL;
}

/* Likewise, for a name that is NULL or empty. */
IO_CHECKED bool sf_call_need_name(sufforge_context *context, const char *name, const char *what);

/* Likewise, for a callback that is NULL. */
static inline bool sf_call_need_callback(sufforge_context *context, bool is_given) {
    if (!is_given)
        sf_fail(&context->job, SUFFORGE_ERROR_USAGE, "no callback given");
    return is_given;
}

/* The order that a pair of options asks for; `base` is what `reverse` turns round. */
IO_CHECKED bool sf_call_order(sufforge_context *context, const sufforge_order *order, bool reverse,
                              const sf_order *base, sf_order *result);

/* The symbols of an option `break_at`, which may be NULL, for the open `context->index`. */
IO_CHECKED bool sf_call_breaks(sufforge_context *context, const char *symbols, sf_breaks *breaks);

/* Warns if a caller's order, which may be NULL, was probably meant for other symbols than the
 * text's. */
void sf_call_advise_on_order(sf_job *job, const sufforge_order *order, const uint64_t counts[256]);

/* Opens `context->index`, from a path or from a caller's handle. Collective: all MPI ranks get the
 * same index. */
IO_CHECKED bool sf_call_open(sufforge_context *context, const char *path);
IO_CHECKED bool sf_call_open_handle(sufforge_context *context, const sufforge_index *index);

/* Gives a call that only reads `context->index` scratch, and with `files` work files too. */
IO_CHECKED bool sf_call_borrow(sufforge_context *context, bool files);

/* A fingerprint of this release, the command, its algorithm, which may be NULL, and `input`. */
uint64_t sf_call_fingerprint(const char *command, const char *algorithm, uint64_t input);

/* Claims `context->space` for a new index. If its `finished` is then set, nothing is left to do;
 * else go on with sf_workspace_begin, and end with sf_index_publish. */
IO_CHECKED bool sf_call_claim_output(sufforge_context *context, const char *output,
                                     uint64_t fingerprint, bool force);

/* Fails if the job's files, `sure` bytes in the end, cannot fit beside the output. Warns if
 * `most`, which includes the scratch, may not fit. Work that is already on disk counts. */
IO_CHECKED bool sf_call_check_disk(sufforge_context *context, uint64_t sure, uint64_t most);

typedef bool (*sf_array_writer)(sf_job *job, const sf_arrays *arrays, io_file *out);
/* Makes an output of `bytes` from `context->index` and commits it, unless an earlier run has. */
IO_CHECKED bool sf_call_keep_array(sufforge_context *context, const char *name, uint64_t bytes,
                                   sf_array_writer write_array);

/* Arrays to be added to an index. */
typedef struct sf_addition {
    const char *command, *algorithm; /* for the fingerprint */
    const char *array;               /* an index that has it is left alone, unless forced */
    const char *const *sources;      /* the files that it is made from, ending in NULL */
    /* Keeps work files, resumably, and lists them and any values in the index's next manifest. */
    bool (*make)(sufforge_context *context, sf_manifest *manifest, void *state);
    void *state;
} sf_addition;

/* Opens and locks the index, checks the sources' checksums, makes the arrays and adds them. */
IO_CHECKED bool sf_call_add(sufforge_context *context, const char *path,
                            const sf_addition *addition, bool force);

/* Claims `context->space`, and creates the empty `context->draft`: a single file that a call makes
 * from `context->index`. It is drafted in the work folder of its name, where the call's scratch and
 * work files go too, and cannot be resumed. */
IO_CHECKED bool sf_draft_open(sufforge_context *context, const char *path, bool force);

/* Closes the draft, and gives it its name durably. */
IO_CHECKED bool sf_draft_publish(sufforge_context *context, bool force);

#endif
