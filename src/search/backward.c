/* Backward search (Ferragina and Manzini), which reads only the BWT and its occurrence counts.
 *
 * The rows that start with cP follow from those that start with P. Either end of the range moves
 * to the first row that starts with c, plus the number of times that c occurs in the BWT above that
 * end. So a pattern is matched from its last symbol to its first. For "an" in banana:
 *
 *     row     0  1  2    3      4       5   6
 *     suffix     a  ana  anana  banana  na  nana
 *     BWT     a  n  n    b      -       a   a
 *
 * All rows are [0, 7). "n" has [5 + 0, 5 + 2), and "an" has [1 + 1, 1 + 3).
 *
 * These rows are those of the suffix array after one for the empty suffix. The stored BWT leaves
 * out the row `primary`, here 4, whose symbol would be the end of the text. */
#include "search/finder.h"
#include "search/occurrences.h"

typedef struct fm_index {
    const sf_arrays *arrays;
    sf_occurrence_shape shape;
    uint64_t primary;
    uint64_t first_row[256]; /* of the suffixes that start with each byte */
    io_file bwt_file, counts_file;
    sf_probe bwt, counts;
} fm_index;

static bool open_files(fm_index *self, sf_job *job, const sf_index *index) {
    const char *path = index->path.text;
    const sf_listed_value *primary = sf_manifest_value(&index->manifest, SF_BWT_PRIMARY);
    if (!sf_index_open_file(job, index, SF_BWT_NAME, &self->bwt_file) ||
        !sf_index_open_file(job, index, SF_OCCURRENCES_NAME, &self->counts_file))
        return false;
    self->primary = primary ? primary->value : UINT64_MAX;
    return (self->primary <= self->arrays->length && self->bwt_file.size == self->arrays->length &&
            self->counts_file.size == self->shape.bytes) ||
           sf_fail(job, SUFFORGE_ERROR_INDEX,
                   "the BWT of '%s' does not fit its text; run 'sufforge bwt %s --force'", path,
                   path);
}

static bool open_backward(void *state, sf_job *job, sf_index *index) {
    fm_index *self = state;
    const sf_arrays *arrays = &index->arrays;
    size_t reserve = sf_probe_reserve(job);
    self->arrays = arrays;
    self->shape = sf_occurrence_shape_of(arrays);
    uint64_t row = 1;
    for (size_t code = 0; code < 256; code++) {
        self->first_row[arrays->order.symbol[code]] = row;
        row += arrays->counts[arrays->order.symbol[code]];
    }
    return open_files(self, job, index) &&
           sf_probe_open(&self->counts, job, &self->counts_file, reserve) &&
           sf_probe_open(&self->bwt, job, &self->bwt_file, reserve);
}

static void close_backward(void *state) {
    fm_index *self = state;
    sf_probe_close(&self->bwt);
    sf_probe_close(&self->counts);
    io_file_close(&self->bwt_file);
    io_file_close(&self->counts_file);
}

static bool prepare(void *state, uint64_t total) {
    const fm_index *self = state;
    sf_probe_expect(&self->bwt, total);
    sf_probe_expect(&self->counts, total);
    return true;
}

/* The stored symbols above a row. */
IO_INLINE uint64_t stored_above(const fm_index *self, uint64_t row) {
    return row - (row > self->primary);
}

IO_INLINE uint64_t count_entry(const fm_index *self, uint64_t stored, uint8_t symbol) {
    return (stored >> self->shape.block_bits) * self->shape.columns + self->shape.column_of[symbol];
}

IO_INLINE void prefetch(const fm_index *self, uint64_t row, uint8_t symbol) {
    uint64_t stored = stored_above(self, row);
    sf_probe_prefetch(&self->counts, count_entry(self, stored, symbol) * self->arrays->width);
    sf_probe_prefetch(&self->bwt, stored);
}

/* Eight bytes at a time: the high bit of each byte of `differs` tells whether it is another. */
IO_INLINE uint64_t count_symbol(const uint8_t *symbols, size_t count, uint8_t symbol) {
    const uint64_t ones = UINT64_MAX / 255;
    uint64_t found = 0;
    size_t at = 0;
    for (; at + 8 <= count; at += 8) {
        uint64_t word = io_load64(symbols + at) ^ ones * symbol;
        uint64_t differs = ((word & ones * 127) + ones * 127) | word;
        found += (~differs >> 7 & ones) * ones >> 56;
    }
    for (; at < count; at++)
        found += symbols[at] == symbol;
    return found;
}

/* Of a symbol among stored ones that lie in one block. */
static uint64_t count_within(const fm_index *self, uint64_t from, uint64_t to, uint8_t symbol) {
    uint8_t spare[SF_OCCURRENCE_LONGEST_BLOCK];
    return count_symbol(sf_probe_read(&self->bwt, from, to - from, spare), to - from, symbol);
}

/* Of a symbol among the first `stored`. */
static uint64_t count_before(const fm_index *self, uint64_t stored, uint8_t symbol) {
    return sf_probe_entry(&self->counts, count_entry(self, stored, symbol), self->arrays->width) +
           count_within(self, stored & ~io_low_bits(self->shape.block_bits), stored, symbol);
}

/* From the rows of a string to those of the string with a symbol before it. */
static sf_range extend(const fm_index *self, sf_range rows, uint8_t symbol) {
    uint64_t total = self->arrays->counts[symbol];
    if (total == 0)
        return (sf_range){0};
    sf_range stored = {stored_above(self, rows.from), stored_above(self, rows.to)};
    uint64_t from = count_before(self, stored.from, symbol);
    uint64_t to = (stored.from ^ stored.to) >> self->shape.block_bits
                      ? count_before(self, stored.to, symbol)
                      : from + count_within(self, stored.from, stored.to, symbol);
    if (from <= to && to <= total)
        return (sf_range){self->first_row[symbol] + from, self->first_row[symbol] + to};
    sf_probe_fail(&self->counts);
    return (sf_range){0};
}

static void search_interleaved(const fm_index *self, const sf_query *queries, size_t count,
                               sf_range *rows) {
    for (size_t i = 0; i < count; i++)
        rows[i] = (sf_range){0, self->arrays->length + 1};
    for (size_t done = 0, busy = count; busy > 0; done++) {
        busy = 0;
        for (size_t i = 0; i < count; i++) {
            if (done >= queries[i].length || rows[i].from == rows[i].to)
                continue;
            const uint8_t *symbol = queries[i].symbols + queries[i].length - 1 - done;
            rows[i] = extend(self, rows[i], *symbol);
            busy++;
            if (symbol > queries[i].symbols) {
                prefetch(self, rows[i].from, symbol[-1]);
                prefetch(self, rows[i].to, symbol[-1]);
            }
        }
    }
    for (size_t i = 0; i < count; i++)
        if (rows[i].from > 0)
            rows[i] = (sf_range){rows[i].from - 1, rows[i].to - 1};
}

static void search_all(const void *state, const sf_query *queries, size_t count, sf_range *rows) {
    for (size_t at = 0; at < count; at += SF_INTERLEAVED)
        search_interleaved(state, queries + at, io_min(SF_INTERLEAVED, count - at), rows + at);
}

const sf_search_method SF_BACKWARD_SEARCH = {"backward", sizeof(fm_index), open_backward, prepare,
                                             search_all, close_backward,   NULL};
