#include "extsort/alike.h"

/* A row holds the key, most significant column first, then the tie fields and the kind. */
enum { FIRST_FIELD = 2 * SF_MAX_KEY_WORDS, KIND = FIRST_FIELD + SF_MAX_TIE_FIELDS, HALF = 32 };

static void set_column(sf_alike_sorter *sorter, unsigned column, size_t at, uint64_t mask) {
    sorter->masks[column] = (uint32_t)mask;
    for (unsigned byte = 0; byte < 4; byte++, at++)
        sorter->sources[4 * column + byte] =
            (uint8_t)(at < HALF ? at : at - sorter->tail_at + HALF);
}

/* The low four bits are the column of the first kind's field. The second kind's field is the first,
 * or else the one whose bit above those is set. */
static void set_choices(sf_alike_sorter *sorter, const sf_tie_breaker *ties) {
    for (unsigned own = 0; own <= ties->kind_mask; own++) {
        for (unsigned other = 0; other <= ties->kind_mask; other++) {
            if (ties->own_at[own][other] == 0)
                continue;
            size_t own_field = (ties->own_at[own][other] - ties->fields_at) / ties->field_bytes;
            size_t other_field = (ties->other_at[own][other] - ties->fields_at) / ties->field_bytes;
            sorter->choices[own][other] =
                (uint8_t)((FIRST_FIELD + own_field) | (8U << other_field & 0xf0));
        }
    }
}

bool sf_alike_sorter_open(sf_alike_sorter *sorter, const sf_ordering *ordering) {
    const sf_tie_breaker *ties = ordering->ties;
    *sorter = (sf_alike_sorter){.ties = ties,
                                .record_bytes = ordering->record_bytes,
                                .tail_at = ties ? io_max(ordering->record_bytes, HALF) - HALF : 0};
    for (unsigned word = 0; word < ordering->key_words; word++) {
        if (ordering->masks[word] >> 32)
            set_column(sorter, sorter->key_columns++, 8 * word + 4, ordering->masks[word] >> 32);
        set_column(sorter, sorter->key_columns++, 8 * word, ordering->masks[word]);
    }
    if (!ties)
        return true;
    for (unsigned field = 0; field < SF_MAX_TIE_FIELDS; field++)
        set_column(sorter, FIRST_FIELD + field, ties->fields_at + field * ties->field_bytes,
                   ties->field_mask);
    set_column(sorter, KIND, ties->kind_at, ties->kind_mask);
    set_choices(sorter, ties);
    return ordering->record_bytes <= 2 * HALF && ties->field_bytes <= sizeof(uint32_t);
}

#ifdef __x86_64__

#include "runtime/avx512.h"

#define KERNEL SF_AVX512 IO_INLINE
#define UNROLLED _Pragma("GCC unroll 16")

enum {
    LANES = 16,
    BATCH = 128,
    ROOM = BATCH + SF_LONGEST_ALIKE + 2 * LANES,
    PREFETCH_DISTANCE = 32,
    STARTS = 1 << 15,
};

/* The entries that are alike with a neighbour. */
typedef struct members {
    _Alignas(64) uint32_t rows[ROOM][SF_ROW_COLUMNS];
    uint64_t offsets[ROOM];
    /* Where each stands, plus STARTS if it is the first of its stretch, with margins for loads. */
    uint16_t padded_places[SF_LONGEST_ALIKE + ROOM + SF_LONGEST_ALIKE];
    size_t count;
    sf_entries next; /* whose records are fetched while these are compared */
} members;

/* Which of the eight entries from `at` on are alike with the one `distance` later. */
KERNEL unsigned alike_with(const sf_entries *some, size_t at, size_t distance) {
    __m512i differences = _mm512_xor_si512(_mm512_loadu_si512(some->entries + at),
                                           _mm512_loadu_si512(some->entries + at + distance));
    size_t present = some->count - io_min(at + distance, some->count);
    return _bzhi_u32(_mm512_cmple_epu64_mask(differences, sf_splat(some->offset_mask)),
                     (unsigned)io_min(present, 8));
}

