#include "suffix_sort/blockwise/resident.h"

#include "index/minima_tree.h"

IO_INLINE uint64_t least_of(const void *tree, uint64_t from, uint64_t to) {
    const uint32_t *entries = tree;
    uint32_t least = UINT32_MAX;
    for (; from < to; from++)
        least = entries[from] < least ? entries[from] : least;
    return least;
}

uint32_t sf_sample_lcp(const sf_resident *resident, uint32_t low, uint32_t high) {
    return sf_lcp_of_sample_entry((uint32_t)sf_range_minimum(resident->lcp, least_of,
                                                             resident->sample_size, SF_SAMPLE_BLOCK,
                                                             (sf_range){low + 1, high + 1}));
}

uint64_t sf_resident_lcp(const sf_resident *resident, uint64_t a, uint64_t b) {
    const sf_long_cover *cover = &resident->cover;
    for (uint64_t length = 0;;) {
        unsigned shared = sf_shared_symbols(resident, a + length, b + length);
        if (shared < resident->deep || !resident->lcp)
            return length + shared;
        length += sf_step_to_sample(cover, a + length, b + length);
        if (a + length >= resident->text.length)
            return length;
        uint32_t more =
            sf_sample_lcp(resident, resident->ranks[sf_sample_number(cover, a + length)],
                          resident->ranks[sf_sample_number(cover, b + length)]);
        length += more;
        if (more < resident->longest_lcp || a + length >= resident->text.length)
            return length;
    }
}
