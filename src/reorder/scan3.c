/* Algorithm 3 on a subtree in memory.
 *
 * Sorting a family moves each member by some number of rows, and a row's move is the sum of those
 * of all members that it lies in. So each family notes at its members' edges by how much the move
 * changes there, and one running sum then sends every row and joint to its place. No list is
 * walked, and no family waits for another. */
#include "reorder/subtree.h"

/* Families up to this size are sorted without a branch. */
enum { FEW = 4 };
#define ABSENT_TAG UINT32_MAX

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

/* The subtree at hand. Its tables are copied here, so that they stay in registers. */
typedef struct scan {
    sf_rows rows;
    const sf_tag *tags;
    const uint32_t *left, *right;
    sf_shift *shifts;
    uint16_t *branch;
    uint64_t length;
    unsigned width;
} scan;

enum side { LEFT, RIGHT };

/* The tag of the member on one side of a joint. */
IO_INLINE sf_tag tag_at(const scan *at, size_t joint, enum side side) {
    uint8_t symbol = at->rows.at[SF_BRANCH][SF_BRANCH_BYTES * joint + side];
    if (__builtin_expect(symbol == 0, 0)) {
        uint64_t start = io_load(at->rows.at[SF_SA] + (joint - 1 + side) * at->width, at->width);
        if (start + io_load(at->rows.at[SF_LCP] + joint * at->width, at->width) == at->length)
            return SF_END_TAG;
    }
    return at->tags[symbol];
}

/* The rows from `from` up to `to` move so that the first lands on `place`. */
IO_INLINE void move_member(const scan *at, uint32_t from, uint32_t to, uint32_t place) {
    at->shifts[from].row += place - from;
    at->shifts[to].joint -= place - from;
}

IO_INLINE void move_joint(const scan *at, uint32_t joint, uint32_t place) {
    at->shifts[joint].joint += place - joint;
    at->shifts[joint].row -= place - joint;
}

IO_INLINE void sort_pair(const scan *at, uint32_t joint) {
    uint32_t from = at->left[joint] / 2;
    uint32_t to = at->right[joint] / 2;
    sf_tag first = tag_at(at, joint, LEFT);
    sf_tag second = tag_at(at, joint, RIGHT);
    uint32_t swapped = -(uint32_t)(first > second);
    uint32_t ahead = (to - joint) & swapped;
    uint32_t back = (joint - from) & swapped;
    at->shifts[from].row += ahead;
    at->shifts[joint].joint -= back;
    at->shifts[joint].row -= ahead;
    at->shifts[to].joint += back;
    sf_tag difference = (first ^ second) & swapped;
    at->branch[joint] = sf_branch_of(first ^ difference, second ^ difference);
}

/* Three or four members, between these edges. A missing fourth is empty, and stays last. */
IO_INLINE void sort_few(const scan *at, const uint32_t edges[FEW + 1]) {
    uint32_t missing = -(uint32_t)(edges[3] == edges[4]);
    uint32_t last_joint = edges[3] ^ ((edges[2] ^ edges[3]) & missing);
    sf_tag tags[FEW] = {tag_at(at, edges[1], LEFT), tag_at(at, edges[1], RIGHT),
                        tag_at(at, edges[2], RIGHT),
                        tag_at(at, last_joint, RIGHT) | (ABSENT_TAG & missing)};
    uint32_t places[FEW] = {edges[0], edges[1], edges[2], edges[3]};
    uint32_t ranks[FEW] = {0, 1, 2, 3};
#pragma GCC unroll 4
    for (unsigned later = 1; later < FEW; later++)
#pragma GCC unroll 4
        for (unsigned earlier = 0; earlier < later; earlier++) {
            uint32_t swapped = -(uint32_t)(tags[earlier] > tags[later]);
            places[earlier] += (edges[later + 1] - edges[later]) & swapped;
            places[later] -= (edges[earlier + 1] - edges[earlier]) & swapped;
            ranks[earlier] -= swapped;
            ranks[later] += swapped;
        }
    sf_tag sorted_tags[FEW];
    uint32_t sorted_places[FEW];
#pragma GCC unroll 4
    for (unsigned member = 0; member < FEW; member++) {
        move_member(at, edges[member], edges[member + 1], places[member]);
        sorted_tags[ranks[member]] = tags[member];
        sorted_places[ranks[member]] = places[member];
    }
#pragma GCC unroll 4
    for (unsigned rank = 1; rank < FEW; rank++) {
        move_joint(at, edges[rank], sorted_places[rank]);
        at->branch[rank == FEW - 1 ? edges[rank] & ~missing : edges[rank]] =
            sf_branch_of(sorted_tags[rank - 1], sorted_tags[rank]);
    }
}

