/* The parsers behind reader.h. Each runs the reader's scanner to its end. */
#ifndef SF_INGEST_PARSERS_H
#define SF_INGEST_PARSERS_H

#include "ingest/reader.h"

IO_CHECKED bool sf_parse_fasta(sf_record_reader *reader);
IO_CHECKED bool sf_parse_fastq(sf_record_reader *reader);
IO_CHECKED bool sf_parse_jsonl(sf_record_reader *reader);

/* Refuses a line that starts with `found` where `expected` must stand, and says what the file
 * looks like instead. Returns false. */
bool sf_refuse_start(const sf_scanner *scanner, int found, const char *expected);

#endif
