#include "suffix_sort/blockwise/match.h"

/* After a key, both step back until `a` starts a byte. */
IO_INLINE uint64_t match(const sf_packed_text *text, uint64_t a, uint64_t b, uint64_t known,
                         uint64_t limit, sf_window_matcher match_window) {
    if (known >= limit)
        return limit;
    a *= text->symbol_bits;
    b *= text->symbol_bits;
    uint64_t bits = known * text->symbol_bits;
    uint64_t difference = sf_bits_at(text, a + bits) ^ sf_bits_at(text, b + bits);
    if (difference >> (64 - SF_KEY_BITS) == 0) {
        bits += SF_KEY_BITS - (a + bits) % 8;
        for (size_t bytes = text->window_bytes; bytes == text->window_bytes; bits += 8 * bytes) {
            if (bits >= limit * text->symbol_bits)
                return limit;
            bytes = match_window(text, text->bits + (a + bits) / 8, b + bits);
        }
        difference = sf_bits_at(text, a + bits) ^ sf_bits_at(text, b + bits);
    }
    bits += (unsigned)__builtin_clzll(difference);
    return io_min(bits < SF_FEW_BITS ? sf_symbols_in(text, bits) : bits / text->symbol_bits, limit);
}

static uint64_t match_plain(const sf_packed_text *text, uint64_t a, uint64_t b, uint64_t known,
                            uint64_t limit) {
    return match(text, a, b, known, limit, sf_match_window_plain);
}

#if SF_HAVE_AVX2
SF_AVX2 static uint64_t match_avx2(const sf_packed_text *text, uint64_t a, uint64_t b,
                                   uint64_t known, uint64_t limit) {
    return match(text, a, b, known, limit, sf_match_window_avx2);
}

SF_AVX2 static uint64_t match_bytes_avx2(const sf_packed_text *text, uint64_t a, uint64_t b,
                                         uint64_t known, uint64_t limit) {
    sf_packed_text bytes = sf_with_symbol_bits(*text, 8);
    return match(&bytes, a, b, known, limit, sf_match_bytes_avx2);
}
#endif

sf_matcher sf_matcher_for(const sf_job *job, unsigned symbol_bits) {
#if SF_HAVE_AVX2
    if (sf_use_avx2(job))
        return symbol_bits == 8 ? match_bytes_avx2 : match_avx2;
#endif
    (void)job;
    (void)symbol_bits;
    return match_plain;
}
