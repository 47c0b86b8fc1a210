/* Comparing two places of the packed text, a window at a time. */
#ifndef SF_BLOCKWISE_MATCH_H
#define SF_BLOCKWISE_MATCH_H

#include "suffix_sort/blockwise/packed_text.h"

/* The symbols that two suffixes share, or `limit` if that is less. They share the first `known`. */
typedef uint64_t (*sf_matcher)(const sf_packed_text *text, uint64_t a, uint64_t b, uint64_t known,
                               uint64_t limit);

/* The fastest one that this CPU runs. */
sf_matcher sf_matcher_for(const sf_job *job, unsigned symbol_bits);

/* Compares a window of whole bytes with the text from any bit on. Gives the bytes that are equal
 * before the first that is not, up to `window_bytes`. */
typedef size_t (*sf_window_matcher)(const sf_packed_text *text, const uint8_t *window,
                                    uint64_t bit);

IO_INLINE size_t sf_match_window_plain(const sf_packed_text *text, const uint8_t *window,
                                       uint64_t bit) {
    const uint8_t *bytes = text->bits + bit / 8;
    unsigned shift = bit % 8;
    for (size_t at = 0; at < text->window_bytes; at += 8) {
        uint64_t shifted =
            sf_load_bits(bytes + at) << shift | (uint64_t)bytes[at + 8] >> (8 - shift);
        uint64_t difference = sf_load_bits(window + at) ^ shifted;
        if (difference)
            return at + (size_t)__builtin_clzll(difference) / 8;
    }
    return text->window_bytes;
}

#if SF_HAVE_AVX2
#include "runtime/avx2.h"

SF_AVX2 IO_INLINE uint64_t sf_equal_bytes(const uint8_t *a, __m256i b) {
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(sf_load256(a), b));
}

/* Bytes cannot be shifted, so wider lanes are, and then masked. */
SF_AVX2 IO_INLINE __m256i sf_load_shifted(const uint8_t *bytes, unsigned shift) {
    static const uint32_t own_bits[8] = {0xffffffff, 0xfefefefe, 0xfcfcfcfc, 0xf8f8f8f8,
                                         0xf0f0f0f0, 0xe0e0e0e0, 0xc0c0c0c0, 0x80808080};
    static const uint32_t counts[9] = {0, 1, 2, 3, 4, 5, 6, 7, 8};
    __m256i own = _mm256_set1_epi32((int)own_bits[shift]);
    __m256i high = _mm256_sllv_epi32(sf_load256(bytes), _mm256_set1_epi32((int)counts[shift]));
    __m256i low =
        _mm256_srlv_epi32(sf_load256(bytes + 1), _mm256_set1_epi32((int)counts[8 - shift]));
    return _mm256_or_si256(_mm256_and_si256(own, high), _mm256_andnot_si256(own, low));
}

/* For symbols of fewer than 8 bits. */
SF_AVX2 IO_INLINE size_t sf_match_window_avx2(const sf_packed_text *text, const uint8_t *window,
                                              uint64_t bit) {
    const uint8_t *bytes = text->bits + bit / 8;
    size_t first =
        _tzcnt_u64(~(sf_equal_bytes(window + 32, sf_load_shifted(bytes + 32, bit % 8)) << 32 |
                     sf_equal_bytes(window, sf_load_shifted(bytes, bit % 8))));
    size_t last = _tzcnt_u64(~sf_equal_bytes(window + 64, sf_load_shifted(bytes + 64, bit % 8)));
    return first + (last & -(first / 64));
}

/* For symbols of 8 bits, with which `bit` starts a byte too. */
SF_AVX2 IO_INLINE size_t sf_match_bytes_avx2(const sf_packed_text *text, const uint8_t *window,
                                             uint64_t bit) {
    const uint8_t *bytes = text->bits + bit / 8;
    return _tzcnt_u64(~(sf_equal_bytes(window + 32, sf_load256(bytes + 32)) << 32 |
                        sf_equal_bytes(window, sf_load256(bytes))));
}
#endif

#endif
