/* Orders the short runs of entries whose key prefixes are equal, with AVX2.
 *
 * A loop over each such run would mispredict all the time. So the records of many runs are copied
 * into a matrix of 32-bit columns, and vectors count how many records come before each. */
#include "extsort/run.h"

/* A row holds the key, most significant column first, then the sample ranks and the residue. All
 * but the residue have their top bit flipped, and so compare as signed. */
enum { FIRST_RANK = 2 * SF_MAX_KEY_WORDS, RESIDUE = FIRST_RANK + SF_MAX_SAMPLE_RANKS };
enum { HALF = 32, QUARTER = 16, ZERO_BYTE = 0x80 };

/* The key comes from a record's first 32 bytes, and stays in its quarter of the row. */
static void add_key_column(sf_short_run_sorter *sorter, unsigned at, uint64_t mask) {
    unsigned column = sorter->key_columns++;
    sorter->masks[column] = (uint32_t)mask;
    for (unsigned byte = 0; byte < 4; byte++)
        sorter->key_sources[4 * column + byte] = (uint8_t)(at + byte);
}

static void set_tie_column(sf_short_run_sorter *sorter, unsigned column, size_t at, uint64_t mask) {
    sorter->masks[column] = (uint32_t)mask;
    for (size_t byte = 0, source = at - sorter->ties_at; byte < 4 && source < HALF;
         byte++, source++)
        sorter->tie_sources[source / QUARTER][4 * (column - FIRST_RANK) + byte] = (uint8_t)source;
}

/* A choice has the number of the first residue's sample rank in its low three bits, and that of
 * the second residue's in its top three, backwards. */
static void set_choices(sf_short_run_sorter *sorter, const sf_tie_breaker *ties) {
    for (unsigned own = 0; own <= ties->residue_mask; own++) {
        for (unsigned other = 0; other <= ties->residue_mask; other++) {
            if (ties->own_at[own][other] == 0)
                continue;
            size_t own_rank = (ties->own_at[own][other] - ties->ranks_at) / ties->rank_bytes;
            size_t other_rank = (ties->other_at[own][other] - ties->ranks_at) / ties->rank_bytes;
            sorter->choices[own][other] = (uint8_t)(own_rank | (other_rank & 1) << 7 |
                                                    (other_rank & 2) << 5 | (other_rank & 4) << 3);
        }
    }
}

bool sf_short_run_sorter_open(sf_short_run_sorter *sorter, const sf_job *job,
                              const sf_ordering *ordering) {
    const sf_tie_breaker *ties = ordering->ties;
    *sorter = (sf_short_run_sorter){.ties = ties, .record_bytes = ordering->record_bytes};
    for (unsigned word = 0; word < ordering->key_words; word++) {
        if (ordering->masks[word] >> 32 || word + 1 < ordering->key_words)
            add_key_column(sorter, 8 * word + 4, ordering->masks[word] >> 32);
        add_key_column(sorter, 8 * word, ordering->masks[word]);
    }
    if (!ties)
        return sf_use_avx2(job);
    sorter->ties_at = io_max(ordering->record_bytes, HALF) - HALF;
    memset(sorter->tie_sources, ZERO_BYTE, sizeof sorter->tie_sources);
    for (unsigned rank = 0; rank < SF_MAX_SAMPLE_RANKS; rank++)
        set_tie_column(sorter, FIRST_RANK + rank, ties->ranks_at + rank * ties->rank_bytes,
                       ties->rank_mask);
    set_tie_column(sorter, RESIDUE, ties->residue_at, ties->residue_mask);
    set_choices(sorter, ties);
    return sf_use_avx2(job) && ties->rank_bytes <= sizeof(uint32_t) &&
           io_min(ties->residue_at, ties->ranks_at) >= sorter->ties_at;
}

#if SF_HAVE_AVX2

#include "runtime/avx2.h"

enum { LANES = 8, BATCH = 128, WINDOW = 64, ROOM = BATCH + WINDOW + LANES, PREFETCH_DISTANCE = 32 };

/* The entries that share their prefix with a neighbour. */
typedef struct member_list {
    _Alignas(64) uint32_t rows[ROOM][SF_ROW_COLUMNS];
    uint64_t offsets[ROOM];
    uint8_t indexes[ROOM]; /* among the entries */
    uint8_t
        starts[SF_SHORT_RUN + ROOM + SF_SHORT_RUN]; /* 0xff where a run starts; padded for loads */
    size_t count;
    uint64_t *entries;
    sf_entries next; /* whose records are fetched while these are compared */
} member_list;

/* Which entries of the window from `at` on have the prefix of the next. */
SF_AVX2 IO_INLINE uint64_t same_as_next(const sf_entries *some, size_t at) {
    __m256i offset_mask = sf_splat256(some->offset_mask);
    uint64_t same = 0;
    SF_UNROLLED for (size_t i = 0; i < WINDOW; i += 4) {
        __m256i own = _mm256_or_si256(sf_load256(some->entries + at + i), offset_mask);
        __m256i next = _mm256_or_si256(sf_load256(some->entries + at + i + 1), offset_mask);
        same |= (uint64_t)sf_word_signs(_mm256_cmpeq_epi64(own, next)) << i;
    }
    return _bzhi_u64(same, (unsigned)io_min(some->count - at - 1, WINDOW));
}

