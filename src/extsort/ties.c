#include "extsort/ties.h"

#include "extsort/ordering.h"

enum { FEW_TIES = 12, PREFETCH_DISTANCE = 16 };

/* A line is sorted through words of its number, up to 32 bits of a field, and an offset. */
enum { FIELD_SHIFT = SF_TIES_REACH_BITS, LINE_SHIFT = FIELD_SHIFT + 32 };

/* While entries are compared, their upper half is their kind. */
IO_INLINE uint64_t with_kind(const sf_tie_breaker *ties, const uint8_t *base, uint64_t word) {
    uint64_t offset = word % SF_TIES_REACH;
    return (uint64_t)sf_tie_kind(ties, base + offset) << 32 | offset;
}

IO_INLINE bool entry_precedes(const sf_tie_breaker *ties, const uint8_t *base, uint64_t a,
                              uint64_t b) {
    return sf_kinds_precede(ties, sf_entry_record(base, a), a >> 32, sf_entry_record(base, b),
                            b >> 32);
}

/* Compares all pairs, which takes no branch that depends on the outcome. */
static void order_few(const sf_tie_breaker *ties, const uint8_t *base, uint64_t *entries,
                      size_t count) {
    uint64_t copies[FEW_TIES];
    uint64_t places = 0; /* four bits for each entry */
    for (size_t i = 0; i < count; i++) {
        copies[i] = with_kind(ties, base, entries[i]);
        uint64_t later = 0;
        size_t later_count = 0;
        for (size_t j = i; j-- > 0;) {
            bool is_later = entry_precedes(ties, base, copies[i], copies[j]);
            later = later << 4 | is_later;
            later_count += is_later;
        }
        places += later + ((i - later_count) << 4 * i);
    }
    for (size_t i = 0; i < count; i++, places >>= 4)
        entries[places & 15] = copies[i];
}

typedef struct tied {
    const sf_tie_breaker *ties;
    sf_word_sorter sort_words;
    const uint8_t *base;
    uint64_t *words, *spare;
    size_t line_starts[SF_MAX_LINES + 1];
} tied;

/* Sorts words by their line and the 32 bits of its field from byte `skipped` on. */
static void sort_by_field(const tied *all, uint64_t *words, size_t count, unsigned skipped) {
    const sf_tie_breaker *ties = all->ties;
    const uint8_t *base = all->base;
    uint32_t mask = (uint32_t)(ties->field_mask >> 8 * skipped);
    for (size_t i = 0; i < count; i++) {
        uint64_t offset = words[i] % SF_TIES_REACH;
        size_t kind = sf_tie_kind(ties, base + offset);
        uint64_t field = io_load(base + offset + ties->line_at[kind] + skipped, 4) & mask;
        words[i] = (uint64_t)ties->line_of[kind] << LINE_SHIFT | field << FIELD_SHIFT | offset;
    }
    all->sort_words(words, all->spare, count);
    if (skipped == 0)
        return;
    for (size_t from = 0, to = 0; from < count; from = to) {
        while (to < count && (words[to] ^ words[from]) < SF_TIES_REACH)
            to++;
        if (to - from > 1)
            sort_by_field(all, words + from, to - from, skipped - 1);
    }
}

IO_INLINE void prefetch_fields(const sf_tie_breaker *ties, const uint8_t *base, uint64_t entry) {
    sf_prefetch_record(sf_entry_record(base, entry) + ties->fields_at,
                       SF_MAX_TIE_FIELDS * sizeof(uint32_t));
}

/* Works from both ends at once, since each step waits for the one before. */
static void merge(const sf_tie_breaker *ties, const uint8_t *base, const uint64_t *a,
                  const uint64_t *b, const uint64_t *b_end, uint64_t *to) {
    const uint64_t *a_end = b;
    uint64_t *to_end = to + (b_end - a);
    for (size_t steps; (steps = io_min((size_t)(a_end - a), (size_t)(b_end - b))) > 0;) {
        for (; steps > 0; steps--) {
            if (steps > PREFETCH_DISTANCE) {
                prefetch_fields(ties, base, a[PREFETCH_DISTANCE]);
                prefetch_fields(ties, base, b[PREFETCH_DISTANCE]);
                prefetch_fields(ties, base, a_end[-PREFETCH_DISTANCE]);
                prefetch_fields(ties, base, b_end[-PREFETCH_DISTANCE]);
            }
            size_t a_is_first = entry_precedes(ties, base, *a, *b);
            size_t b_is_last = entry_precedes(ties, base, a_end[-1], b_end[-1]);
            *to++ = *b ^ ((*a ^ *b) & (0 - a_is_first));
            *--to_end = a_end[-1] ^ ((a_end[-1] ^ b_end[-1]) & (0 - b_is_last));
            a += a_is_first;
            b += 1 - a_is_first;
            b_end -= b_is_last;
            a_end -= 1 - b_is_last;
        }
    }
    memcpy(to, a < a_end ? a : b, (size_t)(to_end - to) * sizeof *to);
}

/* Orders the lines [first, end) into their part of `to`, which is either array. */
static void merge_lines(const tied *all, unsigned first, unsigned end, uint64_t *to,
                        uint64_t *other) {
    const size_t *starts = all->line_starts;
    if (end - first == 1) {
        const sf_tie_breaker *ties = all->ties;
        const uint8_t *base = all->base;
        const uint64_t *words = all->words;
        for (size_t i = starts[first], stop = starts[end]; i < stop; i++)
            to[i] = with_kind(ties, base, words[i]);
        return;
    }
    unsigned middle = (first + end) / 2;
    merge_lines(all, first, middle, other, to);
    merge_lines(all, middle, end, other, to);
    merge(all->ties, all->base, other + starts[first], other + starts[middle], other + starts[end],
          to + starts[first]);
}

static size_t line_start(const uint64_t *words, size_t count, uint64_t line) {
    size_t start = 0;
    for (; count > 0; count /= 2)
        start +=
            (count - count / 2) & (0 - (size_t)(words[start + count / 2] >> LINE_SHIFT < line));
    return start;
}

void sf_order_ties(const sf_tie_breaker *ties, sf_word_sorter sort_words, const uint8_t *base,
                   uint64_t *entries, uint64_t *spare, size_t count) {
    if (count <= FEW_TIES) {
        order_few(ties, base, entries, count);
        return;
    }
    tied all = {ties, sort_words, base, entries, spare, {0}};
    sort_by_field(&all, entries, count, (unsigned)io_max(ties->field_bytes, 4) - 4);
    for (unsigned line = 1; line < ties->lines; line++)
        all.line_starts[line] = line_start(entries, count, line);
    all.line_starts[ties->lines] = count;
    merge_lines(&all, 0, ties->lines, entries, spare);
}
