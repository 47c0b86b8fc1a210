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
    bool gzipped;
    uint8_t
        foreign; /* of a raw file that deserves a warning, a number from 1 to 31: see foreign.h */
} sf_input_kind;

typedef struct sf_input_head {
    const char *name;
    const uint8_t *data; /* after gunzip: all of the input, or at least SF_HEAD_BYTES */
    size_t bytes;
    bool gzipped;
    bool is_for_build; /* so a remedy may end in a build */
} sf_input_head;

/* In `magic`, '?' stands for any byte. */
bool sf_head_starts_with(const sf_input_head *head, const char *magic, size_t bytes);
#define SF_MAGIC(literal) literal, sizeof(literal) - 1

/* What sequences are mostly made of, and words are not. */
IO_INLINE bool sf_is_plain_symbol(unsigned unit) {
    return unit - 'A' < 26 || (unit - 1 < 127 && strchr("acgtun*-", (int)unit));
}

/* Fails on an input that is packed or encoded in a way that cannot be read. */
IO_CHECKED bool sf_detect_format(sf_job *job, sufforge_format wanted, const sf_input_head *head,
                                 sf_input_kind *kind);

/* Its two guesses. The first gives AUTO for an extension that it does not know. */
sufforge_format sf_format_by_name(const char *path);
sufforge_format sf_format_by_content(const sf_input_head *head);

/* The length of a path without its ".gz" or the like. */
size_t sf_without_gzip_suffix(const char *path);

sf_encoding sf_encoding_of(const sf_input_head *head);

/* The offset of the first byte that is neither blank nor in a comment of this format, or
 * `head->bytes`. */
size_t sf_first_content(const sf_input_head *head, sf_encoding encoding, sufforge_format format);

const char *sf_format_title(sufforge_format format);

#endif
