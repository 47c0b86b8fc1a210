/* Kinds of file that are not read directly, and the commands that convert them. */
#ifndef SF_INGEST_FOREIGN_H
#define SF_INGEST_FOREIGN_H

#include "ingest/format.h"

/* Refuses such a file, unless it passes as raw: `kind->foreign` then says whether it deserves a
 * warning. The rest of `kind` is set. */
IO_CHECKED bool sf_check_foreign(sf_job *job, sufforge_format wanted, const sf_input_head *head,
                                 sf_input_kind *kind);

/* For a file whose `kind.foreign` is not 0. */
void sf_warn_of_foreign(sf_job *job, const char *path, sf_input_kind kind, bool is_for_build);

#endif