/* How many entries of a window are in whole runs, before the first long one. */
SF_AVX2 IO_INLINE size_t in_short_runs(uint64_t same) {
    uint64_t long_runs = same;
    SF_UNROLLED for (unsigned length = 1; length < SF_SHORT_RUN; length *= 2) {
        long_runs &= long_runs >> length;
    }
    return io_min(WINDOW - _lzcnt_u64(~same), _tzcnt_u64(long_runs));
}

/* Strips whole runs of entries to their offsets, lists the members, and returns how far it got. */
SF_AVX2 IO_INLINE size_t list_members(const sf_entries some, size_t record_bytes,
                                      member_list *members) {
    uint8_t *starts = members->starts + SF_SHORT_RUN;
    size_t listed = 0;
    size_t at = 0;
    /* Less than half a window is taken only at a long run, or at the end. */
    for (size_t taken = WINDOW; taken >= WINDOW / 2 && at < io_min(some.count, BATCH);
         at += taken) {
        uint64_t same = same_as_next(&some, at);
        taken = io_min(in_short_runs(same), some.count - at);
        uint64_t *entries = some.entries + at;
#pragma GCC unroll 4
        for (size_t i = 0; i < taken; i++) {
            sf_prefetch_record(some.base + (entries[PREFETCH_DISTANCE + i] & some.offset_mask),
                               record_bytes);
            entries[i] &= some.offset_mask;
        }
        for (uint64_t left = _bzhi_u64(same | same << 1, (unsigned)taken); left; left &= left - 1) {
            size_t i = _tzcnt_u64(left);
            members->offsets[listed] = entries[i];
            members->indexes[listed] = (uint8_t)(at + i);
            starts[listed++] = (uint8_t)((same << 1 >> i & 1) - 1);
        }
    }
    starts[listed] = 0xff;
    members->count = listed;
    return at;
}

SF_AVX2 IO_INLINE void make_rows(const sf_short_run_sorter *sorter, const uint8_t *base,
                                 member_list *members, bool breaks_ties) {
    __m256i key_sources = sf_load256(sorter->key_sources);
    __m256i early_sources = sf_load256(sorter->tie_sources[0]);
    __m256i late_sources = sf_load256(sorter->tie_sources[1]);
    __m256i key_masks = sf_load256(sorter->masks);
    __m256i tie_masks = sf_load256(sorter->masks + FIRST_RANK);
    __m256i signs = _mm256_set1_epi32(INT32_MIN);
    __m256i rank_signs = _mm256_blend_epi32(_mm256_setzero_si256(), signs, 0x1f);
    const uint8_t *ties_base = base + sorter->ties_at;
    for (size_t i = 0, count = members->count; i < count; i++) {
        size_t offset = members->offsets[i];
        __m256i key = _mm256_shuffle_epi8(sf_load256(base + offset), key_sources);
        sf_store256(members->rows[i], _mm256_xor_si256(_mm256_and_si256(key, key_masks), signs));
        if (!breaks_ties)
            continue;
        __m256i ranks = _mm256_or_si256(
            _mm256_shuffle_epi8(sf_load_twice(ties_base + offset), early_sources),
            _mm256_shuffle_epi8(sf_load_twice(ties_base + offset + QUARTER), late_sources));
        sf_store256(members->rows[i] + FIRST_RANK,
                    _mm256_xor_si256(_mm256_and_si256(ranks, tie_masks), rank_signs));
    }
}

/* Turns four columns of eight rows, from `cells` on, into vectors. */
SF_AVX2 IO_INLINE void transpose(const uint32_t *cells, __m256i columns[4]) {
    __m256i rows[4];
    SF_UNROLLED for (size_t i = 0; i < 4; i++) {
        rows[i] = sf_load_halves(cells + i * SF_ROW_COLUMNS, cells + (i + 4) * SF_ROW_COLUMNS);
    }
    SF_UNROLLED for (size_t i = 0; i < 4; i += 2) {
        __m256i early =
            i ? _mm256_unpackhi_epi32(rows[0], rows[1]) : _mm256_unpacklo_epi32(rows[0], rows[1]);
        __m256i late =
            i ? _mm256_unpackhi_epi32(rows[2], rows[3]) : _mm256_unpacklo_epi32(rows[2], rows[3]);
        columns[i] = _mm256_unpacklo_epi64(early, late);
        columns[i + 1] = _mm256_unpackhi_epi64(early, late);
    }
}

/* By the top bit of each lane of `signs`. */
SF_AVX2 IO_INLINE __m256i select_lanes(__m256i signs, __m256i set, __m256i clear) {
    return _mm256_castps_si256(_mm256_blendv_ps(
        _mm256_castsi256_ps(clear), _mm256_castsi256_ps(set), _mm256_castsi256_ps(signs)));
}

