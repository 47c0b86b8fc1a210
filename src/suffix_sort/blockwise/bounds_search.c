/* Finding the buckets of suffixes. Their keys settle most. One that has the key of some bounds
 * searches among those: by one window of the text, and if that is equal, by more text and ranks. */
#include "suffix_sort/blockwise/bounds.h"

enum { AT_ONCE = 8 };

/* The bounds before a suffix are at least `low`, and at most `high`. */
typedef struct search {
    uint32_t index; /* of the suffix, in the batch */
    uint32_t low, high;
} search;

/* What a search has learnt of its suffix. It skips the symbols that the suffix shares with the
 * bounds on both sides, and reads no more of the text once it is in a deep tie with one. */
typedef struct long_search {
    uint64_t position;
    size_t low, high;
    uint64_t shared_low, shared_high;
    size_t tie; /* its first bound, or SIZE_MAX */
} long_search;

IO_INLINE void compare_with(const sf_bounds *bounds, long_search *self, size_t middle) {
    const sf_resident *resident = bounds->resident;
    uint64_t bound = bounds->positions[middle];
    uint64_t shared = resident->deep;
    if (self->tie == SIZE_MAX) {
        shared = resident->match(&resident->text, self->position, bound,
                                 io_min(self->shared_low, self->shared_high), resident->deep);
        self->tie = shared == resident->deep ? bounds->tie_starts[middle] : SIZE_MAX;
    }
    bool is_before = self->tie == SIZE_MAX || self->tie == bounds->tie_starts[middle]
                         ? sf_precedes(resident, bound, self->position, shared)
                         : middle < self->tie;
    self->low = is_before ? middle + 1 : self->low;
    self->high = is_before ? self->high : middle;
    self->shared_low = is_before ? shared : self->shared_low;
    self->shared_high = is_before ? self->shared_high : shared;
}

/* The outer bounds come early, since a suffix that is past them comes again in other rounds. */
static uint32_t search_long(const sf_bounds *bounds, uint64_t position, size_t low, size_t high) {
    long_search self = {position, low, high, .tie = SIZE_MAX};
    if (self.low == 0 && self.high > 0)
        compare_with(bounds, &self, 0);
    if (self.high == bounds->count && self.low < self.high)
        compare_with(bounds, &self, self.high - 1);
    while (self.low < self.high)
        compare_with(bounds, &self, self.low + (self.high - self.low) / 2);
    return (uint32_t)self.low;
}

typedef struct batch {
    const sf_bounds *bounds;
    uint64_t start;
    const uint16_t *offsets;
    uint32_t *before;
    size_t open_count, long_count;
    search open[SF_SEARCH_BATCH], long_ones[SF_SEARCH_BATCH];
} batch;

IO_INLINE void search_by_keys(batch *self, size_t count, sf_node_search search_node) {
    const sf_bounds bounds = *self->bounds;
    const sf_packed_text text = bounds.resident->text;
    size_t open = 0;
    for (size_t done = 0; done < count; done += AT_ONCE) {
        uint64_t keys[AT_ONCE];
        size_t below[AT_ONCE];
#pragma GCC unroll 8
        for (size_t i = 0; i < AT_ONCE; i++)
            keys[i] = sf_search_key(&text, self->start + self->offsets[done + i]);
        sf_count_keys_below(&bounds.tree, keys, AT_ONCE, below, search_node);
#pragma GCC unroll 8
        for (size_t i = 0; i < AT_ONCE; i++) {
            self->before[done + i] = (uint32_t)below[i];
            self->open[open].index = (uint32_t)(done + i);
            open += bounds.keys[below[i]] == keys[i];
        }
    }
    while (open > 0 && self->open[open - 1].index >= count)
        open--;
    for (size_t i = 0; i < open; i++) {
        self->open[i].low = self->before[self->open[i].index];
        self->open[i].high = bounds.key_ends[self->open[i].low];
    }
    self->open_count = open;
}

