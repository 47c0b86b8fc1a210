/* What the ways to reorder share: the task, rows in memory, and the source's checksums. */
#ifndef SF_REORDER_ROWS_H
#define SF_REORDER_ROWS_H

#include "index/rows.h"
#include "io/stream.h"

/* What is to be done. */
typedef struct sf_reordering {
    sf_job *job;
    const sf_arrays *source;
    const sf_order *order;
    unsigned columns;                     /* of the result: 1 for `sa` alone, or SF_COLUMNS */
    bool keep_links;                      /* see reorder/linked.h */
    const struct sf_list_form *list_form; /* see reorder/lists.h; NULL for a scan */
} sf_reordering;

IO_INLINE size_t sf_column_bytes(unsigned column, unsigned width) {
    return column == SF_BRANCH ? SF_BRANCH_BYTES : width;
}

IO_INLINE size_t sf_row_bytes(unsigned width) {
    return 2 * width + SF_BRANCH_BYTES;
}

IO_INLINE uint64_t sf_cell(sf_rows rows, unsigned column, size_t row, unsigned width) {
    uint16_t branch;
    if (column != SF_BRANCH)
        return io_load(rows.at[column] + row * width, width);
    memcpy(&branch, rows.at[column] + row * sizeof branch, sizeof branch);
    return branch;
}

IO_INLINE void sf_set_cell(sf_rows rows, unsigned column, size_t row, unsigned width,
                           uint64_t value) {
    uint16_t branch = (uint16_t)value;
    if (column != SF_BRANCH)
        io_store(rows.at[column] + row * width, width, value);
    else
        memcpy(rows.at[column] + row * sizeof branch, &branch, sizeof branch);
}

IO_INLINE sf_rows sf_rows_from(sf_rows rows, size_t row, unsigned width) {
    return (sf_rows){{rows.at[SF_SA] + row * width, rows.at[SF_LCP] + row * width,
                      rows.at[SF_BRANCH] + row * SF_BRANCH_BYTES}};
}

enum { SF_STRIDE = 64 };

/* Whether SF_STRIDE LCP entries from `first` on are all deeper than `depth`. */
IO_INLINE bool sf_all_deeper(sf_rows rows, size_t first, uint64_t depth, unsigned width) {
    uint64_t least = UINT64_MAX;
    uint32_t least_narrow = UINT32_MAX; /* of which a vector holds twice as many */
    for (size_t entry = first; entry < first + SF_STRIDE; entry++) {
        uint64_t other = sf_cell(rows, SF_LCP, entry, width);
        least = io_min(least, other);
        least_narrow = (uint32_t)other < least_narrow ? (uint32_t)other : least_narrow;
    }
    return (width == 4 ? least_narrow : least) > depth;
}

/* Copies cells in reverse order. */
IO_INLINE void sf_copy_reversed(uint8_t *restrict to, const uint8_t *restrict from, size_t count,
                                size_t bytes) {
    for (size_t i = 0; i < count; i++)
        memcpy(to + (count - 1 - i) * bytes, from + i * bytes, bytes);
}

/* Each MPI rank has a part of a range for each of its threads, and runs a task for each part. */
sf_range sf_thread_part(const sf_job *job, sf_range whole, uint64_t number);
IO_CHECKED bool sf_each_thread_part(sf_job *job, sf_task_fn run, void *state);

/* One reading of some rows of the source, in which each thread goes through its part in order. */
typedef struct sf_row_pass {
    sf_row_source source;
    sf_range rows;
    size_t batch_rows, overlap; /* see sf_rows_open_checksummed */
    bool checksums;
    bool (*read_part)(void *state, int worker, uint64_t number, sf_row_reader *reader);
    void *state;
} sf_row_pass;

/* Each thread takes two buffers of `batch_rows + overlap` rows while it runs. */
IO_CHECKED bool sf_run_row_pass(sf_job *job, sf_row_pass pass);

/* Collective: adds up `mine` over the MPI ranks before this one, and over all. */
IO_CHECKED bool sf_count_before(sf_job *job, uint64_t mine, uint64_t *before, uint64_t *total);

/* Room for `count` rows from the arena, each column at any offset from an aligned address. */
IO_CHECKED bool sf_rows_alloc(sf_job *job, sf_rows *rows, size_t count, unsigned width);

/* Collective. Commits the terms that were added to the `sum` of the source's files since the last
 * call, if the next sf_work_commit succeeds; with `afresh`, in place of all earlier ones. */
IO_CHECKED bool sf_source_sums_keep(const sf_reordering *task, bool afresh);

/* Sets the `sum` of the source's files to 0, or to all that was kept. */
void sf_source_sums_reset(const sf_reordering *task, bool to_kept);

#endif
