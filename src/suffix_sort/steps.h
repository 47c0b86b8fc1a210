/* The sorters, and the steps of one level. Those that take files are collective, and fill files
 * that the caller has created. */
#ifndef SF_SUFFIX_SORT_STEPS_H
#define SF_SUFFIX_SORT_STEPS_H

#include "lcp/codebook.h"
#include "suffix_sort/level.h"

/* The difference cover; resumable. Fills `sa`, and keeps the truncated LCPs if asked. `period` is
 * that of every level, as far as its keys allow; 0 chooses one for each. */
IO_CHECKED bool sf_dc_sort(sf_job *job, const sf_arrays *arrays, unsigned period,
                           bool with_truncated, io_file *sa);

/* The most disk that it needs, `sa` included: when nothing can be discarded. */
uint64_t sf_dc_disk(sf_job *job, const sf_arrays *arrays, unsigned period, bool with_truncated);

/* Prefix doubling; resumable from each round. Fills `sa`. */
IO_CHECKED bool sf_doubling_sort(sf_job *job, const sf_arrays *arrays, io_file *sa);

/* The most disk that it needs, `sa` included. */
uint64_t sf_doubling_disk(sf_job *job, const sf_arrays *arrays);

/* Sorts the sample by its keys, and writes each one's name in text order. */
IO_CHECKED bool sf_name_sample(const sf_level *level, io_file *text, io_file *names);

/* Writes the text of the level below, and sizes `reduced` to it: the names residue by residue, less
 * the unique ones that are discarded. */
IO_CHECKED bool sf_reduce(const sf_level *level, io_file *names, io_file *reduced);

/* Ranks the sample, in text order: by a unique name, or else by `refined` from the level below.
 * With long keys, those with a unique name are left blank. */
IO_CHECKED bool sf_rank_sample(const sf_level *level, io_file *names, io_file *refined,
                               io_file *ranks);

/* Below the top: sorts all suffixes, and writes for each position its name plus the number of
 * smaller suffixes that start with that name. That is its rank in the level above. */
IO_CHECKED bool sf_refine_names(const sf_level *level, io_file *text, io_file *ranks,
                                io_file *refined);

/* At the top: sorts all suffixes into `sa`, and `truncated` unless that is NULL. It keeps and
 * commits the rows of each round, and goes on after those that an earlier run kept. */
IO_CHECKED bool sf_write_rows(const sf_level *level, const sf_arrays *arrays, io_file *ranks,
                              io_file *sa, io_file *truncated, const sf_codebook *codebook);

/* A round of prefix doubling: from the names for `step` symbols, writes those for twice as many. If
 * all names are unique already, it writes nothing and sets `*done`. */
IO_CHECKED bool sf_double_names(const sf_level *level, uint64_t step, io_file *names,
                                io_file *new_names, bool *done);

/* Induced sorting, on MPI rank 0. Fills `sa`, or fails at once if the text does not fit. */
IO_CHECKED bool sf_sort_in_memory(sf_job *job, const sf_arrays *arrays, io_file *sa);

/* Whether a lower level is so short that it is sorted faster in memory, and fits. */
bool sf_ends_in_memory(const sf_level *level);

/* As sf_refine_names, for such a level, with no sample. */
IO_CHECKED bool sf_refine_in_memory(const sf_level *level, io_file *text, io_file *refined);

/* What sf_sort_in_memory takes from the arena: about 7.25 bytes a symbol. */
uint64_t sf_in_memory_need(uint64_t length);

#endif
