/* Tells the data of a database's folder from what is shipped beside it. */
#ifndef SF_INGEST_SIDE_FILES_H
#define SF_INGEST_SIDE_FILES_H

#include "runtime/job.h"

/* By its name alone: an index, an annotation, a checksum, a README or the like. */
bool sf_is_side_file(const char *path);

/* Whether a file holds sequences or JSON Lines, by its extension or else by its first bytes. One
 * that cannot be read does not; whoever reads it through will say why. */
bool sf_is_data_file(sf_job *job, const char *path);

#endif
