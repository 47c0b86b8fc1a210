/* Algorithm 3 of Franek and Smyth (2005) on a subtree in memory: find the families
 * (nearest_smaller.c), sort each, and move the rows. subtree_sorter.h tells how moves add up. */
#include "reorder/subtree_sorter.h"

#define CACHED_ROWS ((size_t)1 << 14)

/* Splits that leave one member with most of the rows, after which it is sorted whole. */
enum { UNEVEN_SPLITS = 8 };

bool sf_subtree_sorter_open(sf_subtree_sorter *sorter, const sf_reordering *task, size_t capacity) {
    sf_job *job = task->job;
    size_t entries = capacity + SF_SORTER_MARGIN;
    *sorter = (sf_subtree_sorter){.task = task,
                                  .avx2 = sf_use_avx2(job),
                                  .avx512 = sf_use_avx512(job),
                                  .cached_rows = sf_limit(job, 4 * CACHED_ROWS) / 4 + 1,
                                  .left = sf_alloc(job, entries * sizeof *sorter->left),
                                  .right = sf_alloc(job, entries * sizeof *sorter->right),
                                  .list = sf_alloc(job, entries * sizeof *sorter->list),
                                  .shifts = sf_alloc(job, entries * sizeof *sorter->shifts),
                                  .branch = sf_alloc(job, entries * sizeof *sorter->branch)};
    for (unsigned symbol = 0; symbol < 256; symbol++)
        sorter->keys[symbol] = sf_member_key_of(task->order, (uint8_t)symbol);
    return sf_alive(job);
}

/* The rows from `from` up to `to` move so that the first lands on `new_row`. */
IO_INLINE void move_member(const sf_family_scan *at, uint32_t from, uint32_t to, uint32_t new_row) {
    at->shifts[from] += sf_shift_of(0, new_row - from);
    at->shifts[to] -= sf_shift_of(new_row - from, new_row - from);
}

IO_INLINE bool sort_family(const sf_family_scan *at, uint32_t first_entry,
                           sf_family_counts *counts) {
    uint32_t edges[SF_MAX_MEMBERS + 1];
    sf_member_key keys[SF_MAX_MEMBERS];
    uint16_t sorted[SF_MAX_MEMBERS];
    unsigned count = 1;
    uint32_t link = 2 * first_entry + SF_SIBLING;
    edges[0] = at->left[first_entry] / 2;
    keys[0] = sf_member_key_at(at, first_entry, SF_LEFT);
    for (; link & SF_SIBLING; link = at->right[link / 2], count++) {
        if (count == SF_MAX_MEMBERS)
            return false;
        edges[count] = link / 2;
        keys[count] = sf_member_key_at(at, link / 2, SF_RIGHT);
    }
    edges[count] = link / 2;
    if (!sf_family_sort(keys, count, sorted, counts))
        return false;
    for (uint32_t i = 0, new_row = edges[0]; i < count; i++) {
        unsigned member = sorted[i];
        move_member(at, edges[member], edges[member + 1], new_row);
        if (i > 0) {
            at->shifts[edges[i]] += sf_shift_of(new_row - edges[i], 0);
            at->branch[edges[i]] = sf_branch_of(keys[sorted[i - 1]], keys[member]);
        }
        new_row += edges[member + 1] - edges[member];
    }
    return true;
}

/* Starts on a block of the columns that move_rows is the first to touch. Rows land all about, which
 * the processor's own prefetching does not follow. */
IO_INLINE void prefetch_rows(sf_rows from, sf_rows to, size_t first, unsigned width) {
    for (size_t at = first * width; at < (first + SF_BLOCK) * width; at += 64) {
        __builtin_prefetch(from.at[SF_SA] + at, 0, 2);
        __builtin_prefetch(to.at[SF_SA] + at, 1, 2);
        __builtin_prefetch(to.at[SF_LCP] + at, 1, 2);
    }
    for (size_t at = first * SF_BRANCH_BYTES; at < (first + SF_BLOCK) * SF_BRANCH_BYTES; at += 64)
        __builtin_prefetch(to.at[SF_BRANCH] + at, 1, 2);
}

/* Keeps the lower half of a shift positive, so that it borrows nothing from the upper. */
#define BIAS ((uint32_t)1 << 30)

/* Takes the new row of the one before, and returns its own. */
IO_INLINE uint32_t move_row(const sf_family_scan *at, size_t row, uint32_t previous, sf_rows to,
                            unsigned width) {
    sf_shift shift = at->shifts[row];
    uint32_t entry = previous + (uint32_t)shift - BIAS;
    uint32_t new_row = previous + (uint32_t)(shift >> 32);
    sf_set_cell(to, SF_LCP, entry, width, sf_cell(at->rows, SF_LCP, row, width));
    sf_set_cell(to, SF_BRANCH, entry, width, at->branch[row]);
    sf_set_cell(to, SF_SA, new_row, width, sf_cell(at->rows, SF_SA, row, width));
    return new_row;
}

IO_INLINE void move_rows(const sf_family_scan *at, uint32_t count, sf_rows to, unsigned width) {
    uint32_t new_row = (uint32_t)(at->shifts[0] >> 32) - 1;
    sf_set_cell(to, SF_SA, new_row, width, sf_cell(at->rows, SF_SA, 0, width));
    size_t row = 1;
    for (; row + SF_LANES <= count; row += SF_LANES) {
        sf_rows ahead = sf_rows_from(to, row + SF_BLOCK, width);
        for (unsigned column = 0; column < SF_COLUMNS; column++)
            __builtin_prefetch(ahead.at[column], 1);
#pragma GCC unroll 16
        for (size_t i = 0; i < SF_LANES; i++)
            new_row = move_row(at, row + i, new_row, to, width);
    }
    for (; row < count; row++)
        new_row = move_row(at, row, new_row, to, width);
}

