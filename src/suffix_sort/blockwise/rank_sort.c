/* Which ranks order two suffixes depends on both, so this is a merge sort. But one rank each orders
 * a residue group (suffix_sort/cover.h). So the groups of a large tie are sorted as words, and only
 * they are merged. */
#include "suffix_sort/blockwise/rank_sort.h"

enum {
    LARGE_TIE = 96,
    RUN_PROBES = 12,
    /* A word holds the group, a rank in 32 bits, and an index. */
    INDEX_BITS = 25,
    GROUP_SHIFT = INDEX_BITS + 32
};

/* Merges the first `middle` with the rest, from both ends at once, as each step waits for the last.
 * The suffixes of a run or a tandem repeat come in order or in reverse, and are only moved. */
static void merge(const sf_resident *resident, uint64_t *positions, uint64_t *spare, size_t middle,
                  size_t count) {
    if (middle == 0 || middle == count ||
        sf_precedes_by_rank(resident, positions[middle - 1], positions[middle]))
        return;
    memcpy(spare, positions, count * sizeof *spare);
    const uint64_t *left = spare;
    const uint64_t *left_end = spare + middle;
    const uint64_t *right = left_end;
    const uint64_t *right_end = spare + count;
    uint64_t *back = positions + count;
    bool is_reversed = sf_precedes_by_rank(resident, right_end[-1], left[0]);
    while (!is_reversed && left_end - left > 1 && right_end - right > 1) {
        bool first_is_left = sf_precedes_by_rank(resident, *left, *right);
        bool last_is_right = sf_precedes_by_rank(resident, left_end[-1], right_end[-1]);
        *positions++ = first_is_left ? *left : *right;
        *--back = last_is_right ? right_end[-1] : left_end[-1];
        left += first_is_left;
        right += !first_is_left;
        right_end -= last_is_right;
        left_end -= !last_is_right;
    }
    while (!is_reversed && left < left_end && right < right_end)
        *positions++ = sf_precedes_by_rank(resident, *left, *right) ? *left++ : *right++;
    memcpy(positions, right, (size_t)(right_end - right) * sizeof *right);
    memcpy(positions + (right_end - right), left, (size_t)(left_end - left) * sizeof *left);
}

static void merge_sort(const sf_resident *resident, uint64_t *positions, uint64_t *spare,
                       size_t count) {
    if (count <= SF_FEW_SUFFIXES) {
        sf_sort_few_by_rank(resident, positions, count);
        return;
    }
    merge_sort(resident, positions, spare, count / 2);
    merge_sort(resident, positions + count / 2, spare, count - count / 2);
    merge(resident, positions, spare, count / 2, count);
}

static bool starts_in_order_or_reversed(const sf_resident *resident, const uint64_t *positions) {
    unsigned rising = 0;
    for (size_t i = 0; i < RUN_PROBES; i++)
        rising += sf_precedes_by_rank(resident, positions[i], positions[i + 1]);
    return rising == 0 || rising == RUN_PROBES;
}

/* The groups start at these indices, and the last ends at `starts[groups]`. */
static void merge_groups(const sf_resident *resident, uint64_t *positions, uint64_t *spare,
                         const uint32_t *starts, size_t groups) {
    if (groups < 2)
        return;
    size_t half = 1;
    while (half + 1 < groups && starts[half] + starts[half + 1] < starts[0] + starts[groups])
        half++;
    merge_groups(resident, positions, spare, starts, half);
    merge_groups(resident, positions, spare, starts + half, groups - half);
    merge(resident, positions + starts[0], spare, starts[half] - starts[0],
          starts[groups] - starts[0]);
}

/* A suffix that ends before its group's step comes first, the shortest first. */
static void sort_by_groups(const sf_bucket *bucket, uint64_t *positions, size_t count) {
    const sf_resident *resident = bucket->resident;
    const sf_long_cover *cover = &resident->cover;
    uint64_t *words = bucket->unsorted;
    uint32_t starts[SF_LARGEST_LONG_COVER + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        uint64_t group = cover->groups[positions[i] & (cover->period - 1)];
        uint64_t sampled = positions[i] + cover->residues[group];
        uint64_t key = sampled < resident->text.length
                           ? cover->period + resident->ranks[sf_sample_number(cover, sampled)]
                           : resident->text.length - positions[i] - 1;
        words[i] = group << GROUP_SHIFT | key << INDEX_BITS | i;
        starts[group + 1]++;
    }
    bucket->sort_words(words, bucket->spare, count);
    for (size_t i = 0; i < count; i++)
        words[i] = positions[words[i] & io_low_bits(INDEX_BITS)];
    memcpy(positions, words, count * sizeof *words);
    for (unsigned group = 0; group < cover->size; group++)
        starts[group + 1] += starts[group];
    merge_groups(resident, positions, bucket->spare, starts, cover->size);
}

void sf_sort_by_rank(const sf_bucket *bucket, uint64_t *positions, size_t count) {
    if (count < LARGE_TIE || count >> INDEX_BITS ||
        starts_in_order_or_reversed(bucket->resident, positions))
        merge_sort(bucket->resident, positions, bucket->spare, count);
    else
        sort_by_groups(bucket, positions, count);
}
