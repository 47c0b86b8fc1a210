/* Reads the inputs into the text and its table of records. */
#ifndef SF_INGEST_INGEST_H
#define SF_INGEST_INGEST_H

#include "index/manifest.h"

typedef struct sf_globs {
    const char *const *items;
    size_t count;
} sf_globs;

typedef struct sf_ingest_options {
    const char *const *inputs; /* files, folders, or "-" for standard input */
    size_t input_count;
    const char *files_from; /* a file that lists more of them, one a line; or NULL */
    const char *field;      /* of JSON Lines; NULL for "text" */
    uint64_t max_length;    /* a longer text is refused */
    sufforge_format format;
    uint8_t separator;
    bool keep_case;
    bool qualify_names;
    sf_globs include, exclude; /* choose among the files of a folder */
} sf_ingest_options;

typedef struct sf_ingested {
    uint64_t length, records;
    uint64_t counts[256];   /* of each byte in the text */
    sufforge_format format; /* of the inputs; SUFFORGE_FORMAT_AUTO if they differ */
    bool upper_cased;       /* every record was folded to upper case */
    uint64_t stamp;         /* of the inputs that were read, as in a survey */
} sf_ingested;

/* What can be learnt of the inputs without reading them through. */
typedef struct sf_input_survey {
    uint64_t fingerprint; /* of the options, and of the inputs' names, sizes and times */
    /* The same value means the same bytes, and another value perhaps other bytes. It is 0 where
     * only reading can tell: for a pipe, or on a file system with coarse times. */
    uint64_t stamp;
    uint64_t least_length; /* that the text is sure to have */
} sf_input_survey;

/* Sets `max_length` for an index of this width, or of any if that is 0. Refuses a wrong width. */
IO_CHECKED bool sf_ingest_limit(sf_job *job, sf_ingest_options *options, unsigned width);

/* Fills in what a manifest says of the text. A `width` of 0 gives the narrowest. */
void sf_ingest_describe(const sf_ingested *ingested, unsigned width, sf_manifest *manifest);

/* Checks that the inputs exist and can be read. */
IO_CHECKED bool sf_ingest_survey(sf_job *job, const sf_ingest_options *options,
                                 sf_input_survey *survey);

/* Collective. Keeps the work files "text" and "records.tsv", and does not commit. It ends with
 * sf_job_plan for the text's length, so hold nothing in the arena. */
IO_CHECKED bool sf_ingest(sf_job *job, const sf_ingest_options *options, sf_ingested *result);

/* Reads the inputs as sf_ingest does, and writes nothing. The size is a close upper bound. */
IO_CHECKED bool sf_ingest_measure(sf_job *job, const sf_ingest_options *options,
                                  sf_ingested *result, uint64_t *records_tsv_bytes);

#endif
