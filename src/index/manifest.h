/* index.json: what an index is, and the size and checksum of each of its files. */
#ifndef SF_INDEX_MANIFEST_H
#define SF_INDEX_MANIFEST_H

#include "index/order.h"
#include "runtime/job.h"

#define SF_MANIFEST_NAME "index.json"
#define SF_RECORDS_NAME "records.tsv"

/* Ends a message about a damaged index. */
#define SF_INDEX_REMEDY "; restore the index, or build it again"

enum {
    SF_FORMAT_VERSION = 1,
    SF_MANIFEST_MOST_BYTES = 1 << 17,
    SF_MANIFEST_NAME_BYTES = 64,
    SF_MANIFEST_FIELD_BYTES = 256,
    SF_MANIFEST_ENTRIES = 64,
};

typedef struct sf_listed_file {
    char name[SF_MANIFEST_NAME_BYTES];
    uint64_t size;
    uint32_t crc;
    unsigned width; /* of an array's entries; 0 for a file that is not an array */
} sf_listed_file;

/* A number that goes with an added array. */
typedef struct sf_listed_value {
    char name[SF_MANIFEST_NAME_BYTES];
    uint64_t value; /* below 2^63 */
} sf_listed_value;

typedef struct sf_manifest {
    uint64_t length, records;
    unsigned width;
    sf_order order;
    uint64_t counts[256];
    sufforge_format format; /* SUFFORGE_FORMAT_AUTO if the inputs differed */
    bool upper_cased;
    uint8_t separator;
    char field[SF_MANIFEST_FIELD_BYTES]; /* of JSON Lines; else empty */
    sf_listed_file files[SF_MANIFEST_ENTRIES];
    sf_listed_value values[SF_MANIFEST_ENTRIES];
    size_t file_count, value_count;
} sf_manifest;

/* The longest text that entries of this width can index; 0 for a width that is not allowed. */
uint64_t sf_longest_text(unsigned width);

/* The narrowest width for a text. */
unsigned sf_width_for(uint64_t length);

/* As in the manifest, where SUFFORGE_FORMAT_AUTO is "mixed". NULL for no format. */
const char *sf_format_name(sufforge_format format);

/* Whether a manifest can hold this name of a JSON field. */
bool sf_manifest_takes_field(const char *field);

/* NULL if there is none. */
const sf_listed_file *sf_manifest_file(const sf_manifest *manifest, const char *name);
const sf_listed_value *sf_manifest_value(const sf_manifest *manifest, const char *name);

/* Add or replace. */
IO_CHECKED bool sf_manifest_list(sf_job *job, sf_manifest *manifest, const sf_listed_file *file);
IO_CHECKED bool sf_manifest_set(sf_job *job, sf_manifest *manifest, const char *name,
                                uint64_t value);
void sf_manifest_unlist(sf_manifest *manifest, const char *name);

/* Forgets all files and values, for a new index of the same text. */
void sf_manifest_clear_lists(sf_manifest *manifest);

/* Of the text, the order and the suffix array: adding an array does not change it. */
uint64_t sf_manifest_fingerprint(const sf_manifest *manifest);

/* Replaces the manifest in `folder`, durably but for the folder's own sync. Its bytes do not
 * depend on the sequence in which things were listed. */
IO_CHECKED bool sf_manifest_write(sf_job *job, const sf_manifest *manifest, const char *folder);

/* Accepts only a manifest that is whole and consistent. `path` is for messages. */
IO_CHECKED bool sf_manifest_parse(sf_job *job, sf_manifest *manifest, const char *text,
                                  size_t bytes, const char *path);

/* Whether the text says that it is a manifest, of whatever version and in whatever state. */
bool sf_manifest_is_ours(const char *text, size_t bytes);

#endif
