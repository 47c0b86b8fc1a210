/* The ties of a bucket that the sample decides. Their order comes from its ranks, and their LCPs
 * from range minima of its LCP array. Each of those reads waits for the one before, so the rows are
 * listed, and looked up together. */
#include "suffix_sort/blockwise/rank_sort.h"

enum { SHORT_RANGE = 4, BATCH = 256 };

/* The rows whose entries are yet to be looked up. Each holds the two ranks whose LCP it needs. */
typedef struct long_rows {
    uint32_t *rows;
    size_t count;
} long_rows;

/* The step to those ranks, which must not change when the two are swapped. */
IO_INLINE unsigned step_of_pair(const sf_long_cover *cover, uint64_t a, uint64_t b) {
    return sf_step_to_sample(cover, io_min(a, b), io_max(a, b));
}

IO_INLINE void list_row(sf_bucket *bucket, long_rows *list, uint32_t row, uint32_t low,
                        uint32_t high) {
    bucket->entries[row] = (uint64_t)high << 32 | low;
    list->rows[list->count++] = row;
}

IO_INLINE void mark_as_deep(sf_bucket *bucket, sf_tie tie) {
    for (uint32_t row = tie.first + 1; row < tie.first + tie.count; row++)
        bucket->entries[row] = sf_make_entry(bucket->resident->deep, 0, 0);
}

IO_INLINE void sort_tie(sf_bucket *bucket, long_rows *list, sf_tie tie) {
    const sf_resident *resident = bucket->resident;
    const sf_long_cover *cover = &resident->cover;
    if (tie.count <= SF_FEW_SUFFIXES)
        sf_sort_few_by_rank(resident, bucket->positions + tie.first, tie.count);
    else
        sf_sort_by_rank(bucket, bucket->positions + tie.first, tie.count);
    for (uint32_t row = tie.first + 1; row < tie.first + tie.count; row++) {
        uint64_t a = bucket->positions[row - 1];
        uint64_t b = bucket->positions[row];
        unsigned step = step_of_pair(cover, a, b);
        if (a + step < resident->text.length)
            list_row(bucket, list, row, resident->ranks[sf_sample_number(cover, a + step)],
                     resident->ranks[sf_sample_number(cover, b + step)]);
        else
            mark_as_deep(bucket, (sf_tie){row - 1, 2, 0});
    }
}

IO_INLINE void sort_larger_ties(sf_bucket *bucket, long_rows *list) {
    const sf_tie *end = bucket->tops[SF_DEEP_LARGER_TIES];
    for (const sf_tie *tie = bucket->bottoms[SF_DEEP_LARGER_TIES]; tie < end;) {
        const sf_tie *ahead = tie;
        for (size_t rows = 0; ahead < end && rows < BATCH; rows += ahead++->count)
            for (uint32_t row = ahead->first; row < ahead->first + ahead->count; row++)
                sf_prefetch_ranks(bucket->resident, bucket->positions[row]);
        for (; tie < ahead; tie++)
            sort_tie(bucket, list, *tie);
    }
}