/* Strips whole stretches of entries to their offsets, lists the members, and returns how far. */
KERNEL size_t list_members(const sf_entries some, size_t record_bytes, members *list) {
    uint16_t *places = list->padded_places + SF_LONGEST_ALIKE;
    __m128i lanes = _mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7);
    size_t listed = 0;
    size_t at = 0;
    for (unsigned taken = 8, follows = 0; taken == 8; at += taken, follows >>= 8) {
        UNROLLED for (size_t i = 0; i < 8; i++) {
            sf_prefetch_record(some.base +
                                   (some.entries[at + PREFETCH_DISTANCE + i] & some.offset_mask),
                               record_bytes);
        }
        unsigned leads = alike_with(&some, at, 1);
        follows |= leads << 1;
        unsigned stops = alike_with(&some, at, SF_LONGEST_ALIKE) | (at >= BATCH ? ~follows : 0);
        taken = (unsigned)__builtin_ctz(stops | 1U << io_min(some.count - at, 8));
        __mmask8 whole = (__mmask8)_bzhi_u32(0xff, taken);
        __mmask8 is_member = whole & (__mmask8)(leads | follows);
        __m512i offsets =
            _mm512_and_si512(_mm512_loadu_si512(some.entries + at), sf_splat(some.offset_mask));
        __m128i marked =
            _mm_mask_add_epi16(lanes, (__mmask8)~follows, lanes, _mm_set1_epi16(-STARTS));
        _mm512_mask_storeu_epi64(some.entries + at, whole, offsets);
        _mm512_storeu_si512(list->offsets + listed,
                            _mm512_mask_compress_epi64(offsets, is_member, offsets));
        _mm_storeu_si128((__m128i *)(places + listed),
                         _mm_mask_compress_epi16(marked, is_member, marked));
        listed += (size_t)__builtin_popcount(is_member);
        lanes = _mm_add_epi16(lanes, _mm_set1_epi16(8));
    }
    _mm512_storeu_si512(places + listed, _mm512_set1_epi16(-STARTS));
    list->count = listed;
    return at;
}

KERNEL void make_rows(const sf_alike_sorter *sorter, const uint8_t *base, members *list) {
    __m512i sources = _mm512_loadu_si512(sorter->sources);
    __m512i masks = _mm512_loadu_si512(sorter->masks);
    size_t tail_at = sorter->tail_at;
    for (size_t i = 0, count = list->count; i < count; i++) {
        const uint8_t *record = base + list->offsets[i];
        __m512i bytes = _mm512_inserti64x4(_mm512_castsi256_si512(_mm256_loadu_epi8(record)),
                                           _mm256_loadu_epi8(record + tail_at), 1);
        _mm512_store_si512(list->rows[i],
                           _mm512_and_si512(_mm512_permutexvar_epi8(sources, bytes), masks));
    }
}

/* Four perfect shuffles turn sixteen rows into columns. */
KERNEL void transpose(const uint32_t *rows, __m512i columns[SF_ROW_COLUMNS]) {
    __m512i low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    __m512i high = _mm512_add_epi32(low, _mm512_set1_epi32(LANES / 2));
    __m512i turns[5][LANES];
    UNROLLED for (size_t i = 0; i < LANES; i++) {
        turns[0][i] = _mm512_load_si512(rows + i * SF_ROW_COLUMNS);
    }
    UNROLLED for (size_t turn = 0; turn < 4; turn++) {
        UNROLLED for (size_t i = 0; i < LANES; i++) {
            turns[turn + 1][i] = _mm512_permutex2var_epi32(turns[turn][i / 2], i % 2 ? high : low,
                                                           turns[turn][i / 2 + LANES / 2]);
        }
    }
    UNROLLED for (size_t i = 0; i <= KIND; i++) {
        columns[i] = turns[4][i];
    }
}

