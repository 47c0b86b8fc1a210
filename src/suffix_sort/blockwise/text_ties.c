/* The ties of a bucket that the text decides.
 *
 * A step compares each suffix of a tie with its first, the pivot, over a window of bytes. The
 * byte in which it parts from the pivot, and to which side, is its place. With the pivot "banana":
 *
 *     baa...      less, after 2 bytes     sorts as (2, a...)
 *     banal...    less, after 4                    (4, l...)
 *     band...     greater, after 3                 (2 * window - 3, d...)
 *
 * So a step gains a key for every suffix, and a window for the pivot's near copies.
 *
 * Most ties are tiny, and a loop over one would spend its time on mispredicted branches. So a batch
 * of them goes through each loop and the word sorter together. From the top, a word holds the tie's
 * number in the batch, the place, the key from there on, and an index. */
#include "suffix_sort/blockwise/bucket.h"

enum {
    BATCH_BITS = 8,
    BATCH = 1 << BATCH_BITS,
    TIE_BITS = BATCH_BITS - 1,
    PLACE_BITS = 8,
    AHEAD = 24,
    CACHE_LINE = 64
};

/* A window of a pivot, and the bit at which another suffix is to be compared with it. */
typedef struct comparison {
    const uint8_t *window;
    uint64_t bit;
} comparison;

/* With the key that follows it. */
IO_INLINE void prefetch_window(const sf_packed_text *text, const uint8_t *start) {
    __builtin_prefetch(start);
    __builtin_prefetch(start + CACHE_LINE);
    __builtin_prefetch(start + text->window_bytes + sizeof(uint64_t) - 1);
}

/* Steps a tie back until its pivot starts a byte, and gives that byte. */
IO_INLINE const uint8_t *align_to_pivot(const sf_packed_text *text, const uint64_t *positions,
                                        sf_tie *tie) {
    uint64_t bit = positions[tie->first] * text->symbol_bits + tie->shared_bits;
    tie->shared_bits -= bit % 8;
    return text->bits + bit / 8;
}

IO_INLINE comparison prepare(const sf_packed_text *text, const uint8_t *window, uint64_t position,
                             uint64_t shared_bits) {
    return (comparison){window, position * text->symbol_bits + shared_bits};
}

/* A pivot's window is prefetched for each of its comparisons, which costs less than a branch. */
IO_INLINE void prefetch_comparison(const sf_packed_text *text, comparison both) {
    prefetch_window(text, both.window);
    prefetch_window(text, text->bits + both.bit / 8);
}

/* Starts the first reads, and repeats the last comparison so that a loop may look ahead. */
IO_INLINE void begin_reads(const sf_packed_text *text, comparison *comparisons, size_t count) {
    if (count == 0)
        return;
    for (size_t i = 0; i < AHEAD; i++)
        comparisons[count + i] = comparisons[count - 1];
    for (size_t i = 0; i < AHEAD; i++)
        prefetch_comparison(text, comparisons[i]);
}

/* A pair that stays tied gets an order and an entry too, which a later step replaces. */
IO_INLINE void split_pairs(sf_bucket *bucket, const sf_packed_text *text,
                           sf_window_matcher match_window) {
    uint64_t *positions = bucket->positions;
    uint64_t *entries = bucket->entries;
    size_t count = io_min(sf_tie_count(bucket, SF_PAIRS), BATCH);
    const sf_tie *popped = bucket->tops[SF_PAIRS] -= count;
    sf_tie pairs[BATCH];
    comparison comparisons[BATCH + AHEAD];
    for (size_t i = 0; i < count; i++) {
        pairs[i] = popped[i];
        const uint8_t *window = align_to_pivot(text, positions, &pairs[i]);
        comparisons[i] = prepare(text, window, positions[pairs[i].first + 1], pairs[i].shared_bits);
    }
    begin_reads(text, comparisons, count);
    for (size_t i = 0; i < count; i++) {
        prefetch_comparison(text, comparisons[i + AHEAD]);
        size_t equal = match_window(text, comparisons[i].window, comparisons[i].bit);
        pairs[i].shared_bits += 8 * (uint32_t)equal;
        comparisons[i].bit = equal;
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t *pair = positions + pairs[i].first;
        uint64_t a = pair[0];
        uint64_t b = pair[1];
        uint64_t depth = sf_symbols_in(text, pairs[i].shared_bits);
        uint64_t key_a = sf_key_at(text, a + depth);
        uint64_t key_b = sf_key_at(text, b + depth);
        pair[key_b < key_a] = a;
        pair[key_b >= key_a] = b;
        entries[pairs[i].first + 1] =
            sf_entry_of_keys(text, io_min(key_a, key_b), io_max(key_a, key_b), depth);
        sf_push_tie(bucket, pairs[i], comparisons[i].bit == text->window_bytes);
    }
}

