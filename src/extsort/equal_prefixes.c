/* Orders the short runs of entries whose key prefixes are equal, with AVX-512.
 *
 * A loop over each such run would mispredict all the time. So the records of many runs are copied
 * into a matrix of 32-bit columns, and vectors count how many records come before each. */
#include "extsort/run.h"

/* A row holds the key, most significant column first, then the sample ranks and the residue. */
enum { FIRST_RANK = 2 * SF_MAX_KEY_WORDS, RESIDUE = FIRST_RANK + SF_MAX_SAMPLE_RANKS, HALF = 32 };

static void set_column(sf_short_run_sorter *sorter, unsigned column, size_t at, uint64_t mask) {
    sorter->masks[column] = (uint32_t)mask;
    for (unsigned byte = 0; byte < 4; byte++, at++)
        sorter->sources[4 * column + byte] =
            (uint8_t)(at < HALF ? at : at - sorter->second_half_at + HALF);
}

/* In a choice, the low four bits are the column of the first residue's sample rank. The second
 * residue's is its first rank, or else the one whose bit above those four is set. */
static void set_choices(sf_short_run_sorter *sorter, const sf_tie_breaker *ties) {
    for (unsigned own = 0; own <= ties->residue_mask; own++) {
        for (unsigned other = 0; other <= ties->residue_mask; other++) {
            if (ties->own_at[own][other] == 0)
                continue;
            size_t own_rank = (ties->own_at[own][other] - ties->ranks_at) / ties->rank_bytes;
            size_t other_rank = (ties->other_at[own][other] - ties->ranks_at) / ties->rank_bytes;
            sorter->choices[own][other] =
                (uint8_t)((FIRST_RANK + own_rank) | (8U << other_rank & 0xf0));
        }
    }
}

bool sf_short_run_sorter_open(sf_short_run_sorter *sorter, const sf_ordering *ordering) {
    const sf_tie_breaker *ties = ordering->ties;
    *sorter = (sf_short_run_sorter){.ties = ties, .record_bytes = ordering->record_bytes};
    sorter->second_half_at = ties ? io_max(ordering->record_bytes, HALF) - HALF : 0;
    for (unsigned word = 0; word < ordering->key_words; word++) {
        if (ordering->masks[word] >> 32)
            set_column(sorter, sorter->key_columns++, 8 * word + 4, ordering->masks[word] >> 32);
        set_column(sorter, sorter->key_columns++, 8 * word, ordering->masks[word]);
    }
    if (!ties)
        return true;
    for (unsigned rank = 0; rank < SF_MAX_SAMPLE_RANKS; rank++)
        set_column(sorter, FIRST_RANK + rank, ties->ranks_at + rank * ties->rank_bytes,
                   ties->rank_mask);
    set_column(sorter, RESIDUE, ties->residue_at, ties->residue_mask);
    set_choices(sorter, ties);
    return ordering->record_bytes <= 2 * HALF && ties->rank_bytes <= sizeof(uint32_t);
}

#if SF_HAVE_AVX512

#include "runtime/avx512.h"

#define KERNEL SF_VBMI2 IO_INLINE
#define UNROLLED _Pragma("GCC unroll 16")

enum {
    LANES = 16,
    BATCH = 128,
    ROOM = BATCH + SF_SHORT_RUN + 2 * LANES,
    PREFETCH_DISTANCE = 32,
    STARTS = 1 << 15,
};

/* The entries that share their prefix with a neighbour: the members of the runs. */
typedef struct member_list {
    _Alignas(64) uint32_t rows[ROOM][SF_ROW_COLUMNS];
    uint64_t offsets[ROOM];
    /* Their indexes among the entries, plus STARTS where a run starts; padded for loads. */
    uint16_t padded_indexes[SF_SHORT_RUN + ROOM + SF_SHORT_RUN];
    size_t count;
    sf_entries next; /* whose records are fetched while these are compared */
} member_list;

/* Which of the eight entries from `at` on have the prefix of the one `distance` later. */
KERNEL unsigned same_prefix_as(const sf_entries *some, size_t at, size_t distance) {
    __m512i differences = _mm512_xor_si512(_mm512_loadu_si512(some->entries + at),
                                           _mm512_loadu_si512(some->entries + at + distance));
    size_t present = some->count - io_min(at + distance, some->count);
    return _bzhi_u32(_mm512_cmple_epu64_mask(differences, sf_splat(some->offset_mask)),
                     (unsigned)io_min(present, 8));
}

