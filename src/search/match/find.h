/* Finds the matches, in no order: all threads scan the text for each window of the queries. */
#ifndef SF_SEARCH_MATCH_FIND_H
#define SF_SEARCH_MATCH_FIND_H

#include "index/index.h"
#include "search/match/query_files.h"

/* A match as a record of a sort, whose key is all of it. */
typedef struct sf_found {
    uint64_t start_and_strand; /* twice its start in the queries, plus one if it is reverse */
    uint64_t shortness;        /* the complement of its length */
    uint64_t position;         /* of its start in the text, on the forward strand */
} sf_found;

/* Fills the empty file `found`, and gives it its size. */
IO_CHECKED bool sf_find_matches(sf_job *job, sf_index *index, sf_query_files *queries,
                                const sf_match_alphabet *alphabet, uint64_t min_length,
                                io_file *found);

#endif
