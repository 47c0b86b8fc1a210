/* The plain tier of words_quicksort.h, whose vectors are single words. */
#include "extsort/words.h"

#define TIER
#define LANES 1
enum { MOST_ROWS = 16 };
typedef uint64_t vector;

IO_INLINE vector load_row(const uint64_t *from, size_t at, size_t count, bool full) {
    return full ? from[at] : from[io_min(at, count - 1)] | (0 - (uint64_t)(at >= count));
}

IO_INLINE void store_row(uint64_t *to, size_t at, size_t count, bool full, vector row) {
    to[full ? at : io_min(at, count - 1)] = row;
}

IO_INLINE void order(vector *a, vector *b, unsigned reversed) {
    (void)reversed;
    vector smaller = io_min(*a, *b);
    *b = io_max(*a, *b);
    *a = smaller;
}

IO_INLINE size_t part(vector word, size_t taken, uint64_t pivot, uint64_t *front, uint64_t *back) {
    (void)taken;
    *front = back[-1] = word;
    return word < pivot;
}

#include "extsort/words_quicksort.h"

static void sort_few(const uint64_t *from, uint64_t *to, size_t count) {
    if (count == 0)
        return;
    if (count <= 4)
        sort_rows(from, to, count, 1, 4);
    else if (count <= 8)
        sort_rows(from, to, count, 5, 8);
    else if (count <= 12)
        sort_rows(from, to, count, 9, 12);
    else
        sort_rows(from, to, count, 13, 16);
}

void sf_sort_few_words(const uint64_t *from, uint64_t *to, size_t count) {
    sort_few(from, to, count);
}

void sf_sort_words_plain(uint64_t *words, uint64_t *spare, size_t count) {
    sort_words(words, spare, count);
}

sf_word_sorter sf_word_sorter_for(const sf_job *job) {
#if SF_HAVE_AVX512
    if (sf_use_avx512(job))
        return sf_sort_words_avx512;
#endif
#if SF_HAVE_AVX2
    if (sf_use_avx2(job))
        return sf_sort_words_avx2;
#endif
    (void)job;
    return sf_sort_words_plain;
}
