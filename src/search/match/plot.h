/* The dot plot, as SVG: the text runs to the right, and the queries upwards.
 *
 * Matches are added up in a fixed grid, and only its cells are drawn. So neither the memory nor the
 * file's size follows the number of matches. */
#ifndef SF_SEARCH_MATCH_PLOT_H
#define SF_SEARCH_MATCH_PLOT_H

#include "index/index.h"
#include "io/stream.h"

/* All zero is closed. An open one must not move. */
typedef struct sf_plot {
    sf_job *job;
    io_file *file;
    io_writer writer;
    uint64_t cell_width, cell_height; /* in symbols */
    uint64_t columns, rows;
    float (*cells)[2]; /* the matched symbols on each strand */
} sf_plot;

/* Begins an empty file. The caller releases the memory. Close it whether or not this succeeds. */
IO_CHECKED bool sf_plot_open(sf_plot *plot, sf_job *job, const sf_index *index,
                             uint64_t query_length, io_file *file);
void sf_plot_close(sf_plot *plot);

/* Starts count over all queries, and over the text. */
void sf_plot_query(sf_plot *plot, const char *name, uint64_t start, uint64_t length);
void sf_plot_match(sf_plot *plot, uint64_t position, uint64_t query_start, uint64_t length,
                   bool reverse);

IO_CHECKED bool sf_plot_finish(sf_plot *plot);

#endif
