/* The shape of a subtree, from its LCP values: nearest smaller values in both directions.
 *
 * A stack would mispredict a branch for most entries. Nearly all links are short, though. So loops
 * that the compiler vectorises try the NEAR closest entries for a stride at once, and then FAR for
 * each that is left. They compare grades, which are depths squeezed into 16 bits. Only what they
 * leave open follows the links that are already made, as the stack would. */
#include "reorder/subtree_sorter.h"

enum { NEAR = 16, FAR = 96 };

/* A depth below EXACT is its own grade. Deeper ones are rounded, and may share one. */
enum { EXACT_BITS = 14, EXACT = 1 << EXACT_BITS };
typedef int16_t grade;

/* The exponent of a float and its first 9 bits rise with its value. */
IO_INLINE grade grade_of(uint32_t depth) {
    enum { DROPPED_BITS = 14, FIRST_ROUNDED = (127 + EXACT_BITS) << (23 - DROPPED_BITS) };
    float value = (float)(int32_t)(depth / 2);
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    uint32_t rounded = (bits >> DROPPED_BITS) - FIRST_ROUNDED + (1 << (23 - DROPPED_BITS)) + EXACT;
    uint32_t is_exact = -(uint32_t)(depth < EXACT);
    return (grade)((depth & is_exact) | (rounded & ~is_exact));
}

IO_INLINE void load_grades(grade *restrict grades, sf_rows rows, size_t count, unsigned width) {
    for (size_t entry = 1; entry < count; entry++)
        grades[entry] = grade_of((uint32_t)io_min(sf_cell(rows, SF_LCP, entry, width), UINT32_MAX));
    memset(grades + 1 - FAR, -1, FAR * sizeof *grades);
    memset(grades + count, -1, (FAR + SF_STRIDE) * sizeof *grades);
}

/* Links a stride of LCP entries. Returns those that it cannot, as bits. `side` is -1 or 1. */
IO_INLINE uint64_t link_near(const grade *restrict grades, uint32_t *restrict links, size_t first,
                             int side) {
    uint8_t is_open[SF_STRIDE];
    grades += first;
    links += first;
    for (int i = 0; i < SF_STRIDE; i++) {
        grade own = grades[i];
        grade found = -1;
        int16_t step = 0;
#pragma GCC unroll 32
        for (int distance = NEAR; distance > 0; distance--) {
            grade other = grades[i + side * distance];
            int16_t hit = (int16_t) - (other <= own);
            step = (int16_t)(step ^ ((step ^ (2 * side * distance)) & hit));
            found = (grade)(found ^ ((found ^ other) & hit));
        }
        links[i] = 2 * ((uint32_t)first + (uint32_t)i) + (uint32_t)(int16_t)(step + (found == own));
        is_open[i] = (uint8_t)((step == 0) | ((found == own) & (own >= EXACT)));
    }
    return sf_bits_of(is_open);
}

/* The nearest entry on one side whose grade is no greater, or else the one FAR away. */
IO_INLINE size_t search_far(const grade *grades, size_t entry, int side) {
    const grade *first = side < 0 ? grades + entry - FAR : grades + entry + 1;
    grade own = grades[entry];
    int16_t nearness = 0;
#pragma GCC unroll 1
    for (int16_t i = 0; i < (int16_t)FAR; i++) {
        int16_t hit = (int16_t)((side < 0 ? i : FAR - 1 - i) & -(first[i] <= own));
        nearness = (int16_t)(hit > nearness ? hit : nearness);
    }
    return entry + (size_t)(side * (FAR - nearness));
}

/* Links the listed entries as far as it gets, and returns the number that it leaves in the list. */
IO_INLINE size_t link_far(const grade *grades, uint32_t *links, uint32_t *open, size_t listed,
                          int side) {
    size_t left_open = 0;
    for (size_t i = 0; i < listed; i++) {
        uint32_t entry = open[left_open] = open[i];
        size_t other = search_far(grades, entry, side);
        links[entry] = 2 * (uint32_t)other + (grades[other] == grades[entry]);
        left_open += grades[other] >= grades[entry] + (grades[entry] < EXACT);
    }
    return left_open;
}

/* Goes on from `other`, up to which all entries are deeper.
 * The links on that side must be in place. */
IO_INLINE void follow_links(const grade *grades, sf_rows rows, uint32_t *links, size_t entry,
                            size_t other, unsigned width) {
    grade own = grades[entry];
    while (grades[other] > own)
        other = links[other] / 2;
    bool is_sibling = grades[other] == own;
    if (own >= EXACT) {
        uint64_t depth = sf_cell(rows, SF_LCP, entry, width);
        while (grades[other] == own && sf_cell(rows, SF_LCP, other, width) > depth)
            other = links[other] / 2;
        is_sibling = grades[other] == own && sf_cell(rows, SF_LCP, other, width) == depth;
    }
    links[entry] = 2 * (uint32_t)other + (is_sibling ? SF_SIBLING : 0);
}

IO_INLINE void link_side(const sf_subtree_sorter *sorter, const grade *grades, sf_rows rows,
                         size_t count, int side) {
    uint32_t *links = side < 0 ? sorter->left : sorter->right;
    uint32_t *open = sorter->list;
    unsigned width = sorter->task->source->width;
    size_t listed = 0;
    for (size_t first = 1; first < count; first += SF_STRIDE)
        listed = sf_list_bits(open, listed, (uint32_t)first,
                              link_near(grades, links, first, side) & sf_first_bits(count - first));
    /* Where most links are long, as in a chain, searching is in vain and the stack predictable. */
    bool searches = listed <= count / 2;
    if (searches)
        listed = link_far(grades, links, open, listed, side);
    for (size_t i = 0; i < listed; i++) {
        size_t entry = open[side < 0 ? i : listed - 1 - i];
        follow_links(grades, rows, links, entry, searches ? links[entry] / 2 : entry + (size_t)side,
                     width);
    }
}

IO_INLINE void link_entries(sf_subtree_sorter *sorter, sf_rows rows, size_t count) {
    grade *grades = (grade *)sorter->shifts + FAR - 1;
    SF_BY_WIDTH(sorter->task->source->width, load_grades, grades, rows, count);
    link_side(sorter, grades, rows, count, -1);
    link_side(sorter, grades, rows, count, 1);
    sorter->right[count] = 0;
}

SF_AVX512 static void link_avx512(sf_subtree_sorter *sorter, sf_rows rows, size_t count) {
    link_entries(sorter, rows, count);
}

SF_AVX2 static void link_avx2(sf_subtree_sorter *sorter, sf_rows rows, size_t count) {
    link_entries(sorter, rows, count);
}

void sf_link_lcp_entries(sf_subtree_sorter *sorter, sf_rows rows, size_t count) {
    if (sorter->avx512)
        link_avx512(sorter, rows, count);
    else if (sorter->avx2)
        link_avx2(sorter, rows, count);
    else
        link_entries(sorter, rows, count);
}
