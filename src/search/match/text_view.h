/* Views of the text. Position p of the reverse strand is the complement of position length - 1 - p,
 * so that a match runs forwards on both. */
#ifndef SF_SEARCH_MATCH_TEXT_VIEW_H
#define SF_SEARCH_MATCH_TEXT_VIEW_H

#include "index/records.h"
#include "search/match/alphabet.h"
#include "search/match/view.h"

/* One worker's. All zero is closed. An open one must not move. */
typedef struct sf_text_source {
    io_queue *queue;
    sf_index *index;
    const sf_match_alphabet *alphabet;
    sf_records records;
} sf_text_source;

typedef struct sf_text_view {
    sf_view view;
    bool reverse;
    uint8_t *buffer, *symbols; /* the second lies in the first */
    uint8_t *stops[2];         /* of each strand */
} sf_text_view;

/* The caller releases the memory of both. Close the source whether or not it opens. */
IO_CHECKED bool sf_text_source_open(sf_text_source *source, sf_job *job, int worker,
                                    sf_index *index, const sf_match_alphabet *alphabet);
void sf_text_source_close(sf_text_source *source);
IO_CHECKED bool sf_text_view_init(sf_text_view *text, sf_job *job, size_t capacity);

/* Loads a range of one strand. */
IO_CHECKED bool sf_text_view_load(sf_text_view *text, sf_text_source *source, sf_range range,
                                  bool reverse);

/* Makes a view of the forward strand show the same bases on the reverse strand. */
void sf_text_view_turn(sf_text_view *text, const sf_text_source *source);

#endif
