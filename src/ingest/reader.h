/* Streams the records of one file, in any format and plain or gzip, into a sink. */
#ifndef SF_INGEST_READER_H
#define SF_INGEST_READER_H

#include "ingest/scanner.h"

enum { SF_LONGEST_NAME = 4096 };

/* A record lasts until the next one begins, or the file ends. A function that returns false has
 * recorded why in the job. */
typedef struct sf_record_sink {
    void *state;
    /* The name is empty where the file gives none. `line` is 0 for a raw file. */
    bool (*begin)(void *state, const uint8_t *name, size_t name_bytes, uint64_t line);
    bool (*append)(void *state, const uint8_t *symbols, size_t count);
} sf_record_sink;

typedef struct sf_reader_options {
    sufforge_format format;
    bool keep_case;    /* of FASTA and FASTQ */
    const char *field; /* of JSON Lines */
} sf_reader_options;

typedef struct sf_record_reader {
    sf_reader_options options;
    sf_record_sink sink;
    sf_scanner scanner; /* after a read: the file's kind, and its last line */
    uint8_t *cleaned;   /* a name, a span's symbols or a JSON token */
} sf_record_reader;

/* Takes about 1.5 MiB from the arena. The reader then serves any one thread, for any number of
 * files, and must not move. Close it whether or not this succeeds; all zero is closed. */
IO_CHECKED bool sf_record_reader_open(sf_record_reader *reader, sf_job *job,
                                      const sf_reader_options *options, sf_record_sink sink);
void sf_record_reader_close(sf_record_reader *reader);

/* Reads a whole file, or standard input for "-", if the format of `kind` is AUTO. Else it reads a
 * range of a plain file: any of a raw one, or whole lines in UTF-8. Lines then count from the
 * range's start, and its first symbols may continue a record of FASTA. A range of FASTQ that is not
 * whole, valid records gives false, but leaves the job alive. */
IO_CHECKED bool sf_read_records(sf_record_reader *reader, const char *path, sf_input_kind kind,
                                sf_range range);

/* Reads such a range from memory, which it may change. Invalid text leaves the job alive. */
IO_CHECKED bool sf_try_records(sf_record_reader *reader, sf_input_kind kind, sf_block text,
                               uint64_t origin);

#endif