/* Strips whole runs of entries to their offsets, lists the members, and returns how far it got. */
KERNEL size_t list_members(const sf_entries some, size_t record_bytes, member_list *list) {
    uint16_t *indexes = list->padded_indexes + SF_SHORT_RUN;
    __m128i lanes = _mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7);
    size_t listed = 0;
    size_t at = 0;
    for (unsigned taken = 8, follows = 0; taken == 8; at += taken, follows >>= 8) {
        UNROLLED for (size_t i = 0; i < 8; i++) {
            sf_prefetch_record(some.base +
                                   (some.entries[at + PREFETCH_DISTANCE + i] & some.offset_mask),
                               record_bytes);
        }
        unsigned precedes = same_prefix_as(&some, at, 1);
        follows |= precedes << 1;
        unsigned stops = same_prefix_as(&some, at, SF_SHORT_RUN) | (at >= BATCH ? ~follows : 0);
        taken = (unsigned)__builtin_ctz(stops | 1U << io_min(some.count - at, 8));
        __mmask8 whole = (__mmask8)_bzhi_u32(0xff, taken);
        __mmask8 is_member = whole & (__mmask8)(precedes | follows);
        __m512i offsets =
            _mm512_and_si512(_mm512_loadu_si512(some.entries + at), sf_splat(some.offset_mask));
        __m128i marked =
            _mm_mask_add_epi16(lanes, (__mmask8)~follows, lanes, _mm_set1_epi16(-STARTS));
        _mm512_mask_storeu_epi64(some.entries + at, whole, offsets);
        _mm512_storeu_si512(list->offsets + listed,
                            _mm512_mask_compress_epi64(offsets, is_member, offsets));
        _mm_storeu_si128((__m128i *)(indexes + listed),
                         _mm_mask_compress_epi16(marked, is_member, marked));
        listed += (size_t)__builtin_popcount(is_member);
        lanes = _mm_add_epi16(lanes, _mm_set1_epi16(8));
    }
    _mm512_storeu_si512(indexes + listed, _mm512_set1_epi16(-STARTS));
    list->count = listed;
    return at;
}

KERNEL __m256i load_half(const uint8_t bytes[HALF]) {
    return _mm256_loadu_si256((const __m256i *)bytes);
}

KERNEL void make_rows(const sf_short_run_sorter *sorter, const uint8_t *base, member_list *list) {
    __m512i sources = _mm512_loadu_si512(sorter->sources);
    __m512i masks = _mm512_loadu_si512(sorter->masks);
    size_t second_half_at = sorter->second_half_at;
    for (size_t i = 0, count = list->count; i < count; i++) {
        const uint8_t *record = base + list->offsets[i];
        __m512i bytes = _mm512_inserti64x4(_mm512_castsi256_si512(load_half(record)),
                                           load_half(record + second_half_at), 1);
        _mm512_store_si512(list->rows[i],
                           _mm512_and_si512(_mm512_permutexvar_epi8(sources, bytes), masks));
    }
}

/* Four perfect shuffles turn sixteen rows into columns. */
KERNEL void transpose(const uint32_t *rows, __m512i columns[SF_ROW_COLUMNS]) {
    __m512i low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    __m512i high = _mm512_add_epi32(low, _mm512_set1_epi32(LANES / 2));
    __m512i shuffled[5][LANES];
    UNROLLED for (size_t i = 0; i < LANES; i++) {
        shuffled[0][i] = _mm512_load_si512(rows + i * SF_ROW_COLUMNS);
    }
    UNROLLED for (size_t pass = 0; pass < 4; pass++) {
        UNROLLED for (size_t i = 0; i < LANES; i++) {
            shuffled[pass + 1][i] = _mm512_permutex2var_epi32(
                shuffled[pass][i / 2], i % 2 ? high : low, shuffled[pass][i / 2 + LANES / 2]);
        }
    }
    UNROLLED for (size_t i = 0; i <= RESIDUE; i++) {
        columns[i] = shuffled[4][i];
    }
}

