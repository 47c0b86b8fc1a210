/* Sorting 64-bit integers (machine words) in memory: the kernel of every other sort. */
#ifndef SF_EXTSORT_WORDS_H
#define SF_EXTSORT_WORDS_H

#include "runtime/job.h"

/* `spare` has room for `count` words, and is overwritten. Many equal words make it slow. */
typedef void (*sf_word_sorter)(uint64_t *words, uint64_t *spare, size_t count);

/* The fastest one that this CPU runs. */
sf_word_sorter sf_word_sorter_for(const sf_job *job);

void sf_sort_words_plain(uint64_t *words, uint64_t *spare, size_t count);
void sf_sort_words_avx2(uint64_t *words, uint64_t *spare, size_t count);
void sf_sort_words_avx512(uint64_t *words, uint64_t *spare, size_t count);

/* For at most 16 words. `to` is `from`, or lies apart from it. */
void sf_sort_few_words(const uint64_t *from, uint64_t *to, size_t count);

/* Before a loop of constant length, whose arrays are to stay in registers. */
#define SF_UNROLLED _Pragma("GCC unroll 64")

#endif
