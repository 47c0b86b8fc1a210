#include "extsort/key_tree.h"

#include "io/invariant.h"

static unsigned levels_for(size_t count) {
    return (unsigned)io_div_up(io_bits_for(count), SF_KEY_NODE_BITS);
}

size_t sf_key_tree_leaves(size_t count) {
    return (size_t)1 << SF_KEY_NODE_BITS * levels_for(count);
}

sf_key_tree sf_key_tree_over(uint64_t *leaves, size_t count) {
    sf_key_tree tree = {.levels = levels_for(count)};
    IO_INVARIANT(tree.levels <= SF_KEY_TREE_LEVELS);
    uint64_t *keys = leaves;
    size_t width = sf_key_tree_leaves(count);
    for (unsigned level = tree.levels; level-- > 0; keys += width, width /= SF_KEY_NODE) {
        tree.nodes[level] = keys;
        for (size_t node = 0; node < width / SF_KEY_NODE; node++)
            keys[width + node] = keys[node * SF_KEY_NODE + SF_KEY_NODE - 1];
    }
    return tree;
}
