/* The word sorter of every tier: quicksort without branches, down to networks that run in
 * registers. Unlike a radix sort, it is as fast on the skewed keys of real text as on uniform ones.
 *
 * A tier includes this after it has defined TIER, its attribute; the type `vector`, of LANES words,
 * which may be one; MOST_ROWS, the vectors of its largest network; and these:
 *
 *     load_row(from, at, count, full)
 *                                    the words from `at` on. Those past `count` are the largest,
 *                                    and `full` promises that there are none.
 *     store_row(to, at, count, full, row)
 *                                    its inverse, which may spoil the rows before `at`
 *     order(&a, &b, reversed)        makes `a` the smaller, but not in lanes that have that bit
 *     partners(row, flip)            lane i of the result is lane i ^ flip
 *     zip_halves(a, b, half, upper)  in each 2 * half lanes: a's lower or upper half, then b's
 *     part(words, taken, pivot, front, back)
 *                                    of the first `taken`, stores those below the pivot from
 * `front` on and the others up to `back`, and counts the former. It may store a whole vector at
 * both places. sort_few(from, to, count)      sorts up to MOST_ROWS * LANES words; defined
 * afterwards */
#ifndef SF_EXTSORT_WORDS_QUICKSORT_H
#define SF_EXTSORT_WORDS_QUICKSORT_H

/* Batcher's odd-even merge sort of 16 inputs. Without the pairs that reach past n, it sorts n. */
static const uint8_t PAIRS[][2] = {
    {0, 1},   {2, 3},   {0, 2},   {1, 3},   {1, 2},   {4, 5},  {6, 7},   {4, 6},   {5, 7},
    {5, 6},   {0, 4},   {2, 6},   {2, 4},   {1, 5},   {3, 7},  {3, 5},   {1, 2},   {3, 4},
    {5, 6},   {8, 9},   {10, 11}, {8, 10},  {9, 11},  {9, 10}, {12, 13}, {14, 15}, {12, 14},
    {13, 15}, {13, 14}, {8, 12},  {10, 14}, {10, 12}, {9, 13}, {11, 15}, {11, 13}, {9, 10},
    {11, 12}, {13, 14}, {0, 8},   {4, 12},  {4, 8},   {2, 10}, {6, 14},  {6, 10},  {2, 4},
    {6, 8},   {10, 12}, {1, 9},   {5, 13},  {5, 9},   {3, 11}, {7, 15},  {7, 11},  {3, 5},
    {7, 9},   {11, 13}, {1, 2},   {3, 4},   {5, 6},   {7, 8},  {9, 10},  {11, 12}, {13, 14}};

TIER IO_INLINE void sort_columns(vector *rows, size_t used) {
    SF_UNROLLED for (size_t i = 0; i < sizeof PAIRS / sizeof *PAIRS; i++) {
        if (PAIRS[i][1] < used)
            order(&rows[PAIRS[i][0]], &rows[PAIRS[i][1]], 0);
    }
}

#if LANES > 1
/* Orders the halves of each `span` rows. */
TIER IO_INLINE void halve(vector *rows, size_t used, size_t span) {
    SF_UNROLLED for (size_t i = 0; i < used; i++) {
        if (span > 1 && span % 2 == 0 && i % span < span / 2)
            order(&rows[i], &rows[i + span / 2], 0);
    }
}

TIER IO_INLINE void order_lanes(vector *rows, size_t used, unsigned distance) {
    SF_UNROLLED for (size_t i = 0; i < used; i++) {
        vector others = partners(rows[i], distance);
        order(&rows[i], &others, distance);
    }
}

/* A bitonic merge of sorted sequences that run down `width` columns, in pairs. */
TIER IO_INLINE void merge_columns(vector *rows, size_t used, unsigned width) {
    if (width >= LANES)
        return;
    SF_UNROLLED for (size_t i = 0; i < (used + 1) / 2; i++) {
        vector opposite = partners(rows[used - 1 - i], 2 * width - 1);
        order(&rows[i], &opposite, width);
        if (used > 1)
            rows[used - 1 - i] = partners(opposite, 2 * width - 1);
    }
    if (width > 2)
        order_lanes(rows, used, 2);
    if (width > 1)
        order_lanes(rows, used, 1);
    halve(rows, used, used);
    halve(rows, used, used / 2);
    halve(rows, used, used % 4 == 0 ? used / 4 : 1);
    halve(rows, used, used % 8 == 0 ? used / 8 : 1);
    SF_UNROLLED for (size_t i = 0; i < used; i += 3) {
        if (used % 3 == 0)
            sort_columns(rows + i, 3);
    }
}

/* One of the steps that turn a sequence down the columns into one along the rows. */
TIER IO_INLINE void transpose_step(vector *rows, size_t used, unsigned half) {
    if (half >= LANES || used == 1)
        return;
    vector zipped[MOST_ROWS];
    SF_UNROLLED for (size_t i = 0; i < used; i++) {
        zipped[i / 2 + i % 2 * (used / 2)] = zip_halves(rows[i & ~1U], rows[i | 1], half, i % 2);
    }
    SF_UNROLLED for (size_t i = 0; i < used; i++) {
        rows[i] = zipped[i];
    }
}
#endif