/* A few small ties, or a large one. */
typedef struct batch {
    sf_tie ties[1 << TIE_BITS]; /* once it has its words, `first` is a row less its index */
    size_t tie_count, count;
    unsigned place_shift, key_bits; /* of a word: those below its place, and above its index */
    uint64_t index_mask;
    uint64_t *words;
} batch;

IO_INLINE void pop_batch(batch *self, sf_bucket *bucket) {
    sf_tie *top = bucket->tops[SF_LARGER_TIES];
    self->tie_count = self->count = 0;
    do {
        self->ties[self->tie_count++] = *--top;
        self->count += top->count;
    } while (top > bucket->bottoms[SF_LARGER_TIES] && self->count + top[-1].count <= BATCH);
    bucket->tops[SF_LARGER_TIES] = top;
    unsigned index_bits = (unsigned)io_max(io_bits_for(self->count - 1), BATCH_BITS);
    self->place_shift = 64 - PLACE_BITS - (self->tie_count > 1 ? TIE_BITS : 0);
    self->key_bits = self->place_shift - index_bits;
    self->index_mask = io_low_bits(index_bits);
    self->words = bucket->unsorted;
}

/* The bits of a key that starts after `shared_bits`. It ends with a symbol, so that suffixes that
 * stay tied agree on the symbol at which they part from the others. */
IO_INLINE unsigned key_bits_after(const sf_packed_text *text, unsigned most, uint64_t shared_bits) {
    return sf_symbols_in(text, shared_bits + most) * text->symbol_bits - (unsigned)shared_bits;
}

/* Adds the place and the key to a word that has its tie and its index. */
IO_INLINE uint64_t finish_word(const batch *self, const sf_packed_text *text, uint64_t word,
                               uint64_t place, uint64_t key, uint64_t shared_bits) {
    unsigned bits = key_bits_after(text, self->key_bits, shared_bits);
    return word | (place << bits | key >> (64 - bits)) << (self->place_shift - bits);
}

IO_INLINE const sf_tie *tie_of(const batch *self, uint64_t word) {
    return &self->ties[word >> self->place_shift >> PLACE_BITS];
}

IO_INLINE uint64_t place_of(const batch *self, uint64_t word) {
    return word >> self->place_shift & io_low_bits(PLACE_BITS);
}

IO_INLINE void compare(const batch *self, const sf_packed_text *text, comparison *comparisons,
                       uint64_t *words, size_t count, sf_window_matcher match_window) {
    begin_reads(text, comparisons, count);
    for (size_t i = 0; i < count; i++) {
        prefetch_comparison(text, comparisons[i + AHEAD]);
        comparison both = comparisons[i];
        uint64_t equal = match_window(text, both.window, both.bit);
        uint64_t key = sf_load_bits(text->bits + both.bit / 8 + equal) << both.bit % 8;
        uint64_t is_greater = key > sf_load_bits(both.window + equal);
        uint64_t place = equal + ((2 * text->window_bytes - 2 * equal) & -is_greater);
        words[i] = finish_word(self, text, words[i], place, key,
                               tie_of(self, words[i])->shared_bits + 8 * equal);
    }
}

/* The pivots' words come first, and the others are compared a batch at a time. */
IO_INLINE void make_words(batch *self, const sf_packed_text *text, const uint64_t *positions,
                          sf_window_matcher match_window) {
    const uint8_t *windows[1 << TIE_BITS];
    comparison comparisons[BATCH + AHEAD];
    uint64_t *words = self->words + self->tie_count;
    size_t waiting = 0;
    for (uint64_t number = 0, index = 0; number < self->tie_count; number++) {
        sf_tie *tie = &self->ties[number];
        const uint8_t *window = windows[number] = align_to_pivot(text, positions, tie);
        const uint64_t *members = positions + tie->first;
        uint64_t word = number << PLACE_BITS << self->place_shift | index;
        uint64_t shared_bits = tie->shared_bits;
        self->words[number] = word;
        for (size_t i = 1, count = tie->count; i < count; i++) {
            words[waiting] = word + i;
            comparisons[waiting++] = prepare(text, window, members[i], shared_bits);
            if (waiting == BATCH) {
                compare(self, text, comparisons, words, BATCH, match_window);
                words += BATCH;
                waiting = 0;
            }
        }
        tie->first -= (uint32_t)index;
        index += tie->count;
    }
    compare(self, text, comparisons, words, waiting, match_window);
    for (size_t number = 0; number < self->tie_count; number++)
        self->words[number] = finish_word(self, text, self->words[number], text->window_bytes,
                                          sf_load_bits(windows[number] + text->window_bytes),
                                          self->ties[number].shared_bits + 8 * text->window_bytes);
}

