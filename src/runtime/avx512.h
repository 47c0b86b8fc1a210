/* What AVX-512 kernels share. Include it only under SF_HAVE_AVX512, and see sf_use_avx512.
 * cmake/Avx512.cmake asks the compiler for every intrinsic of the files that include it. Keep to
 * those of GCC 8, or RHEL 8 loses all the kernels. */
#ifndef SF_RUNTIME_AVX512_H
#define SF_RUNTIME_AVX512_H

#include "runtime/job.h"

#include <immintrin.h>

SF_AVX512 IO_INLINE __m512i sf_splat(uint64_t word) {
    return _mm512_set1_epi64((long long)word);
}

/* Looks 64 bytes up in a table. */
SF_VBMI2 IO_INLINE __m512i sf_translate(const uint8_t table[256], __m512i bytes) {
    __m512i low =
        _mm512_permutex2var_epi8(_mm512_loadu_si512(table), bytes, _mm512_loadu_si512(table + 64));
    __m512i high = _mm512_permutex2var_epi8(_mm512_loadu_si512(table + 128), bytes,
                                            _mm512_loadu_si512(table + 192));
    return _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), low, high);
}

#endif