/* Of the lanes in `equal`, those that a row comes before by its sample rank. */
KERNEL __mmask16 wins_ties(const sf_short_run_sorter *sorter, const uint32_t *row,
                           const __m512i *columns, __mmask16 equal) {
    __m512i choices = _mm512_permutexvar_epi8(
        columns[RESIDUE], _mm512_castsi256_si512(load_half(sorter->choices[row[RESIDUE]])));
    __m512i theirs = columns[FIRST_RANK];
    UNROLLED for (unsigned rank = 1; rank < SF_MAX_SAMPLE_RANKS; rank++) {
        theirs = _mm512_mask_mov_epi32(
            theirs, _mm512_test_epi32_mask(choices, _mm512_set1_epi32(8 << rank)),
            columns[FIRST_RANK + rank]);
    }
    return _mm512_mask_cmplt_epu32_mask(
        equal, _mm512_permutexvar_epi32(choices, _mm512_load_si512(row)), theirs);
}

/* Moves the sixteen members from `first` on to their sorted order. The runs are in order among
 * themselves, so it does no harm to compare across them. */
KERNEL void order_members(const sf_short_run_sorter *sorter, const member_list *list, size_t first,
                          uint64_t *entries, unsigned key_columns, bool breaks_ties) {
    const uint16_t *indexes = list->padded_indexes + SF_SHORT_RUN;
    size_t end = io_min(first + LANES, list->count);
    size_t from = first - (size_t)__builtin_clz(_mm512_movepi16_mask(
                              _mm512_loadu_si512(indexes + first + 1 - SF_SHORT_RUN)));
    size_t to =
        end + (size_t)__builtin_ctz(_mm512_movepi16_mask(_mm512_loadu_si512(indexes + end)));
    __m512i columns[SF_ROW_COLUMNS];
    transpose(list->rows[first], columns);
    __m512i targets = _mm512_set1_epi32((int)from);
    __mmask16 repeats = 0;
    for (size_t other = from; other < to; other++) {
        sf_prefetch_record(list->next.base + (list->next.entries[other] & list->next.offset_mask),
                           sorter->record_bytes);
        const uint32_t *row = list->rows[other];
        __mmask16 less = 0;
        __mmask16 equal = 0xffff;
        UNROLLED for (unsigned column = 0; column < key_columns; column++) {
            __m512i key = _mm512_set1_epi32((int)row[column]);
            less = _kor_mask16(less, _mm512_mask_cmplt_epu32_mask(equal, key, columns[column]));
            equal = _mm512_mask_cmpeq_epu32_mask(equal, key, columns[column]);
        }
        if (breaks_ties) {
            equal = wins_ties(sorter, row, columns, equal);
        } else {
            __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            equal = _mm512_mask_cmplt_epi32_mask(equal, _mm512_set1_epi32((int)other - (int)first),
                                                 lanes);
            repeats = _kor_mask16(repeats, equal);
        }
        targets =
            _mm512_mask_add_epi32(targets, _kor_mask16(less, equal), targets, _mm512_set1_epi32(1));
    }
    uint32_t target_of[LANES];
    _mm512_storeu_si512(target_of, targets);
    uint64_t repeated = repeats;
    for (size_t i = first; i < end; i++, repeated >>= 1)
        entries[indexes[target_of[i - first]] % STARTS] =
            list->offsets[i] | (repeated & 1) * SF_SAME_KEY;
}

KERNEL void order_all(const sf_short_run_sorter *sorter, const member_list *list, uint64_t *entries,
                      unsigned key_columns) {
    for (size_t first = 0; first < list->count; first += LANES) {
        if (sorter->ties)
            order_members(sorter, list, first, entries, key_columns, true);
        else
            order_members(sorter, list, first, entries, key_columns, false);
    }
}

SF_VBMI2 size_t sf_order_short_runs_avx512(const sf_short_run_sorter *sorter, sf_entries some) {
    member_list list;
    size_t done = list_members(some, sorter->record_bytes, &list);
    list.next = some;
    list.next.entries += done;
    make_rows(sorter, some.base, &list);
    /* Columns past the key's are zero. */
    if (sorter->key_columns <= 2)
        order_all(sorter, &list, some.entries, 2);
    else if (sorter->key_columns == 3)
        order_all(sorter, &list, some.entries, 3);
    else if (sorter->key_columns <= 4)
        order_all(sorter, &list, some.entries, 4);
    else if (sorter->key_columns <= 6)
        order_all(sorter, &list, some.entries, 6);
    else
        order_all(sorter, &list, some.entries, 2 * SF_MAX_KEY_WORDS);
    return done;
}

#endif
