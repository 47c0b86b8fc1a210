/* Makes and reads truncated LCP entries, many rows at a time. */
#include "lcp/truncated.h"

IO_INLINE void make_entries(const sf_key_decoder *restrict decoder, sf_key_columns rows,
                            size_t count, unsigned key_words, uint8_t *restrict truncated) {
    for (size_t row = 0; row < count; row++, truncated += SF_TRUNCATED_LCP_BYTES) {
        size_t word = key_words == 2 && rows.first_words[row] == rows.first_words[row + 1];
        const uint64_t *const columns[2] = {rows.first_words, rows.second_words};
        uint64_t mask = key_words == 2 ? decoder->last_mask | (word - 1) : UINT64_MAX;
        io_store(truncated, 4,
                 sf_truncated_lcp_at(decoder, word, columns[word][row] & mask,
                                     columns[word][row + 1] & mask,
                                     rows.befores[row] != rows.befores[row + 1]));
    }
}

IO_INLINE void make_all(const sf_key_decoder *decoder, sf_key_columns rows, size_t count,
                        uint8_t *truncated) {
    if (decoder->packing.words == 1)
        make_entries(decoder, rows, count, 1, truncated);
    else
        make_entries(decoder, rows, count, 2, truncated);
}

/* The same code, compiled where it may use the CPU's instructions for shifts and leading zeros. */
SF_AVX2 static void make_all_avx2(const sf_key_decoder *restrict decoder, sf_key_columns rows,
                                  size_t count, uint8_t *restrict truncated) {
    make_all(decoder, rows, count, truncated);
}

#if SF_HAVE_AVX2
#include "runtime/avx2.h"

/* The number of each word's highest bit: the exponent of a double that holds its half exactly. */
SF_AVX2 IO_INLINE __m256i highest_bits(__m256i words) {
    __m256i upper = _mm256_srli_epi64(words, 32);
    __m256i in_lower = _mm256_cmpeq_epi64(upper, _mm256_setzero_si256());
    __m256d unit = _mm256_set1_pd(0x1p52);
    __m256d half = _mm256_sub_pd(
        _mm256_or_pd(_mm256_castsi256_pd(sf_select_words(in_lower, words, upper)), unit), unit);
    return _mm256_sub_epi64(_mm256_srli_epi64(_mm256_castpd_si256(half), 52),
                            sf_select_words(in_lower, sf_splat256(1023), sf_splat256(1023 - 32)));
}

/* For at most 16 codes, whose bytes one shuffle finds. */
SF_AVX2 static void make_for_few_codes(const sf_key_decoder *restrict decoder, sf_key_columns rows,
                                       size_t count, uint8_t *restrict truncated) {
    unsigned bits = decoder->packing.symbol_bits;
    __m256i second_mask = sf_splat256(decoder->packing.words > 1 ? decoder->last_mask : 0);
    __m256i symbol = sf_splat256(io_low_bits(bits));
    __m256i reciprocal = sf_splat256(io_div_up(1 << 15, bits));
    __m256i three_of_each = _mm256_setr_epi64x(0x0a0908020100, 0, 0x0a0908020100, 0);
    for (size_t row = 0; row < count; row += 4, truncated += 4 * SF_TRUNCATED_LCP_BYTES) {
        __m256i left = sf_load256(rows.first_words + row);
        __m256i right = sf_load256(rows.first_words + row + 1);
        __m256i in_second = _mm256_cmpeq_epi64(left, right);
        left = sf_select_words(
            in_second, _mm256_and_si256(sf_load256(rows.second_words + row), second_mask), left);
        right = sf_select_words(
            in_second, _mm256_and_si256(sf_load256(rows.second_words + row + 1), second_mask),
            right);

        __m256i bit = highest_bits(_mm256_xor_si256(left, right));
        __m256i after = _mm256_mulhi_epu16(_mm256_add_epi64(bit, bit), reciprocal);
        __m256i shift = _mm256_mullo_epi16(after, sf_splat256(bits));
        __m256i common =
            _mm256_sub_epi64(sf_select_words(in_second, sf_splat256(decoder->common[1][0]),
                                             sf_splat256(decoder->common[0][0])),
                             after);
        __m256i codes = _mm256_or_si256(
            _mm256_and_si256(_mm256_srlv_epi64(left, shift), symbol),
            _mm256_slli_epi64(_mm256_and_si256(_mm256_srlv_epi64(right, shift), symbol), 8));
        __m256i known = _mm256_or_si256(
            common,
            _mm256_slli_epi64(_mm256_shuffle_epi8(sf_load_twice(decoder->byte_of), codes), 8));
        /* A comparison that holds is -1. */
        __m256i unknown = _mm256_add_epi64(
            sf_splat256(SF_LCP_IRREDUCIBLE),
            _mm256_cmpeq_epi64(sf_load256(rows.befores + row), sf_load256(rows.befores + row + 1)));
        __m256i entries = _mm256_shuffle_epi8(
            sf_select_words(_mm256_cmpeq_epi64(left, right), unknown, known), three_of_each);
        _mm_storel_epi64((__m128i *)truncated, _mm256_castsi256_si128(entries));
        _mm_storel_epi64((__m128i *)(truncated + 2 * SF_TRUNCATED_LCP_BYTES),
                         _mm256_extracti128_si256(entries, 1));
    }
}
#endif

