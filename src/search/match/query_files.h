/* The queries, joined in work files, from which any range can be read. A stop follows each. */
#ifndef SF_SEARCH_MATCH_QUERY_FILES_H
#define SF_SEARCH_MATCH_QUERY_FILES_H

#include "ingest/reader.h"
#include "io/stream.h"
#include "search/match/alphabet.h"
#include "search/match/view.h"

/* All zero is closed. An open one must not move. */
typedef struct sf_query_files {
    io_file symbols, stops, table;
    uint64_t length; /* with the stops */
    uint64_t count;
    uint64_t longest_gap; /* of the runs of N, unless N is a stop */
} sf_query_files;

/* Reads all of the source. Close the files whether or not this succeeds. */
IO_CHECKED bool sf_query_files_write(sf_query_files *files, sf_job *job,
                                     const sufforge_patterns *source,
                                     const sf_match_alphabet *alphabet);
void sf_query_files_close(sf_query_files *files);

/* The aligned buffer that a view of so many symbols needs. */
size_t sf_query_view_bytes(size_t symbols);

/* The view may start up to seven symbols before the range. */
IO_CHECKED bool sf_query_view_load(sf_query_files *files, io_queue *queue, sf_range range,
                                   uint8_t *buffer, sf_view *view);

typedef struct sf_query_entry {
    char name[SF_LONGEST_NAME + 1];
    uint64_t length;
} sf_query_entry;

/* Takes the next query from a reader of the table. */
IO_CHECKED bool sf_query_entry_read(io_reader *table, sf_query_entry *entry);

#endif