/* One step of every open search, without branches. */
IO_INLINE void halve_by_window(batch *self, sf_packed_text text, sf_window_matcher match_window) {
    const uint64_t *bounds = self->bounds->positions;
    const uint16_t *offsets = self->offsets;
    uint32_t *before = self->before;
    size_t shallow = io_min(text.window_bytes,
                            (self->bounds->resident->deep * text.symbol_bits - SF_KEY_BITS) / 8);
    size_t open = 0;
    size_t long_count = self->long_count;
    for (size_t i = 0, count = self->open_count; i < count; i++) {
        search one = self->open[i];
        uint32_t middle = (one.low + one.high) / 2;
        uint64_t own = (self->start + offsets[one.index]) * text.symbol_bits + SF_KEY_BITS;
        uint64_t bit = bounds[middle] * text.symbol_bits + SF_KEY_BITS - own % 8;
        size_t equal = match_window(&text, text.bits + own / 8, bit);
        uint32_t is_before = -(uint32_t)(sf_bits_at(&text, bit + 8 * equal) <
                                         sf_load_bits(text.bits + own / 8 + equal));
        self->long_ones[long_count] = one;
        long_count += equal >= shallow;
        one.low += (middle + 1 - one.low) & is_before;
        one.high = middle + ((one.high - middle) & is_before);
        before[one.index] = one.low;
        self->open[open] = one;
        open += (equal < shallow) & (one.low < one.high);
    }
    self->open_count = open;
    self->long_count = long_count;
}

static void search_plain(batch *self, size_t count) {
    search_by_keys(self, count, sf_search_node_plain);
    while (self->open_count > 0)
        halve_by_window(self, self->bounds->resident->text, sf_match_window_plain);
}

#if SF_HAVE_AVX2
SF_AVX2 static void search_by_windows_avx2(batch *self) {
    const sf_packed_text *text = &self->bounds->resident->text;
    while (self->open_count > 0) {
        if (text->symbol_bits == 8)
            halve_by_window(self, sf_with_symbol_bits(*text, 8), sf_match_bytes_avx2);
        else
            halve_by_window(self, *text, sf_match_window_avx2);
    }
}

SF_AVX2 static void search_avx2(batch *self, size_t count) {
    search_by_keys(self, count, sf_search_node_avx2);
    search_by_windows_avx2(self);
}
#else
#define search_avx2 search_plain
#endif

#if SF_HAVE_AVX512
SF_AVX512 static void search_avx512(batch *self, size_t count) {
    search_by_keys(self, count, sf_search_node_avx512);
    search_by_windows_avx2(self);
}
#else
#define search_avx512 search_avx2
#endif

static void search_batch(const sf_bounds *bounds, uint64_t start, const uint16_t *offsets,
                         size_t count, uint32_t *before) {
    batch self;
    self.bounds = bounds;
    self.start = start;
    self.offsets = offsets;
    self.before = before;
    self.long_count = 0;
    if (bounds->tier >= SF_TIER_AVX512)
        search_avx512(&self, count);
    else if (bounds->tier == SF_TIER_AVX2)
        search_avx2(&self, count);
    else
        search_plain(&self, count);
    for (size_t i = 0; i < self.long_count; i++) {
        search one = self.long_ones[i];
        before[one.index] = search_long(bounds, start + offsets[one.index], one.low, one.high);
    }
}

/* The suffixes inside a run of one symbol rise or fall with their positions. So if the first and
 * the last share a bucket, all do. */
static bool search_run(const sf_bounds *bounds, uint64_t start, const uint16_t *offsets,
                       size_t count, uint32_t *before) {
    const sf_resident *resident = bounds->resident;
    uint16_t ends[AT_ONCE] = {offsets[0], offsets[count - 1]};
    uint64_t first = start + ends[0];
    uint64_t span = (uint64_t)ends[1] - ends[0];
    if (count < AT_ONCE || !resident->ranks ||
        resident->match(&resident->text, first, first + 1, 0, span) < span)
        return false;
    search_batch(bounds, start, ends, 2, before);
    if (before[0] != before[1])
        return false;
    for (size_t i = 2; i < count; i++)
        before[i] = before[0];
    return true;
}

void sf_count_bounds_before(const sf_bounds *bounds, uint64_t start, const uint16_t *offsets,
                            size_t count, uint32_t *before) {
    if (!search_run(bounds, start, offsets, count, before))
        search_batch(bounds, start, offsets, count, before);
}
