/* A search among sorted 64-bit keys, without branches.
 *
 * The keys form a tree of eight a node, in which each is the last of a node below. For the keys 10,
 * 20, ..., 90, padded with an upper bound U:
 *
 *     root    [80 U U U U U U U]
 *     leaves  [10 20 30 40 50 60 70 80] [90 U U U U U U U] ...
 *
 * 85 exceeds one in the root and none in that leaf, and so 8 * 1 + 0 keys. The idea is that of
 * super scalar sample sort (Sanders and Winkel), with nodes as wide as a vector. */
#ifndef SF_EXTSORT_KEY_TREE_H
#define SF_EXTSORT_KEY_TREE_H

#include "runtime/job.h"

enum {
    SF_KEY_NODE_BITS = 3,
    SF_KEY_NODE = 1 << SF_KEY_NODE_BITS,
    SF_KEY_TREE_LEVELS = 11 /* for 2^33 keys */
};

typedef struct sf_key_tree {
    unsigned levels;
    const uint64_t *nodes[SF_KEY_TREE_LEVELS]; /* of each level, from the root */
} sf_key_tree;

/* The leaves for so many keys and at least one upper bound. The tree takes twice as many words. */
size_t sf_key_tree_leaves(size_t count);

/* Builds the levels above `count` keys, whose padding is in place. They start a cache line. */
sf_key_tree sf_key_tree_over(uint64_t *leaves, size_t count);

/* How many of a node's keys are below `key`. Its last is not. */
typedef size_t (*sf_node_search)(const uint64_t *node, uint64_t key);

IO_INLINE size_t sf_search_node_plain(const uint64_t *node, uint64_t key) {
    size_t below = 4 * (size_t)(node[3] < key);
    below += 2 * (size_t)(node[below + 1] < key);
    return below + (node[below] < key);
}

#if SF_HAVE_AVX2
#include "runtime/avx2.h"

SF_AVX2 IO_INLINE size_t sf_search_node_avx2(const uint64_t *node, uint64_t key) {
    __m256i keys = sf_flip_signs(sf_splat256(key));
    __m256i low = _mm256_cmpgt_epi64(keys, sf_flip_signs(sf_load256(node)));
    __m256i high = _mm256_cmpgt_epi64(keys, sf_flip_signs(sf_load256(node + 4)));
    return (size_t)__builtin_popcountll(
        (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_blend_epi32(low, high, 0xaa))));
}
#endif

#if SF_HAVE_AVX512
#include "runtime/avx512.h"

SF_AVX512 IO_INLINE size_t sf_search_node_avx512(const uint64_t *node, uint64_t key) {
    return (size_t)__builtin_popcountll(
        _mm512_cmpgt_epu64_mask(sf_splat(key), _mm512_load_si512(node)));
}
#endif

/* Counts the tree's keys below each of a few, all at once to hide the latency of each step. */
IO_INLINE void sf_count_keys_below(const sf_key_tree *tree, const uint64_t *keys, size_t count,
                                   size_t *below, sf_node_search search) {
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        below[i] = search(tree->nodes[0], keys[i]);
    for (unsigned level = 1; level < tree->levels; level++) {
        const uint64_t *nodes = tree->nodes[level];
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            below[i] = SF_KEY_NODE * below[i] + search(nodes + SF_KEY_NODE * below[i], keys[i]);
    }
}

#endif
