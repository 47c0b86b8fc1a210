/* Algorithm 3 on a subtree in memory: find the families, sort each, and move the rows. */
#include "reorder/shifts.h"

bool sf_subtree_open(sf_subtree *subtree, const sf_reordering *task, size_t capacity) {
    sf_job *job = task->job;
    size_t entries = capacity + SF_SUBTREE_MARGIN;
    *subtree = (sf_subtree){.task = task,
                            .avx512 = sf_use_avx512(job),
                            .left = sf_alloc(job, entries * sizeof *subtree->left),
                            .right = sf_alloc(job, entries * sizeof *subtree->right),
                            .list = sf_alloc(job, entries * sizeof *subtree->list),
                            .shifts = sf_alloc(job, entries * sizeof *subtree->shifts),
                            .branch = sf_alloc(job, entries * sizeof *subtree->branch)};
    for (unsigned symbol = 0; symbol < 256; symbol++)
        subtree->tags[symbol] = sf_tag_of(task->order, (uint8_t)symbol);
    return sf_alive(job);
}

/* The rows from `from` up to `to` move so that the first lands on `place`. */
IO_INLINE void move_member(const sf_scan *at, uint32_t from, uint32_t to, uint32_t place) {
    at->shifts[from].row += place - from;
    at->shifts[to].joint -= place - from;
}

IO_INLINE void move_joint(const sf_scan *at, uint32_t joint, uint32_t place) {
    at->shifts[joint].joint += place - joint;
    at->shifts[joint].row -= place - joint;
}

IO_INLINE bool sort_family(const sf_scan *at, uint32_t first_joint, sf_tally *tally) {
    uint32_t edges[SF_MAX_MEMBERS + 1];
    sf_tag tags[SF_MAX_MEMBERS];
    uint16_t sorted[SF_MAX_MEMBERS];
    unsigned count = 1;
    uint32_t link = 2 * first_joint + SF_SIBLING;
    edges[0] = at->left[first_joint] / 2;
    tags[0] = sf_tag_at(at, first_joint, SF_LEFT);
    for (; link & SF_SIBLING; link = at->right[link / 2], count++) {
        if (count == SF_MAX_MEMBERS)
            return false;
        edges[count] = link / 2;
        tags[count] = sf_tag_at(at, link / 2, SF_RIGHT);
    }
    edges[count] = link / 2;
    if (!sf_family_sort(tags, count, sorted, tally))
        return false;
    for (uint32_t rank = 0, place = edges[0]; rank < count; rank++) {
        unsigned member = sorted[rank];
        move_member(at, edges[member], edges[member + 1], place);
        if (rank > 0) {
            move_joint(at, edges[rank], place);
            at->branch[edges[rank]] = sf_branch_of(tags[sorted[rank - 1]], tags[member]);
        }
        place += edges[member + 1] - edges[member];
    }
    return true;
}

/* Rows land all about, which the processor's own prefetching does not follow. */
IO_INLINE void prefetch_rows(sf_rows to, size_t first, unsigned width) {
    for (unsigned column = 0; column < SF_COLUMNS; column++) {
        size_t bytes = sf_column_bytes(column, width);
        for (size_t done = 0; done < SF_BLOCK * bytes; done += 64)
            __builtin_prefetch(to.at[column] + first * bytes + done, 1, 2);
    }
}

IO_INLINE void move_rows(const sf_scan *at, uint32_t count, sf_rows to, unsigned width) {
    uint32_t place = at->shifts[0].row;
    sf_set_cell(to, SF_SA, place, width, sf_cell(at->rows, SF_SA, 0, width));
#pragma GCC unroll 4
    for (size_t row = 1; row < count; row++) {
        uint32_t joint = place + 1 + at->shifts[row].joint;
        place = joint + at->shifts[row].row;
        sf_set_cell(to, SF_LCP, joint, width, sf_cell(at->rows, SF_LCP, row, width));
        sf_set_cell(to, SF_BRANCH, joint, width, at->branch[row]);
        sf_set_cell(to, SF_SA, place, width, sf_cell(at->rows, SF_SA, row, width));
    }
}

IO_INLINE bool permute(sf_subtree *subtree, sf_rows from, uint32_t count, sf_rows to) {
    const sf_arrays *source = subtree->task->source;
    const sf_scan at = {from,           subtree->tags,   subtree->left,
                        subtree->right, subtree->shifts, subtree->branch,
                        source->length, source->width};
    sf_link_joints(subtree, from, count);
    memset(at.shifts, 0, (count + 1) * sizeof *at.shifts);
    for (uint32_t joint = 1; joint < count; joint += SF_BLOCK) {
        uint32_t end = (uint32_t)io_min(joint + SF_BLOCK, count);
        sf_families large;
        prefetch_rows(to, joint, source->width);
        sf_sort_small_families(subtree, &at, joint, end, &large);
        for (size_t i = 0; i < large.count; i++)
            if (!sort_family(&at, large.joints[i], &subtree->tally))
                return sf_fail_no_tree(subtree->task->job, source);
    }
    SF_BY_WIDTH(source->width, move_rows, &at, count, to);
    return true;
}

#ifdef __x86_64__
SF_AVX512 static bool permute_avx512(sf_subtree *subtree, sf_rows from, uint32_t count,
                                     sf_rows to) {
    return permute(subtree, from, count, to);
}
#endif

bool sf_subtree_permute(sf_subtree *subtree, sf_rows from, size_t count, sf_rows to) {
#ifdef __x86_64__
    if (subtree->avx512)
        return permute_avx512(subtree, from, (uint32_t)count, to);
#endif
    return permute(subtree, from, (uint32_t)count, to);
}
