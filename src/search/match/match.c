#include "search/match/match.h"

#include "extsort/sort_file.h"
#include "runtime/work.h"
#include "search/match/report.h"

#include <inttypes.h>

/* N matches N, so two gaps give a match on each of their diagonals. It is said before the work. */
static void note_gaps(sf_job *job, const sf_manifest *manifest, const sf_query_files *queries,
                      uint64_t min_length) {
    uint64_t in_text = manifest->counts['N'] + manifest->counts['n'];
    if (queries->longest_gap >= min_length && in_text >= min_length && min_length > 1 &&
        manifest->format != SUFFORGE_FORMAT_JSONL)
        sf_tell(job, SUFFORGE_NOTICE,
                "a query has a run of %" PRIu64 " N, which matches every long run of N in the "
                "index many times over; --break-at N leaves gaps out",
                queries->longest_gap);
}

static bool sort_matches(sf_job *job, io_file *found, io_file *sorted) {
    uint64_t count = found->size / sizeof(sf_found);
    if (count == 0)
        return true;
    size_t mark = sf_mark(job);
    sf_job_plan(job, 2 * count);
    sf_stage_begin(job, 2 * count, "sort results");
    bool ok =
        sf_work_create(job, "matches.sorted", SF_TEMPORARY, found->size, sorted) &&
        sf_sort_file(job, sf_ordering_by_key(sizeof(sf_found), sizeof(sf_found)), found, sorted);
    if (ok) {
        sf_job_drop_plan(job);
        sf_release(job, mark);
    }
    return ok;
}

bool sf_match(sf_job *job, sf_index *index, const sufforge_match_options *options,
              const sf_breaks *breaks, io_file *plot) {
    sf_match_alphabet alphabet =
        sf_match_alphabet_of(&index->manifest, breaks, options->both_strands);
    sf_query_files queries = {0};
    io_file found = {0};
    io_file sorted = {0};
    bool ok = sf_query_files_write(&queries, job, options->patterns, &alphabet);
    if (ok)
        note_gaps(job, &index->manifest, &queries, options->min_length);
    ok = ok && sf_work_create(job, "matches", SF_TEMPORARY, 0, &found) &&
         sf_find_matches(job, index, &queries, &alphabet, options->min_length, &found) &&
         sort_matches(job, &found, &sorted) &&
         sf_report_matches(job, index, &queries, options, &sorted, plot);
    io_file_close(&sorted);
    io_file_close(&found);
    sf_query_files_close(&queries);
    return ok;
}
