#include "suffix_sort/blockwise/bucket.h"

/* Reads are started for so many rows before the first is needed. */
enum { AHEAD = 64, GATHER_AHEAD = 16 };

/* The sorted words are followed by a few more, and a stack by a tie that is not wanted. */
static size_t room_for(size_t capacity) {
    return io_round_up(capacity + GATHER_AHEAD, 12);
}

size_t sf_bucket_bytes(size_t capacity) {
    size_t room = room_for(capacity);
    return sizeof(sf_bucket) + room * (4 * sizeof(uint64_t) + 2 * sizeof(uint32_t)) +
           2 * (room / 2 + room / 3) * sizeof(sf_tie);
}

sf_bucket *sf_bucket_new(sf_job *job, const sf_resident *resident, size_t capacity) {
    size_t room = room_for(capacity);
    uint64_t *words = sf_alloc(job, sf_bucket_bytes(capacity));
    if (!words)
        return NULL;
    sf_bucket *bucket = (sf_bucket *)(words + 4 * room);
    uint32_t *rows = (uint32_t *)(bucket + 1);
    *bucket = (sf_bucket){.resident = resident,
                          .sort_words = sf_word_sorter_for(job),
                          .use_avx2 = sf_use_avx2(job),
                          .deep_bits = resident->deep * resident->text.symbol_bits,
                          .unsorted = words,
                          .positions = words + room,
                          .entries = words + 2 * room,
                          .spare = words + 3 * room,
                          .rows = rows,
                          .more_rows = rows + room};
    sf_tie *ties = (sf_tie *)(rows + 2 * room);
    for (unsigned kind = 0; kind < SF_TIE_KINDS; kind++) {
        bucket->bottoms[kind] = bucket->tops[kind] = ties;
        ties += room / (kind == SF_PAIRS || kind == SF_DEEP_PAIRS ? 2 : 3);
    }
    return bucket;
}

/* A word holds a key, and an index of `unsorted`. */
IO_INLINE void sort_by_keys(sf_bucket *bucket, unsigned depth) {
    const sf_packed_text text = bucket->resident->text;
    size_t count = bucket->count;
    const uint64_t *unsorted = bucket->unsorted;
    uint64_t *words = bucket->entries;
    uint64_t *positions = bucket->positions;
    unsigned symbols = sf_symbols_in(&text, io_min(64 - io_bits_for(count - 1), SF_KEY_BITS));
    uint64_t index_mask = UINT64_MAX >> symbols * text.symbol_bits;
    for (size_t i = 0; i < count; i++) {
        sf_prefetch_key(&text, unsorted[io_min(i + AHEAD, count - 1)] + depth);
        words[i] = (sf_key_at(&text, unsorted[i] + depth) & ~index_mask) | i;
    }
    bucket->sort_words(words, positions, count);
    for (size_t i = 0; i < GATHER_AHEAD; i++)
        words[count + i] = ~words[count - 1] & ~index_mask;

    uint32_t *ends = bucket->rows; /* the first and the last row of each tie */
    size_t end_count = 0;
    uint64_t before = ~words[0];
    bool is_first = true;
    for (size_t row = 0; row < count; row++) {
        uint64_t word = words[row];
        bool is_last = (word ^ words[row + 1]) > index_mask;
        __builtin_prefetch(&unsorted[words[row + GATHER_AHEAD] & index_mask]);
        positions[row] = unsorted[word & index_mask];
        words[row] = sf_entry_of_keys(&text, before, word, depth);
        ends[end_count] = (uint32_t)row;
        end_count += is_first != is_last;
        is_first = is_last;
        before = word;
    }
    uint32_t shared_bits = (depth + symbols) * text.symbol_bits;
    for (size_t i = 0; i < end_count; i += 2)
        sf_push_tie(bucket, (sf_tie){ends[i], ends[i + 1] - ends[i] + 1, shared_bits}, true);
}

static void sort_by_keys_plain(sf_bucket *bucket, unsigned depth) {
    sort_by_keys(bucket, depth);
}

/* The same code, for the shifts and bit counts that come with AVX2. */
SF_AVX2 static void sort_by_keys_avx2(sf_bucket *bucket, unsigned depth) {
    sort_by_keys(bucket, depth);
}

static void list_as_one_tie(sf_bucket *bucket) {
    memcpy(bucket->positions, bucket->unsorted, bucket->count * sizeof *bucket->positions);
    sf_push_tie(bucket, (sf_tie){0, (uint32_t)bucket->count, bucket->deep_bits}, bucket->count > 1);
}

/* Where a suffix is a prefix of the next, their entry may have come from the padding. */
static void cut_at_end_of_text(sf_bucket *bucket, uint64_t previous) {
    const sf_packed_text *text = &bucket->resident->text;
    uint64_t length = text->length;
    for (size_t row = 0; row < bucket->count; previous = bucket->positions[row++]) {
        uint64_t lcp = length - previous;
        if (bucket->entries[row] >> SF_ENTRY_LCP_SHIFT >= lcp)
            bucket->entries[row] =
                sf_make_entry(lcp, 0, sf_byte_at(text, bucket->positions[row] + lcp));
    }
}

void sf_bucket_sort(sf_bucket *bucket, size_t count, unsigned depth, uint64_t previous) {
    const sf_resident *resident = bucket->resident;
    const sf_packed_text *text = &resident->text;
    bucket->count = count;
    if (count == 0)
        return;
    if (depth < resident->deep)
        (bucket->use_avx2 ? sort_by_keys_avx2 : sort_by_keys_plain)(bucket, depth);
    else
        list_as_one_tie(bucket);
    sf_split_ties_by_text(bucket);
    sf_split_deep_ties(bucket);
    uint64_t first = bucket->positions[0];
    bucket->entries[0] =
        previous == SF_NO_SUFFIX
            ? sf_make_entry(0, 0, sf_byte_at(text, first))
            : sf_entry_of(text, previous, first, sf_resident_lcp(resident, previous, first));
    if (resident->lcp)
        cut_at_end_of_text(bucket, previous == SF_NO_SUFFIX ? 0 : previous);
}