/* The lanes that a row comes before by its sample rank. */
SF_AVX2 IO_INLINE __m256i wins_ties(const sf_short_run_sorter *sorter, const uint32_t *row,
                                    const __m256i *columns) {
    /* A lane's choice goes to both its lowest byte and its highest. An index with its top bit set
     * yields zero, and each half of the table gets such an index where the other is meant. */
    __m256i residues = _mm256_or_si256(columns[RESIDUE], _mm256_slli_epi32(columns[RESIDUE], 24));
    const uint8_t *table = sorter->choices[row[RESIDUE]];
    __m256i choices =
        _mm256_or_si256(_mm256_shuffle_epi8(sf_load_twice(table),
                                            _mm256_add_epi8(residues, _mm256_set1_epi8(0x70))),
                        _mm256_shuffle_epi8(sf_load_twice(table + 16),
                                            _mm256_sub_epi8(residues, _mm256_set1_epi8(16))));
    const __m256i *ranks = columns + FIRST_RANK;
    __m256i theirs =
        select_lanes(_mm256_slli_epi32(choices, 1), select_lanes(choices, ranks[3], ranks[2]),
                     select_lanes(choices, ranks[1], ranks[0]));
    return _mm256_cmpgt_epi32(select_lanes(_mm256_slli_epi32(choices, 2), ranks[4], theirs),
                              _mm256_permutevar8x32_epi32(sf_load256(row + FIRST_RANK), choices));
}

/* Moves the eight members from `first` on to their sorted places. The runs are in order among
 * themselves, so it does no harm to compare across them. */
SF_AVX2 IO_INLINE void order_vector(const sf_short_run_sorter *sorter, const member_list *members,
                                    size_t first, unsigned key_columns, bool breaks_ties) {
    const sf_entries next = members->next;
    size_t end = io_min(first + LANES, members->count);
    size_t from =
        first - _lzcnt_u32((unsigned)_mm256_movemask_epi8(sf_load256(members->starts + first + 1)));
    size_t to = end + _tzcnt_u32((unsigned)_mm256_movemask_epi8(
                          sf_load256(members->starts + SF_SHORT_RUN + end)));
    __m256i columns[SF_ROW_COLUMNS];
    SF_UNROLLED for (size_t column = 0; column < SF_ROW_COLUMNS; column += 4) {
        transpose(members->rows[first] + column, columns + column);
    }
    __m256i numbers =
        _mm256_add_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32((int)first));
    __m256i targets = _mm256_set1_epi32((int)from);
    __m256i repeats = _mm256_setzero_si256();
    for (size_t other = from; other < to; other++) {
        sf_prefetch_record(next.base + (next.entries[other] & next.offset_mask),
                           sorter->record_bytes);
        const uint32_t *row = members->rows[other];
        __m256i wins = breaks_ties ? wins_ties(sorter, row, columns)
                                   : _mm256_cmpgt_epi32(numbers, _mm256_set1_epi32((int)other));
        __m256i repeated = wins;
        SF_UNROLLED for (unsigned left = key_columns; left > 0; left--) {
            __m256i key = _mm256_set1_epi32((int)row[left - 1]);
            __m256i equal = _mm256_cmpeq_epi32(columns[left - 1], key);
            wins = _mm256_or_si256(_mm256_cmpgt_epi32(columns[left - 1], key),
                                   _mm256_and_si256(equal, wins));
            repeated = _mm256_and_si256(equal, repeated);
        }
        if (!breaks_ties)
            repeats = _mm256_or_si256(repeats, repeated);
        targets = _mm256_sub_epi32(targets, wins);
    }
    uint32_t target_of[LANES];
    sf_store256(target_of, targets);
    uint64_t repeated = (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(repeats));
    uint64_t *entries = members->entries;
    for (size_t i = first; i < end; i++, repeated >>= 1)
        entries[members->indexes[target_of[i - first]]] =
            members->offsets[i] | (breaks_ties ? 0 : (repeated & 1) * SF_SAME_KEY);
}

SF_AVX2 IO_INLINE void order_all(const sf_short_run_sorter *sorter, const member_list *members,
                                 unsigned key_columns) {
    for (size_t first = 0; first < members->count; first += LANES) {
        if (sorter->ties)
            order_vector(sorter, members, first, key_columns, true);
        else
            order_vector(sorter, members, first, key_columns, false);
    }
}

SF_AVX2 size_t sf_order_short_runs(const sf_short_run_sorter *sorter, sf_entries some) {
    member_list members;
    size_t done = list_members(some, sorter->record_bytes, &members);
    members.entries = some.entries;
    members.next = some;
    members.next.entries += done;
    if (sorter->ties)
        make_rows(sorter, some.base, &members, true);
    else
        make_rows(sorter, some.base, &members, false);
    /* Columns past the key's are all equal. */
    if (sorter->key_columns <= 2)
        order_all(sorter, &members, 2);
    else if (sorter->key_columns == 3)
        order_all(sorter, &members, 3);
    else if (sorter->key_columns <= 4)
        order_all(sorter, &members, 4);
    else if (sorter->key_columns <= 6)
        order_all(sorter, &members, 6);
    else
        order_all(sorter, &members, 2 * SF_MAX_KEY_WORDS);
    return done;
}

#endif
