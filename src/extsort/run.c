#include "extsort/run.h"

#include "io/invariant.h"

enum { PREFETCH_DISTANCE = 24 };

void sf_run_kernels_open(sf_run_kernels *kernels, const sf_job *job, const sf_ordering *ordering) {
    kernels->sort_words = sf_word_sorter_for(job);
    kernels->use_vectors = sf_short_run_sorter_open(&kernels->short_runs, job, ordering);
}

/* The part of a key that goes into an entry: the most bits from word `word` on, less `least`,
 * with `skipped` leading zeros left out. */
typedef struct key_part {
    size_t at;
    uint64_t mask, least;
    unsigned skipped;
    size_t next_at;
    uint64_t next_mask;
    unsigned next_skipped;
    uint64_t kept; /* the entry's bits for all this */
} key_part;

static key_part part_of(const sf_run *run, unsigned word, uint64_t least, uint64_t range) {
    const uint64_t *masks = run->ordering->masks;
    return (key_part){.at = 8 * word,
                      .mask = masks[word],
                      .least = least,
                      .skipped = 64 - io_bits_for(range),
                      .next_at = 8 * word + 8,
                      .next_mask = masks[word + 1],
                      .next_skipped = 64 - io_bits_for(masks[word + 1]),
                      .kept = ~io_low_bits(run->offset_bits)};
}

IO_INLINE uint64_t entry_of(const key_part *part, const uint8_t *base, uint64_t offset) {
    uint64_t high = (io_load64(base + offset + part->at) & part->mask) - part->least;
    uint64_t low = (io_load64(base + offset + part->next_at) & part->next_mask)
                   << part->next_skipped;
    uint64_t bits = high << part->skipped | low >> 1 >> (63 - part->skipped);
    return (bits >> 1 & part->kept) | offset;
}

/* Strips the entries to their offsets, and finds the bits in which their keys differ. */
IO_INLINE void find_differences(const sf_run *run, uint64_t *entries, size_t count, unsigned words,
                                uint64_t *differences) {
    const uint8_t *base = run->base;
    size_t record_bytes = run->ordering->record_bytes;
    uint64_t offset_mask = io_low_bits(run->offset_bits);
    uint64_t first[SF_MAX_KEY_WORDS];
    uint64_t found[SF_MAX_KEY_WORDS] = {0};
    memcpy(first, base + (entries[0] &= offset_mask), words * sizeof *first);
    for (size_t i = 1; i < count; i++) {
        sf_prefetch_record(base + (entries[i + PREFETCH_DISTANCE] & offset_mask), record_bytes);
        const uint8_t *record = base + (entries[i] &= offset_mask);
        for (unsigned word = 0; word < words; word++)
            found[word] |= first[word] ^ io_load64(record + 8 * word);
    }
    for (unsigned word = 0; word < words; word++)
        differences[word] = found[word] & run->ordering->masks[word];
}

static void order_equal_keys(const sf_run *run, uint64_t *entries, size_t count) {
    if (run->ordering->ties) {
        sf_order_ties(run->ordering->ties, run->kernels->sort_words, run->base, entries, run->spare,
                      count);
        return;
    }
    for (size_t i = 1; i < count; i++)
        entries[i] |= SF_SAME_KEY;
}

static size_t refine_sorted(const sf_run *run, uint64_t *entries, size_t count, size_t at_least);

/* Brings two or more entries into their final order. */
static void refine(const sf_run *run, uint64_t *entries, size_t count) {
    uint64_t differences[SF_MAX_KEY_WORDS] = {0};
    if (run->ordering->key_words <= 2)
        find_differences(run, entries, count, 2, differences);
    else
        find_differences(run, entries, count, SF_MAX_KEY_WORDS, differences);
    if (!(differences[0] | differences[1] | differences[2] | differences[3])) {
        order_equal_keys(run, entries, count);
        return;
    }
    unsigned word = 0;
    while (!differences[word])
        word++;
    const uint8_t *base = run->base;
    uint64_t shared = ~io_low_bits(io_bits_for(differences[word]));
    const key_part part = part_of(
        run, word, sf_key_word(run->ordering, base + entries[0], word) & shared, differences[word]);
    for (size_t i = 0; i < count; i++)
        entries[i] = entry_of(&part, base, entries[i]);
    run->kernels->sort_words(entries, run->spare, count);
    refine_sorted(run, entries, count, count);
}

/* Refines the first `at_least` or more of `count` sorted entries, and returns how many. */
static size_t refine_sorted(const sf_run *run, uint64_t *entries, size_t count, size_t at_least) {
    const uint8_t *base = run->base;
    size_t record_bytes = run->ordering->record_bytes;
    uint64_t offset_mask = io_low_bits(run->offset_bits);
    size_t at = 0;
    while (at < at_least) {
        size_t end = at + 1;
        uint64_t last_equal = entries[at] | offset_mask;
#if SF_HAVE_AVX2
        if (run->kernels->use_vectors &&
            (at + SF_SHORT_RUN >= count || entries[at + SF_SHORT_RUN] > last_equal)) {
            at += sf_order_short_runs(&run->kernels->short_runs,
                                      (sf_entries){base, entries + at, count - at, offset_mask});
            continue;
        }
#endif
        sf_prefetch_record(base + (entries[at + PREFETCH_DISTANCE] & offset_mask), record_bytes);
        while (end < count && entries[end] <= last_equal)
            end++;
        if (end - at > 1)
            refine(run, entries + at, end - at);
        else
            entries[at] &= offset_mask;
        at = end;
    }
    return at;
}

void sf_run_sort(sf_run *run, uint64_t least, uint64_t most) {
    size_t record_bytes = run->ordering->record_bytes;
    size_t bytes = run->count * record_bytes;
    run->offset_bits = io_bits_for(bytes);
    const key_part part = part_of(run, 0, least, most - least);
    const uint8_t *base = run->base;
    uint64_t *entry = run->entries;
    for (size_t offset = 0; offset < bytes; offset += record_bytes)
        *entry++ = entry_of(&part, base, offset);
    memset(entry, 0, SF_SLICE * sizeof *entry);
    if (!run->uniform)
        run->kernels->sort_words(run->entries, run->spare, run->count);
    run->next = run->refined = 0;
}

static bool follows_in_order(const sf_run *run, size_t row) {
    const uint8_t *above = sf_entry_record(run->base, run->entries[row - 1]);
    const uint8_t *record = sf_entry_record(run->base, run->entries[row]);
    const sf_tie_breaker *ties = run->ordering->ties;
    int by_key = sf_compare_keys(run->ordering, above, record);
    return by_key < 0 || (by_key == 0 && !(ties && sf_tie_precedes(ties, record, above)));
}

size_t sf_run_next(sf_run *run, const uint64_t **entries) {
    uint64_t *slice = run->entries + run->next;
    size_t left = run->count - run->next;
    size_t count = io_min(left, SF_SLICE);
    if (run->refined == run->next) {
        run->refined += refine_sorted(run, slice, left, io_min(left, SF_SLICE / 2));
    } else if (run->refined - run->next > SF_SLICE) {
        /* Many equal prefixes were refined at once, and their records have left the cache again. */
        for (size_t i = 0; i < count; i++)
            sf_prefetch_record(sf_entry_record(run->base, slice[i]), run->ordering->record_bytes);
    }
    count = io_min(count, run->refined - run->next);
    for (size_t row = io_max(run->next, 1); row < run->next + count; row++)
        IO_INVARIANT(follows_in_order(run, row));
    run->next += count;
    *entries = slice;
    return count;
}
