/* Orders records whose keys are equal.
 *
 * Each record has a kind and a few fields. The kinds of two records say which field of each is
 * compared, and the smaller one comes first. That must be a strict order: no two are alike.
 *
 * The kinds also fall into a few lines, within each of which one field of each kind decides. So
 * many ties are ordered by sorting each line as plain words, and merging the lines. */
#ifndef SF_EXTSORT_TIES_H
#define SF_EXTSORT_TIES_H

#include "extsort/words.h"

enum { SF_MAX_KINDS = 32, SF_MAX_TIE_FIELDS = 5, SF_MAX_LINES = 8 };

/* Tied records lie less than this far from the first. */
enum { SF_TIES_REACH_BITS = 29 };
#define SF_TIES_REACH ((size_t)1 << SF_TIES_REACH_BITS)

typedef struct sf_tie_breaker {
    size_t kind_at; /* the kind is some low bits of this byte */
    uint8_t kind_mask;
    size_t fields_at; /* the fields lie side by side */
    unsigned field_bytes;
    uint64_t field_mask;
    /* Where a record of the first kind has the field that it holds against the second kind. The
     * other table is the same, with its indexes swapped. */
    uint8_t own_at[SF_MAX_KINDS][SF_MAX_KINDS], other_at[SF_MAX_KINDS][SF_MAX_KINDS];
    unsigned lines;
    uint8_t line_of[SF_MAX_KINDS];
    uint8_t line_at[SF_MAX_KINDS]; /* where each kind has the field that decides in its line */
} sf_tie_breaker;

/* Fills the tables for one pair of kinds. */
IO_INLINE void sf_ties_choose(sf_tie_breaker *ties, unsigned own, unsigned other, unsigned field) {
    ties->own_at[own][other] = ties->other_at[other][own] =
        (uint8_t)(ties->fields_at + field * ties->field_bytes);
}

IO_INLINE void sf_ties_line_up(sf_tie_breaker *ties, unsigned kind, unsigned line, unsigned field) {
    ties->lines = (unsigned)io_max(ties->lines, line + 1);
    ties->line_of[kind] = (uint8_t)line;
    ties->line_at[kind] = (uint8_t)(ties->fields_at + field * ties->field_bytes);
}

IO_INLINE size_t sf_tie_kind(const sf_tie_breaker *ties, const uint8_t *record) {
    return record[ties->kind_at] & ties->kind_mask;
}

IO_INLINE bool sf_kinds_precede(const sf_tie_breaker *ties, const uint8_t *a, size_t kind_of_a,
                                const uint8_t *b, size_t kind_of_b) {
    return (io_load64(a + ties->own_at[kind_of_a][kind_of_b]) & ties->field_mask) <
           (io_load64(b + ties->other_at[kind_of_a][kind_of_b]) & ties->field_mask);
}

IO_INLINE bool sf_tie_precedes(const sf_tie_breaker *ties, const uint8_t *a, const uint8_t *b) {
    return sf_kinds_precede(ties, a, sf_tie_kind(ties, a), b, sf_tie_kind(ties, b));
}

/* Orders entries (see sf_entry_record), and overwrites their upper halves and `spare`. */
void sf_order_ties(const sf_tie_breaker *ties, sf_word_sorter sort_words, const uint8_t *base,
                   uint64_t *entries, uint64_t *spare, size_t count);

#endif
