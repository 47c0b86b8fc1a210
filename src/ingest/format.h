/* Tells what an input holds, from its name and its first bytes. */
#ifndef SF_INGEST_FORMAT_H
#define SF_INGEST_FORMAT_H

#include "runtime/job.h"

/* How much of the content is looked at. */
#define SF_HEAD_BYTES (64 * SF_KIB)

typedef enum sf_encoding { SF_UTF8, SF_UTF16_LE, SF_UTF16_BE } sf_encoding;

/* What decided a format, in falling order of trust. */
typedef enum sf_evidence { SF_BY_OPTION, SF_BY_EXTENSION, SF_BY_CONTENT } sf_evidence;

typedef struct sf_input_kind {
    sufforge_format format; /* AUTO while unknown */
    sf_evidence evidence;
    sf_encoding encoding;
} sf_input_kind;

typedef struct sf_input_head {
    const char *name;
    const uint8_t *data; /* after gunzip: all of the input, or at least SF_HEAD_BYTES */
    size_t bytes;
    bool gzipped;
} sf_input_head;

/* Fails on an input that is packed or encoded in a way that cannot be read. */
IO_CHECKED bool sf_detect_format(sf_job *job, sufforge_format wanted, const sf_input_head *head,
                                 sf_input_kind *kind);

/* The length of a path without its ".gz" or the like. */
size_t sf_without_gzip_suffix(const char *path);

sf_encoding sf_encoding_of(const sf_input_head *head);

/* The offset of the first byte that is neither blank nor in a `;` comment, or `head->bytes`. */
size_t sf_first_content(const sf_input_head *head, sf_encoding encoding);

const char *sf_format_title(sufforge_format format);

#endif