IO_INLINE bool sort_many(const scan *at, uint32_t first_joint, sf_tally *tally) {
    uint32_t edges[SF_MAX_MEMBERS + 1];
    sf_tag tags[SF_MAX_MEMBERS];
    uint16_t sorted[SF_MAX_MEMBERS];
    unsigned count = 1;
    uint32_t link = 2 * first_joint + SF_SIBLING;
    edges[0] = at->left[first_joint] / 2;
    tags[0] = tag_at(at, first_joint, LEFT);
    for (; link & SF_SIBLING; link = at->right[link / 2], count++) {
        if (count == SF_MAX_MEMBERS)
            return false;
        edges[count] = link / 2;
        tags[count] = tag_at(at, link / 2, RIGHT);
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

/* Sorts a family of three or more. */
IO_INLINE bool sort_family(const scan *at, uint32_t first_joint, sf_tally *tally) {
    uint32_t second_joint = at->right[first_joint] / 2;
    uint32_t third = at->right[second_joint];
    uint32_t has_fourth = third & SF_SIBLING;
    uint32_t last = at->right[second_joint + ((third / 2 - second_joint) & -has_fourth)];
    if (last & SF_SIBLING)
        return sort_many(at, first_joint, tally);
    sort_few(at, (uint32_t[]){at->left[first_joint] / 2, first_joint, second_joint, third / 2,
                              last / 2});
    tally->families++;
    tally->members += FEW - 1 + has_fourth;
    tally->steps += FEW * (FEW - 1) / 2 + FEW;
    return true;
}

/* Lists the first joint of each family: of pairs from the front, of the others from the back. */
IO_INLINE void list_families(const scan *at, uint32_t count, uint32_t *list, size_t *pairs,
                             size_t *others) {
    uint32_t *front = list;
    uint32_t *back = list + count;
    for (uint32_t joint = 1; joint < count; joint++) {
        size_t first = ~at->left[joint] & SF_SIBLING;
        size_t goes_on = at->right[joint] & first;
        *front = *back = joint;
        front += first - goes_on;
        back -= goes_on;
    }
    *pairs = (size_t)(front - list);
    *others = (size_t)(list + count - back);
}

IO_INLINE void move_rows(const scan *at, uint32_t count, sf_rows to, unsigned width) {
    uint32_t shift = at->shifts[0].row;
    sf_set_cell(to, SF_SA, shift, width, sf_cell(at->rows, SF_SA, 0, width));
    for (uint32_t row = 1; row < count; row++) {
        sf_shift change = at->shifts[row];
        uint32_t joint = row + shift + change.joint;
        shift += change.joint + change.row;
        sf_set_cell(to, SF_LCP, joint, width, sf_cell(at->rows, SF_LCP, row, width));
        sf_set_cell(to, SF_BRANCH, joint, width, at->branch[row]);
        sf_set_cell(to, SF_SA, row + shift, width, sf_cell(at->rows, SF_SA, row, width));
    }
}

IO_INLINE bool permute(sf_subtree *subtree, sf_rows from, uint32_t count, sf_rows to) {
    const sf_arrays *source = subtree->task->source;
    const scan at = {from,           subtree->tags,   subtree->left,
                     subtree->right, subtree->shifts, subtree->branch,
                     source->length, source->width};
    uint32_t *list = subtree->list;
    size_t pairs;
    size_t others;
    sf_link_joints(subtree, from, count);
    list_families(&at, count, list, &pairs, &others);
    memset(at.shifts, 0, (count + 1) * sizeof *at.shifts);
    for (size_t i = 0; i < pairs; i++)
        sort_pair(&at, list[i]);
    subtree->tally.families += pairs;
    subtree->tally.members += 2 * pairs;
    subtree->tally.steps += 3 * pairs;
    for (size_t i = 0; i < others; i++)
        if (!sort_family(&at, list[count - i], &subtree->tally))
            return sf_fail_no_tree(subtree->task->job, source);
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