/* Sorts `used` rows, of which `whole` are sure to be full. With several lanes, `used` is a power of
 * two or six times one. The words are
 * ordered down the columns, so that most steps compare whole rows and need no shuffle. */
TIER IO_INLINE void sort_rows(const uint64_t *from, uint64_t *to, size_t count, size_t whole,
                              size_t used) {
    vector rows[MOST_ROWS];
    SF_UNROLLED for (size_t i = 0; i < used; i++) {
        rows[i] = load_row(from, i * LANES, count, i < whole);
    }
    sort_columns(rows, used);
#if LANES > 1
    merge_columns(rows, used, 1);
    merge_columns(rows, used, 2);
    merge_columns(rows, used, 4);
    transpose_step(rows, used, 1);
    transpose_step(rows, used, 2);
    transpose_step(rows, used, 4);
#endif
    SF_UNROLLED for (size_t left = used; left > 0; left--) {
        store_row(to, (left - 1) * LANES, count, left <= whole, rows[left - 1]);
    }
}

TIER static void sort_few(const uint64_t *from, uint64_t *to, size_t count);

IO_INLINE uint64_t median(uint64_t a, uint64_t b, uint64_t c) {
    return io_max(io_min(a, b), io_min(io_max(a, b), c));
}

IO_INLINE uint64_t median_of_three(const uint64_t *words, size_t step) {
    return median(words[0], words[step], words[2 * step]);
}

IO_INLINE uint64_t ninther(const uint64_t *words, size_t step) {
    return median(median_of_three(words, 3 * step), median_of_three(words + step, 3 * step),
                  median_of_three(words + 2 * step, 3 * step));
}

IO_INLINE uint64_t sample_pivot(const uint64_t *words, size_t count) {
    if (count < 64)
        return median_of_three(words + count / 4, count / 4);
    if (count < 128 * LANES)
        return ninther(words + count / 16, count / 9);
    size_t step = count / 27;
    return median(ninther(words, 3 * step), ninther(words + step, 3 * step),
                  ninther(words + 2 * step, 3 * step));
}

/* Halves the range of the words, which can be done at most 64 times. 0 if they are all equal. */
static uint64_t middle_of_range(const uint64_t *words, size_t count) {
    uint64_t least = UINT64_MAX;
    uint64_t most = 0;
    for (size_t i = 0; i < count; i++) {
        least = io_min(least, words[i]);
        most = io_max(most, words[i]);
    }
    return least < most ? most - (most - least) / 2 : 0;
}

TIER IO_INLINE vector load_words(const uint64_t *from) {
    vector words;
    memcpy(&words, from, sizeof words);
    return words;
}

/* Moves the words below the pivot to the front of `to`, and the others to its back. The odd words
 * go first, so that the vectors stored at the two ends either miss each other or coincide. */
TIER IO_INLINE size_t partition(const uint64_t *from, uint64_t *to, size_t count, uint64_t pivot) {
    /* Vectors are loaded before the stores of the last few, whose addresses take long to find. */
    enum { AHEAD = 4 };
    size_t odd = (count - 1) % LANES + 1;
    size_t smaller = part(load_words(from), odd, pivot, to, to + count);
    uint64_t *back = to + count - odd;
    size_t at = odd;
    for (; at + AHEAD * LANES <= count; at += AHEAD * LANES, back -= AHEAD * LANES) {
        vector words[AHEAD];
        SF_UNROLLED for (size_t i = 0; i < AHEAD; i++) {
            words[i] = load_words(from + at + i * LANES);
        }
        SF_UNROLLED for (size_t i = 0; i < AHEAD; i++) {
            smaller += part(words[i], LANES, pivot, to + smaller, back + smaller - i * LANES);
        }
    }
    for (; at < count; at += LANES, back -= LANES)
        smaller += part(load_words(from + at), LANES, pivot, to + smaller, back + smaller);
    return smaller;
}

/* Sorts `from` into `result`, which is either `from` or `other`. */
TIER static void quicksort(uint64_t *from, uint64_t *other, uint64_t *result, size_t count,
                           int samples_left) {
    while (count > MOST_ROWS * LANES) {
        bool sampled = samples_left-- > 0;
        uint64_t pivot = sampled ? sample_pivot(from, count) : middle_of_range(from, count);
        if (!sampled && pivot == 0) {
            memmove(result, from, count * sizeof *result);
            return;
        }
        size_t smaller = partition(from, other, count, pivot);
        quicksort(other, from, result, smaller, samples_left);
        uint64_t *rest = other + smaller;
        other = from + smaller;
        from = rest;
        result += smaller;
        count -= smaller;
    }
    sort_few(from, result, count);
}

TIER IO_INLINE void sort_words(uint64_t *words, uint64_t *spare, size_t count) {
    if (count <= MOST_ROWS * LANES)
        sort_few(words, words, count);
    else
        quicksort(words, spare, words, count, 2 * (int)io_bits_for(count));
}

#endif
