/* Finds places at which a file's text may be cut, for its parts to be parsed apart. */
#ifndef SF_INGEST_CUTS_H
#define SF_INGEST_CUTS_H

#include "runtime/job.h"

/* The start of a FASTQ record that follows some whole ones in these bytes, or 0 if there seems to
 * be none. Qualities can look like records, so this is a guess. It is right if the text up to it,
 * from the true start of a record, parses as whole records. */
size_t sf_guess_fastq_cut(const uint8_t *text, size_t bytes);

/* A cut near the end of a text in UTF-8 that begins at a cut, or 0. For FASTQ it is a guess. */
size_t sf_late_cut(sufforge_format format, const uint8_t *text, size_t bytes);

#endif