IO_INLINE bool permute(sf_subtree_sorter *sorter, sf_rows from, uint32_t count, sf_rows to) {
    const sf_arrays *source = sorter->task->source;
    const sf_family_scan at = {from,           sorter->keys,   sorter->left,   sorter->right,
                               sorter->shifts, sorter->branch, source->length, source->width};
    sf_link_lcp_entries(sorter, from, count);
    memcpy(at.branch, from.at[SF_BRANCH], count * sizeof *at.branch);
    for (size_t row = 0; row <= count; row++)
        at.shifts[row] = sf_shift_of(BIAS + 1, 1);
    for (uint32_t entry = 1; entry < count; entry += SF_BLOCK) {
        uint32_t end = (uint32_t)io_min(entry + SF_BLOCK, count);
        sf_families large;
        prefetch_rows(from, to, entry, source->width);
        sf_sort_small_families(sorter, &at, entry, end, &large);
        for (size_t i = 0; i < large.count; i++)
            if (!sort_family(&at, large.entries[i], &sorter->counts))
                return sf_fail_no_tree(sorter->task->job, source);
    }
    SF_BY_WIDTH(source->width, move_rows, &at, count, to);
    return true;
}

/* Lists the first row of each member of the topmost family, and then `count`. Returns the number of
 * members, or 0 if they are too many. */
IO_INLINE unsigned list_members(sf_rows rows, uint32_t count, uint32_t *edges, unsigned width) {
    uint64_t least = sf_cell(rows, SF_LCP, 1, width);
    unsigned members = 1;
    for (uint32_t first = 1; first < count; first += SF_STRIDE) {
        if (first + SF_STRIDE <= count && sf_all_deeper(rows, first, least, width))
            continue;
        for (uint32_t entry = first; entry < io_min(first + SF_STRIDE, count); entry++) {
            uint64_t depth = sf_cell(rows, SF_LCP, entry, width);
            if (depth > least)
                continue;
            members = depth < least ? 1 : members;
            if (members == SF_MAX_MEMBERS)
                return 0;
            edges[members++] = entry;
            least = depth;
        }
    }
    edges[0] = 0;
    edges[members] = count;
    return members;
}

static bool sort_rows(sf_subtree_sorter *sorter, sf_rows from, uint32_t count, sf_rows to,
                      unsigned uneven);

/* Sorts the topmost families one by one, until the subtrees below them fit the cache. */
IO_INLINE bool split(sf_subtree_sorter *sorter, sf_rows from, uint32_t count, sf_rows to,
                     unsigned uneven) {
    const sf_arrays *source = sorter->task->source;
    unsigned width = source->width;
    if (count == 1) {
        sf_set_cell(to, SF_SA, 0, width, sf_cell(from, SF_SA, 0, width));
        return true;
    }
    if (count <= sorter->cached_rows || uneven == UNEVEN_SPLITS)
        return permute(sorter, from, count, to);
    const sf_family_scan at = {from, sorter->keys, .length = source->length, .width = width};
    uint32_t edges[SF_MAX_MEMBERS + 1];
    sf_member_key keys[SF_MAX_MEMBERS];
    uint16_t sorted[SF_MAX_MEMBERS];
    unsigned members = SF_BY_WIDTH(width, list_members, from, count, edges);
    for (unsigned i = 0; i < members; i++)
        keys[i] = i ? sf_member_key_at(&at, edges[i], SF_RIGHT)
                    : sf_member_key_at(&at, edges[1], SF_LEFT);
    if (members < 2 || !sf_family_sort(keys, members, sorted, &sorter->counts))
        return sf_fail_no_tree(sorter->task->job, source);
    for (uint32_t i = 0, new_row = 0; i < members; i++) {
        unsigned member = sorted[i];
        uint32_t rows = edges[member + 1] - edges[member];
        if (i > 0) {
            sf_set_cell(to, SF_LCP, new_row, width, sf_cell(from, SF_LCP, edges[1], width));
            sf_set_cell(to, SF_BRANCH, new_row, width,
                        sf_branch_of(keys[sorted[i - 1]], keys[member]));
        }
        if (!sort_rows(sorter, sf_rows_from(from, edges[member], width), rows,
                       sf_rows_from(to, new_row, width), uneven + (rows > count / 4 * 3)))
            return false;
        new_row += rows;
    }
    return true;
}

SF_AVX512 static bool split_avx512(sf_subtree_sorter *sorter, sf_rows from, uint32_t count,
                                   sf_rows to, unsigned uneven) {
    return split(sorter, from, count, to, uneven);
}

SF_AVX2 static bool split_avx2(sf_subtree_sorter *sorter, sf_rows from, uint32_t count, sf_rows to,
                               unsigned uneven) {
    return split(sorter, from, count, to, uneven);
}

static bool sort_rows(sf_subtree_sorter *sorter, sf_rows from, uint32_t count, sf_rows to,
                      unsigned uneven) {
    if (sorter->avx512)
        return split_avx512(sorter, from, count, to, uneven);
    return sorter->avx2 ? split_avx2(sorter, from, count, to, uneven)
                        : split(sorter, from, count, to, uneven);
}

bool sf_subtree_permute(sf_subtree_sorter *sorter, sf_rows from, size_t count, sf_rows to) {
    return sort_rows(sorter, from, (uint32_t)count, to, 0);
}
