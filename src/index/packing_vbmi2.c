/* Packs bytes into a stream of bits, and cuts eight words from it at a time. */
#include "index/packing.h"

#if SF_HAVE_AVX512

#include "runtime/avx512.h"

enum { BLOCK = 512, LOOKAHEAD = 128 };

SF_VBMI2 IO_INLINE __m512i codes_of(const uint8_t *code_of, const uint8_t *symbols,
                                    size_t available) {
    __mmask64 present = _bzhi_u64(UINT64_MAX, (unsigned)io_min(available, 64));
    return _mm512_maskz_mov_epi8(present,
                                 sf_translate(code_of, _mm512_maskz_loadu_epi8(present, symbols)));
}

SF_VBMI2 static void pack_block(const sf_packing *packing, const uint8_t *code_of,
                                const uint8_t *symbols, size_t available, uint64_t *words,
                                size_t count) {
    unsigned bits = packing->symbol_bits;
    uint8_t codes[BLOCK + LOOKAHEAD];
    uint8_t stream[BLOCK + LOOKAHEAD + 8];
    size_t needed = io_div_up(count, 64) * 64 + LOOKAHEAD;
    for (size_t at = 0; at < needed; at += 64)
        _mm512_storeu_si512(codes + at, at < available
                                            ? codes_of(code_of, symbols + at, available - at)
                                            : _mm512_setzero_si512());
    /* Eight symbols are `bits` whole bytes. */
    uint64_t code_bits = io_low_bits(bits) * 0x0101010101010101U;
    for (size_t group = 0; group < needed / 8; group++) {
        uint64_t packed = _pext_u64(__builtin_bswap64(io_load64(codes + 8 * group)), code_bits);
        io_store64(stream + group * bits, __builtin_bswap64(packed << (64 - 8 * bits)));
    }
    __m512i skipped =
        _mm512_mullo_epi64(_mm512_set_epi64(7, 6, 5, 4, 3, 2, 1, 0), _mm512_set1_epi64(bits));
    __m512i unused = _mm512_set1_epi64(64 - packing->per_word * bits);
    __m512i swap = _mm512_broadcast_i32x4(_mm_set_epi64x(0x08090a0b0c0d0e0f, 0x0001020304050607));
    const uint8_t *next = stream;
    for (size_t at = 0; at < count; at += 8, next += bits) {
        __m512i high = _mm512_shuffle_epi8(sf_splat(io_load64(next)), swap);
        __m512i low = _mm512_shuffle_epi8(sf_splat(io_load64(next + 8)), swap);
        _mm512_storeu_si512(words + at,
                            _mm512_srlv_epi64(_mm512_shldv_epi64(high, low, skipped), unused));
    }
}

void sf_pack_bytes_vbmi2(const sf_packing *packing, const sf_alphabet *alphabet,
                         const uint8_t *symbols, size_t available, uint64_t *words, size_t count) {
    for (size_t done = 0; done < count; done += BLOCK) {
        size_t passed = io_min(done, available);
        pack_block(packing, alphabet->code_of, symbols + passed, available - passed, words + done,
                   io_min(count - done, BLOCK));
    }
}

#endif