/* Of the lanes in `equal`, those that a row comes before by its tie field. */
KERNEL __mmask16 wins_ties(const sf_alike_sorter *sorter, const uint32_t *row,
                           const __m512i *columns, __mmask16 equal) {
    __m512i choices = _mm512_permutexvar_epi8(
        columns[KIND], _mm512_castsi256_si512(_mm256_loadu_epi8(sorter->choices[row[KIND]])));
    __m512i theirs = columns[FIRST_FIELD];
    UNROLLED for (unsigned field = 1; field < SF_MAX_TIE_FIELDS; field++) {
        theirs = _mm512_mask_mov_epi32(
            theirs, _mm512_test_epi32_mask(choices, _mm512_set1_epi32(8 << field)),
            columns[FIRST_FIELD + field]);
    }
    return _mm512_mask_cmplt_epu32_mask(
        equal, _mm512_permutexvar_epi32(choices, _mm512_load_si512(row)), theirs);
}

/* Puts the sixteen members from `first` on in their places. The stretches are in order, so it does
 * no harm to compare across them. */
KERNEL void place_members(const sf_alike_sorter *sorter, const members *list, size_t first,
                          uint64_t *entries, unsigned key_columns, bool breaks_ties) {
    const uint16_t *places = list->padded_places + SF_LONGEST_ALIKE;
    size_t end = io_min(first + LANES, list->count);
    size_t from = first - (size_t)__builtin_clz(_mm512_movepi16_mask(
                              _mm512_loadu_si512(places + first + 1 - SF_LONGEST_ALIKE)));
    size_t to = end + (size_t)__builtin_ctz(_mm512_movepi16_mask(_mm512_loadu_si512(places + end)));
    __m512i columns[SF_ROW_COLUMNS];
    transpose(list->rows[first], columns);
    __m512i ranks = _mm512_set1_epi32((int)from);
    __mmask16 repeats = 0;
    for (size_t other = from; other < to; other++) {
        sf_prefetch_record(list->next.base + (list->next.entries[other] & list->next.offset_mask),
                           sorter->record_bytes);

        const uint32_t *row = list->rows[other];
        __mmask16 before = 0;
        __mmask16 equal = 0xffff;
        UNROLLED for (unsigned column = 0; column < key_columns; column++) {
            __m512i key = _mm512_set1_epi32((int)row[column]);
            before = _kor_mask16(before, _mm512_mask_cmplt_epu32_mask(equal, key, columns[column]));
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
        ranks =
            _mm512_mask_add_epi32(ranks, _kor_mask16(before, equal), ranks, _mm512_set1_epi32(1));
    }
    uint32_t rank_of[LANES];
    _mm512_storeu_si512(rank_of, ranks);
    uint64_t repeated = repeats;
    for (size_t i = first; i < end; i++, repeated >>= 1)
        entries[places[rank_of[i - first]] % STARTS] =
            list->offsets[i] | (repeated & 1) * SF_SAME_KEY;
}

KERNEL void place_all(const sf_alike_sorter *sorter, const members *list, uint64_t *entries,
                      unsigned key_columns) {
    for (size_t first = 0; first < list->count; first += LANES) {
        if (sorter->ties)
            place_members(sorter, list, first, entries, key_columns, true);
        else
            place_members(sorter, list, first, entries, key_columns, false);
    }
}

SF_AVX512 size_t sf_order_alike_avx512(const sf_alike_sorter *sorter, sf_entries some) {
    members list;
    size_t done = list_members(some, sorter->record_bytes, &list);
    list.next = some;
    list.next.entries += done;
    make_rows(sorter, some.base, &list);
    /* Columns past the key's are zero. */
    if (sorter->key_columns <= 2)
        place_all(sorter, &list, some.entries, 2);
    else if (sorter->key_columns == 3)
        place_all(sorter, &list, some.entries, 3);
    else if (sorter->key_columns <= 4)
        place_all(sorter, &list, some.entries, 4);
    else if (sorter->key_columns <= 6)
        place_all(sorter, &list, some.entries, 6);
    else
        place_all(sorter, &list, some.entries, 2 * SF_MAX_KEY_WORDS);
    return done;
}

#endif