void sf_truncated_lcps(sf_tier tier, const sf_key_decoder *decoder, sf_key_columns rows,
                       size_t count, uint8_t *truncated) {
#if SF_HAVE_AVX512
    if (tier >= SF_TIER_VBMI2) {
        sf_truncated_lcps_vbmi2(decoder, rows, count, truncated);
        return;
    }
#endif
#if SF_HAVE_AVX2
    if (tier >= SF_TIER_AVX2 && decoder->packing.symbol_bits <= 4) {
        make_for_few_codes(decoder, rows, count, truncated);
        return;
    }
#endif
    if (tier >= SF_TIER_AVX2)
        make_all_avx2(decoder, rows, count, truncated);
    else
        make_all(decoder, rows, count, truncated);
}

#if SF_HAVE_AVX2
SF_AVX2 static void merge_avx2(const uint8_t *truncated, const uint64_t *matches, size_t count,
                               unsigned width, uint8_t *lcp, uint8_t *branch) {
    /* An entry's two branching bytes go below its length, as in a match. */
    __m256i spread = _mm256_setr_epi8(1, 2, 0, -1, -1, -1, -1, -1, 4, 5, 3, -1, -1, -1, -1, -1, 7,
                                      8, 6, -1, -1, -1, -1, -1, 10, 11, 9, -1, -1, -1, -1, -1);
    /* Of the two matches in each half of a vector: the lengths, and then the branching bytes. */
    uint8_t sources[24] = {0};
    io_store64(sources, 0x8080070605040302U);
    io_store64(sources + width, 0x80800f0e0d0c0b0aU);
    __m256i lengths_of = sf_load_twice(sources);
    __m256i symbols_of = _mm256_set1_epi32(0x09080100);
    for (size_t row = 0; row < count; row += 4) {
        __m256i known =
            _mm256_shuffle_epi8(sf_load_twice(truncated + row * SF_TRUNCATED_LCP_BYTES), spread);
        __m256i is_long = _mm256_cmpgt_epi64(known, sf_splat256((SF_LCP_REDUCIBLE << 16) - 1));
        __m256i match = sf_select_words(is_long, sf_load256(matches + row), known);
        __m256i lengths = _mm256_shuffle_epi8(match, lengths_of);
        _mm_storeu_si128((__m128i *)(lcp + row * width), _mm256_castsi256_si128(lengths));
        _mm_storeu_si128((__m128i *)(lcp + (row + 2) * width),
                         _mm256_extracti128_si256(lengths, 1));
        __m256i symbols = _mm256_shuffle_epi8(match, symbols_of);
        _mm_storel_epi64((__m128i *)(branch + row * SF_BRANCH_BYTES),
                         _mm_unpacklo_epi32(_mm256_castsi256_si128(symbols),
                                            _mm256_extracti128_si256(symbols, 1)));
    }
}
#endif

void sf_merge_truncated(sf_tier tier, const uint8_t *truncated, const uint64_t *matches,
                        size_t count, unsigned width, uint8_t *lcp, uint8_t *branch) {
#if SF_HAVE_AVX2
    if (tier >= SF_TIER_AVX2) {
        merge_avx2(truncated, matches, count, width, lcp, branch);
        return;
    }
#endif
    (void)tier;
    for (size_t i = 0; i < count; i++) {
        uint64_t entry = io_load(truncated + i * SF_TRUNCATED_LCP_BYTES, 4);
        uint64_t is_long = 0 - (uint64_t)((uint8_t)entry >= SF_LCP_REDUCIBLE);
        uint64_t known = (entry & 0xff) << 16 | (entry >> 8 & 0xffff);
        uint64_t match = (matches[i] & is_long) | (known & ~is_long);
        io_store64(lcp + i * width, match >> 16);
        memcpy(branch + i * SF_BRANCH_BYTES, &match, SF_BRANCH_BYTES);
    }
}
