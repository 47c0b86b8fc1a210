/* What AVX2 kernels share. Include it only under SF_HAVE_AVX2, and see sf_use_avx2. */
#ifndef SF_RUNTIME_AVX2_H
#define SF_RUNTIME_AVX2_H

#include "runtime/job.h"

#include <immintrin.h>

SF_AVX2 IO_INLINE __m256i sf_splat256(uint64_t word) {
    return _mm256_set1_epi64x((long long)word);
}

SF_AVX2 IO_INLINE __m256i sf_load256(const void *at) {
    return _mm256_loadu_si256((const __m256i *)at);
}

SF_AVX2 IO_INLINE void sf_store256(void *at, __m256i value) {
    _mm256_storeu_si256((__m256i *)at, value);
}

/* Sixteen bytes, in both halves. */
SF_AVX2 IO_INLINE __m256i sf_load_twice(const void *at) {
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)at));
}

SF_AVX2 IO_INLINE __m256i sf_load_halves(const void *low, const void *high) {
    return _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128((const __m128i *)low)),
                                   _mm_loadu_si128((const __m128i *)high), 1);
}

/* AVX2 compares words as signed. This maps the unsigned order to the signed one, and back. */
SF_AVX2 IO_INLINE __m256i sf_flip_signs(__m256i words) {
    return _mm256_xor_si256(words, sf_splat256((uint64_t)1 << 63));
}

/* The top bit of each word. */
SF_AVX2 IO_INLINE unsigned sf_word_signs(__m256i words) {
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(words));
}

/* Words of `set` where `mask` is all ones, and of `clear` where it is zero. */
SF_AVX2 IO_INLINE __m256i sf_select_words(__m256i mask, __m256i set, __m256i clear) {
    return _mm256_castpd_si256(_mm256_blendv_pd(
        _mm256_castsi256_pd(clear), _mm256_castsi256_pd(set), _mm256_castsi256_pd(mask)));
}

#endif
