#include "build/ties.h"

enum { FEW_TIES = 12, PREFETCH_DISTANCE = 16 };

sf_suffix_layout sf_suffix_layout_of(const sf_level *level, size_t gap) {
    const sf_cover *cover = level->cover;
    unsigned class_bits = io_bits_for(cover->period - 1);
    unsigned place_bytes = sf_field_bytes(level->job, (level->periods << class_bits) - 1);
    sf_suffix_layout layout = {.place_at = level->suffix_key.bytes + gap,
                               .period = cover->period,
                               .class_bits = class_bits,
                               .place_mask = io_low_bits(8 * place_bytes),
                               .rank_mask = io_low_bits(8 * level->rank_bytes)};
    layout.ranks_at = layout.place_at + place_bytes;
    layout.record_bytes = layout.ranks_at + cover->size * level->rank_bytes;
    for (unsigned a = 0; a < cover->period; a++) {
        for (unsigned b = 0; b < cover->period; b++) {
            unsigned passed = sf_samples_below(cover, a + sf_cover_step(cover, a, b)) -
                              sf_samples_below(cover, a);
            layout.rank_at[a][b] = (uint8_t)(layout.ranks_at + passed * level->rank_bytes);
        }
    }
    return layout;
}

IO_INLINE size_t class_of(const sf_suffix_layout *layout, const uint8_t *record) {
    return record[layout->place_at] & io_low_bits(layout->class_bits);
}

IO_INLINE uint64_t rank_against(const sf_suffix_layout *layout, const uint8_t *record, size_t own,
                                size_t other) {
    return io_load64(record + layout->rank_at[own][other]) & layout->rank_mask;
}

static bool precedes(const void *state, const uint8_t *a, const uint8_t *b) {
    const sf_suffix_layout *layout = state;
    size_t of_a = class_of(layout, a);
    size_t of_b = class_of(layout, b);
    return rank_against(layout, a, of_a, of_b) < rank_against(layout, b, of_b, of_a);
}

/* While ties are ordered, an entry's upper half is its class. */
IO_INLINE bool entry_precedes(const sf_suffix_layout *layout, const uint8_t *base, uint64_t a,
                              uint64_t b) {
    return rank_against(layout, sf_entry_record(base, a), a >> 32, b >> 32) <
           rank_against(layout, sf_entry_record(base, b), b >> 32, a >> 32);
}

/* Compares all pairs, which takes no branch that depends on the outcome. */
static void order_few(const sf_suffix_layout *layout, const uint8_t *base, uint64_t *entries,
                      size_t count) {
    uint64_t copies[FEW_TIES];
    uint64_t places = 0; /* four bits for each entry */
    for (size_t i = 0; i < count; i++) {
        copies[i] = entries[i];
        uint64_t later = 0;
        size_t later_count = 0;
        for (size_t j = i; j-- > 0;) {
            bool is_later = entry_precedes(layout, base, copies[i], copies[j]);
            later = later << 4 | is_later;
            later_count += is_later;
        }
        places += later + ((i - later_count) << 4 * i);
    }
    for (size_t i = 0; i < count; i++, places >>= 4)
        entries[places & 15] = copies[i];
}

/* The median of three entries, from places that no pattern of the text follows. */
static size_t choose_pivot(const sf_suffix_layout *layout, const uint8_t *base,
                           const uint64_t *entries, size_t count) {
    size_t third = count / 3;
    size_t a = ((entries[0] * 0x9e3779b97f4a7c15U >> 32) * third) >> 32;
    size_t b = a + third;
    size_t c = b + third;
    bool a_before_b = entry_precedes(layout, base, entries[a], entries[b]);
    bool b_before_c = entry_precedes(layout, base, entries[b], entries[c]);
    bool a_before_c = entry_precedes(layout, base, entries[a], entries[c]);
    return a + third * (a_before_b == b_before_c) +
           2 * third * ((a_before_b != b_before_c) & (a_before_b == a_before_c));
}

/* Moves the entries before the pivot to the front, and the others after it. Returns its place. */
static size_t partition(const sf_suffix_layout *layout, const uint8_t *base, uint64_t *entries,
                        uint64_t *spare, size_t count) {
    size_t chosen = choose_pivot(layout, base, entries, count);
    uint64_t pivot = entries[chosen];
    entries[chosen] = entries[--count];
    size_t before = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t entry = entries[i];
        entries[before] = entry;
        spare[i - before] = entry;
        before += entry_precedes(layout, base, entry, pivot);
    }
    entries[before] = pivot;
    memcpy(entries + before + 1, spare, (count - before) * sizeof *spare);
    return before;
}

static void quicksort(const sf_suffix_layout *layout, const uint8_t *base, uint64_t *entries,
                      uint64_t *spare, size_t count) {
    while (count > FEW_TIES) {
        size_t before = partition(layout, base, entries, spare, count);
        quicksort(layout, base, entries, spare, before);
        entries += before + 1;
        count -= before + 1;
    }
    order_few(layout, base, entries, count);
}

static void order(const void *state, const uint8_t *base, uint64_t *entries, uint64_t *spare,
                  size_t count) {
    const sf_suffix_layout *layout = state;
    for (size_t i = 0; i < count; i++)
        entries[i] |= (uint64_t)class_of(layout, sf_entry_record(base, entries[i])) << 32;
    quicksort(layout, base, entries, spare, count);
}

sf_tie_breaker sf_ties_by_rank(const sf_suffix_layout *layout) {
    return (sf_tie_breaker){precedes, order, layout};
}
