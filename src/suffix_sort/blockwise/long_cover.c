#include "suffix_sort/blockwise/long_cover.h"

#include <stdbool.h>

/* The ruler with the parameters r and s has 4r + s + 3 marks. */
static unsigned ruler_length(unsigned r, unsigned s) {
    return 4 * r * (r + s + 2) + 3 * (s + 1);
}

static void mark_ruler(unsigned r, unsigned s, unsigned period, bool *covered) {
    const struct {
        unsigned gap, times;
    } runs[] = {{1, r}, {r + 1, 1}, {2 * r + 1, r}, {4 * r + 3, s}, {2 * r + 2, r + 1}, {1, r}};
    unsigned mark = 0;
    covered[mark] = true;
    for (size_t run = 0; run < sizeof runs / sizeof *runs; run++)
        for (unsigned i = 0; i < runs[run].times; i++) {
            mark += runs[run].gap;
            covered[mark % period] = true;
        }
}

static void mark_sparsest_ruler(unsigned period, bool *covered) {
    for (unsigned extra_marks = 0;; extra_marks++)
        for (unsigned r = 0; 4 * r <= extra_marks; r++)
            if (ruler_length(r, extra_marks - 4 * r) >= period / 2) {
                mark_ruler(r, extra_marks - 4 * r, period, covered);
                return;
            }
}

void sf_long_cover_init(sf_long_cover *cover, unsigned period) {
    bool covered[SF_LONGEST_PERIOD] = {0};
    mark_sparsest_ruler(period, covered);
    *cover = (sf_long_cover){.period = period, .period_bits = io_bits_for(period - 1)};
    for (unsigned residue = 0; residue < period; residue++) {
        cover->below[residue] = (uint8_t)cover->size;
        if (covered[residue])
            cover->residues[cover->size++] = (uint16_t)residue;
    }
    for (unsigned i = cover->size; i-- > 0;)
        for (unsigned j = 0; j < cover->size; j++) {
            unsigned difference =
                (unsigned)(cover->residues[j] - cover->residues[i]) & (period - 1);
            cover->anchors[difference] = cover->residues[i];
            cover->groups[difference] = (uint8_t)i;
        }
}