/* A pair reads two ranks, and which is known beforehand. */
IO_INLINE void sort_pairs(sf_bucket *bucket, long_rows *list, const sf_tie *pairs, size_t count) {
    const sf_resident *resident = bucket->resident;
    const sf_long_cover *cover = &resident->cover;
    uint64_t numbers[BATCH][2];
    for (size_t i = 0; i < count; i++) {
        const uint64_t *pair = bucket->positions + pairs[i].first;
        unsigned step = step_of_pair(cover, pair[0], pair[1]);
        for (size_t j = 0; j < 2; j++) {
            numbers[i][j] = sf_sample_number(cover, pair[j] + step);
            __builtin_prefetch(resident->ranks + numbers[i][j]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (io_max(numbers[i][0], numbers[i][1]) >= resident->sample_size) {
            sort_tie(bucket, list, pairs[i]);
            continue;
        }
        uint64_t *pair = bucket->positions + pairs[i].first;
        uint64_t a = pair[0];
        uint64_t b = pair[1];
        uint32_t rank_a = resident->ranks[numbers[i][0]];
        uint32_t rank_b = resident->ranks[numbers[i][1]];
        pair[rank_b < rank_a] = a;
        pair[rank_b >= rank_a] = b;
        list_row(bucket, list, pairs[i].first + 1, (uint32_t)io_min(rank_a, rank_b),
                 (uint32_t)io_max(rank_a, rank_b));
    }
}

/* Most ranges are a few rows long, and their minimum takes no branch. */
IO_INLINE uint32_t least_lcp(const sf_resident *resident, uint32_t low, uint32_t high) {
    if (high - low > SHORT_RANGE)
        return sf_sample_lcp(resident, low, high);
    uint32_t least = resident->lcp[high];
#pragma GCC unroll 4
    for (uint32_t i = 1; i < SHORT_RANGE; i++)
        least = (uint32_t)io_min(least, resident->lcp[io_min(low + i, high)]);
    return sf_lcp_of_sample_entry(least);
}

IO_INLINE uint64_t lcp_of_long_row(const sf_bucket *bucket, uint32_t row) {
    const sf_resident *resident = bucket->resident;
    uint64_t a = bucket->positions[row - 1];
    uint64_t b = bucket->positions[row];
    uint64_t ranks = bucket->entries[row];
    uint32_t lcp = least_lcp(resident, (uint32_t)ranks, (uint32_t)(ranks >> 32));
    return lcp < resident->longest_lcp ? (uint64_t)step_of_pair(&resident->cover, a, b) + lcp
                                       : sf_resident_lcp(resident, a, b);
}

/* Where the two ranks are neighbours, the sample mostly has the whole entry. Leaves the other rows
 * in the list. */
IO_INLINE void copy_sample_entries(sf_bucket *bucket, long_rows *list) {
    const sf_long_cover *cover = &bucket->resident->cover;
    const uint32_t *lcp = bucket->resident->lcp;
    const uint64_t *positions = bucket->positions;
    uint64_t *entries = bucket->entries;
    uint32_t *rows = list->rows;
    size_t left = 0;
    for (size_t i = 0; i < list->count; i++)
        __builtin_prefetch(lcp + (entries[rows[i]] >> 32));
    for (size_t i = 0; i < list->count; i++) {
        uint32_t row = rows[i];
        uint64_t ranks = entries[row];
        uint32_t entry = lcp[ranks >> 32];
        uint64_t step = step_of_pair(cover, positions[row - 1], positions[row]);
        bool is_whole = (entry < SF_LCP_ALONE) & ((uint32_t)ranks + 1 == ranks >> 32);
        entries[row] ^= (ranks ^ (entry + (step << SF_ENTRY_LCP_SHIFT))) & -(uint64_t)is_whole;
        rows[left] = row;
        left += !is_whole;
    }
    list->count = left;
}

IO_INLINE void look_up(sf_bucket *bucket, long_rows list) {
    const sf_packed_text text = bucket->resident->text;
    const uint64_t *positions = bucket->positions;
    uint64_t *entries = bucket->entries;
    copy_sample_entries(bucket, &list);
    for (size_t i = 0; i < list.count; i++) {
        uint32_t row = list.rows[i];
        entries[row] = lcp_of_long_row(bucket, row);
        sf_prefetch_key(&text, positions[row - 1] + entries[row]);
        sf_prefetch_key(&text, positions[row] + entries[row]);
    }
    for (size_t i = 0; i < list.count; i++) {
        uint32_t row = list.rows[i];
        entries[row] = sf_entry_of(&text, positions[row - 1], positions[row], entries[row]);
    }
}

IO_INLINE void split_ties(sf_bucket *bucket) {
    long_rows list = {bucket->rows, 0};
    size_t pairs = sf_tie_count(bucket, SF_DEEP_PAIRS);
    for (size_t done = 0; done < pairs; done += BATCH)
        sort_pairs(bucket, &list, bucket->bottoms[SF_DEEP_PAIRS] + done,
                   io_min(BATCH, pairs - done));
    sort_larger_ties(bucket, &list);
    for (size_t done = 0; bucket->resident->lcp && done < list.count; done += BATCH)
        look_up(bucket, (long_rows){list.rows + done, io_min(BATCH, list.count - done)});
}

SF_AVX2 static void split_deep_ties_avx2(sf_bucket *bucket) {
    split_ties(bucket);
}

void sf_split_deep_ties(sf_bucket *bucket) {
    if (bucket->resident->ranks && bucket->use_avx2)
        split_deep_ties_avx2(bucket);
    else if (bucket->resident->ranks)
        split_ties(bucket);
    for (unsigned kind = SF_DEEP_PAIRS; kind <= SF_DEEP_LARGER_TIES; kind++) {
        for (const sf_tie *tie = bucket->bottoms[kind];
             !bucket->resident->lcp && tie < bucket->tops[kind]; tie++)
            mark_as_deep(bucket, *tie);
        bucket->tops[kind] = bucket->bottoms[kind];
    }
}
