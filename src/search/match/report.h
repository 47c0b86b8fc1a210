/* One pass over the sorted matches and the queries' table, which filters, sums up and names. */
#ifndef SF_SEARCH_MATCH_REPORT_H
#define SF_SEARCH_MATCH_REPORT_H

#include "search/match/find.h"

/* `sorted` is closed if there is no match. `plot` is an empty file, or NULL. */
IO_CHECKED bool sf_report_matches(sf_job *job, const sf_index *index, sf_query_files *queries,
                                  const sufforge_match_options *options, io_file *sorted,
                                  io_file *plot);

#endif