/* The entry of a row whose word differs from the one before, in the same tie. */
IO_INLINE void make_entry(const batch *self, const sf_packed_text *text, sf_bucket *bucket,
                          uint32_t index) {
    const uint64_t *sorted = bucket->spare;
    const sf_tie *tie = tie_of(self, self->words[index]);
    uint64_t equal = io_min(place_of(self, self->words[index - 1]),
                            2 * text->window_bytes - place_of(self, self->words[index]));
    uint64_t depth = sf_symbols_in(text, tie->shared_bits + 8 * equal);
    bucket->entries[tie->first + index] =
        sf_entry_of_keys(text, sf_key_at(text, sorted[index - 1] + depth),
                         sf_key_at(text, sorted[index] + depth), depth);
}

IO_INLINE void push_equal_words(const batch *self, const sf_packed_text *text, sf_bucket *bucket,
                                uint32_t first, uint32_t last) {
    const sf_tie *tie = tie_of(self, self->words[first]);
    uint64_t place = place_of(self, self->words[first]);
    uint32_t shared_bits =
        tie->shared_bits + 8 * (uint32_t)io_min(place, 2 * text->window_bytes - place);
    shared_bits += key_bits_after(text, self->key_bits, shared_bits);
    sf_push_tie(bucket, (sf_tie){tie->first + first, last - first + 1, shared_bits}, true);
}

/* Moves the suffixes as their words have moved, and notes where ties have split and what is left.
 */
IO_INLINE void settle(const batch *self, const sf_packed_text *text, sf_bucket *bucket) {
    uint64_t *words = self->words;
    uint64_t *positions = bucket->positions;
    uint64_t *sorted = bucket->spare;
    uint32_t *splits = bucket->rows;
    uint32_t *ends = bucket->more_rows; /* the first and the last index of each new tie */
    uint32_t count = (uint32_t)self->count;
    uint64_t index_mask = self->index_mask;
    uint64_t below_tie = io_low_bits(self->place_shift + PLACE_BITS);
    bool is_first = true;
    words[count] = ~words[count - 1];
    for (uint32_t i = 0; i < count; i++) {
        uint64_t difference = words[i] ^ words[i + 1];
        bool is_last = difference > index_mask;
        sorted[i] = positions[tie_of(self, words[i])->first + (uint32_t)(words[i] & index_mask)];
        *splits = i + 1;
        splits += is_last & (difference <= below_tie);
        *ends = i;
        ends += is_first != is_last;
        is_first = is_last;
    }
    for (uint32_t i = 0; i < count; i++)
        positions[tie_of(self, words[i])->first + i] = sorted[i];
    for (const uint32_t *split = bucket->rows; split < splits && *split < count; split++)
        make_entry(self, text, bucket, *split);
    for (const uint32_t *end = bucket->more_rows; end < ends; end += 2)
        push_equal_words(self, text, bucket, end[0], end[1]);
}

/* The ties that a step leaves are on top of their stacks, and so come again while their text is in
 * cache. */
IO_INLINE void split_ties(sf_bucket *bucket, sf_packed_text text, sf_window_matcher match_window) {
    while (sf_tie_count(bucket, SF_PAIRS) + sf_tie_count(bucket, SF_LARGER_TIES) > 0) {
        if (sf_tie_count(bucket, SF_PAIRS) >= BATCH || sf_tie_count(bucket, SF_LARGER_TIES) == 0) {
            split_pairs(bucket, &text, match_window);
            continue;
        }
        batch self;
        pop_batch(&self, bucket);
        make_words(&self, &text, bucket->positions, match_window);
        bucket->sort_words(self.words, bucket->spare, self.count);
        settle(&self, &text, bucket);
    }
}

#if SF_HAVE_AVX2
SF_AVX2 static void split_text_ties_avx2(sf_bucket *bucket) {
    split_ties(bucket, bucket->resident->text, sf_match_window_avx2);
}

/* With constants, nothing is left of the multiplications and shifts. */
SF_AVX2 static void split_byte_ties_avx2(sf_bucket *bucket) {
    split_ties(bucket, sf_with_symbol_bits(bucket->resident->text, 8), sf_match_bytes_avx2);
}
#endif

void sf_split_ties_by_text(sf_bucket *bucket) {
#if SF_HAVE_AVX2
    if (bucket->use_avx2) {
        (bucket->resident->text.symbol_bits == 8 ? split_byte_ties_avx2
                                                 : split_text_ties_avx2)(bucket);
        return;
    }
#endif
    split_ties(bucket, bucket->resident->text, sf_match_window_plain);
}
