/* Makes truncated LCP entries, eight rows at a time. */
#include "lcp/truncated.h"

#if SF_HAVE_AVX512

#include "runtime/avx512.h"

/* In each of eight words, the lowest `count` bytes. */
#define LOW_BYTES(count) (io_low_bits(count) * 0x0101010101010101U)

SF_VBMI2 void sf_truncated_lcps_vbmi2(const sf_key_decoder *decoder, sf_key_columns rows,
                                      size_t count, uint8_t *truncated) {
    const sf_packing *packing = &decoder->packing;
    __m512i second_mask = sf_splat(packing->words > 1 ? decoder->last_mask : 0);
    __m512i symbol = sf_splat(io_low_bits(packing->symbol_bits));
    for (size_t row = 0; row < count; row += 8, truncated += 8 * SF_TRUNCATED_LCP_BYTES) {
        __m512i left = _mm512_loadu_si512(rows.first_words + row);
        __m512i right = _mm512_loadu_si512(rows.first_words + row + 1);
        __m512i left_second = _mm512_loadu_si512(rows.second_words + row);
        __m512i right_second = _mm512_loadu_si512(rows.second_words + row + 1);
        __mmask8 in_second = _mm512_cmpeq_epu64_mask(left, right);
        left = _mm512_mask_and_epi64(left, in_second, left_second, second_mask);
        right = _mm512_mask_and_epi64(right, in_second, right_second, second_mask);

        __m512i bit =
            _mm512_xor_si512(_mm512_lzcnt_epi64(_mm512_xor_si512(left, right)), sf_splat(63));
        __m512i shift = _mm512_permutexvar_epi8(bit, _mm512_loadu_si512(decoder->shift));
        __m512i common =
            _mm512_permutex2var_epi8(_mm512_loadu_si512(decoder->common[0]),
                                     _mm512_mask_or_epi64(bit, in_second, bit, sf_splat(64)),
                                     _mm512_loadu_si512(decoder->common[1]));
        __m512i codes = _mm512_or_si512(
            _mm512_slli_epi64(_mm512_and_si512(_mm512_srlv_epi64(left, shift), symbol), 8),
            _mm512_slli_epi64(_mm512_and_si512(_mm512_srlv_epi64(right, shift), symbol), 16));
        __m512i known =
            _mm512_mask_blend_epi8(LOW_BYTES(1), sf_translate(decoder->byte_of, codes), common);
        __m512i unknown = _mm512_mask_blend_epi64(
            _mm512_cmpneq_epu64_mask(_mm512_loadu_si512(rows.befores + row),
                                     _mm512_loadu_si512(rows.befores + row + 1)),
            sf_splat(SF_LCP_REDUCIBLE), sf_splat(SF_LCP_IRREDUCIBLE));
        __m512i entries =
            _mm512_mask_blend_epi64(_mm512_cmpeq_epu64_mask(left, right), known, unknown);
        _mm512_storeu_si512(truncated, _mm512_mask_compress_epi8(
                                           entries, LOW_BYTES(SF_TRUNCATED_LCP_BYTES), entries));
    }
}

#endif
