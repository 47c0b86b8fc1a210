/* Packs bytes into a stream of bits, and cuts eight words from it at a time. */
#include "index/packing.h"

#if SF_HAVE_AVX2

#include "runtime/avx2.h"

enum { BLOCK = 1024, LOOKAHEAD = 128, VECTOR = 32, PART = 16 };

/* The parts of `code_of` that hold more than zeros. DNA has two or three. */
typedef struct table_parts {
    const uint8_t *code_of;
    uint8_t starts[256 / PART];
    size_t count;
} table_parts;

static table_parts parts_of(const uint8_t *code_of) {
    table_parts parts = {.code_of = code_of};
    for (size_t start = 0; start < 256; start += PART) {
        if (io_load64(code_of + start) | io_load64(code_of + start + 8))
            parts.starts[parts.count++] = (uint8_t)start;
    }
    return parts;
}

/* A byte outside a part becomes an index with its top bit set, which yields zero. */
SF_AVX2 IO_INLINE void translate(const table_parts *parts, const uint8_t *symbols,
                                 __m256i codes[2]) {
    codes[0] = codes[1] = _mm256_setzero_si256();
    for (size_t part = 0; part < parts->count; part++) {
        __m256i start = _mm256_set1_epi8((char)parts->starts[part]);
        __m256i table = sf_load_twice(parts->code_of + parts->starts[part]);
        for (size_t i = 0; i < 2; i++) {
            __m256i indexes = _mm256_adds_epu8(
                _mm256_xor_si256(sf_load256(symbols + i * VECTOR), start), _mm256_set1_epi8(0x70));
            codes[i] = _mm256_or_si256(codes[i], _mm256_shuffle_epi8(table, indexes));
        }
    }
}

SF_AVX2 IO_INLINE __m256i swap_bytes(__m256i words) {
    return _mm256_shuffle_epi8(words, _mm256_setr_epi64x(0x0001020304050607, 0x08090a0b0c0d0e0f,
                                                         0x0001020304050607, 0x08090a0b0c0d0e0f));
}

/* Joins neighbouring codes, then pairs, then fours. Eight are `bits` whole bytes of the stream. */
SF_AVX2 IO_INLINE void append_codes(__m256i codes, unsigned bits, uint8_t *stream) {
    __m256i firsts = _mm256_and_si256(codes, _mm256_set1_epi16(0xff));
    codes = _mm256_or_si256(_mm256_mullo_epi16(firsts, _mm256_set1_epi16((short)(1 << bits))),
                            _mm256_srli_epi16(codes, 8));
    firsts = _mm256_and_si256(codes, _mm256_set1_epi32(0xffff));
    codes = _mm256_or_si256(_mm256_sllv_epi32(firsts, _mm256_set1_epi32((int)(2 * bits))),
                            _mm256_srli_epi32(codes, 16));
    codes = _mm256_or_si256(
        _mm256_sllv_epi64(codes, sf_splat256(64 - 4 * bits)),
        _mm256_sllv_epi64(_mm256_srli_epi64(codes, 32), sf_splat256(64 - 8 * bits)));
    uint64_t groups[4];
    sf_store256(groups, swap_bytes(codes));
    for (size_t group = 0; group < 4; group++)
        io_store64(stream + group * bits, groups[group]);
}

SF_AVX2 IO_INLINE void make_stream(const table_parts *parts, unsigned bits, uint8_t first_byte,
                                   const uint8_t *symbols, size_t available, size_t needed,
                                   uint8_t *stream) {
    for (size_t at = 0; at < needed; at += 2 * VECTOR, stream += 8 * bits) {
        uint8_t padded[2 * VECTOR];
        bool whole = at + sizeof padded <= available;
        if (!whole) {
            memset(padded, first_byte, sizeof padded);
            if (at < available)
                memcpy(padded, symbols + at, available - at);
        }
        __m256i codes[2];
        translate(parts, whole ? symbols + at : padded, codes);
        append_codes(codes[0], bits, stream);
        append_codes(codes[1], bits, stream + 4 * bits);
    }
}

SF_AVX2 IO_INLINE void cut_words(const sf_packing *packing, const uint8_t *stream, uint64_t *words,
                                 size_t count) {
    long long bits = packing->symbol_bits;
    __m256i skipped[2] = {_mm256_setr_epi64x(0, bits, 2 * bits, 3 * bits),
                          _mm256_setr_epi64x(4 * bits, 5 * bits, 6 * bits, 7 * bits)};
    __m256i unused = sf_splat256(64 - packing->per_word * packing->symbol_bits);
    for (size_t at = 0; at < count; at += 8, stream += bits) {
        __m256i high = swap_bytes(sf_splat256(io_load64(stream)));
        __m256i low = swap_bytes(sf_splat256(io_load64(stream + 8)));
        for (size_t i = 0; i < 2; i++) {
            __m256i joined = _mm256_or_si256(
                _mm256_sllv_epi64(high, skipped[i]),
                _mm256_srlv_epi64(low, _mm256_sub_epi64(sf_splat256(64), skipped[i])));
            sf_store256(words + at + 4 * i, _mm256_srlv_epi64(joined, unused));
        }
    }
}

SF_AVX2 void sf_pack_bytes_avx2(const sf_packing *packing, const sf_alphabet *alphabet,
                                const uint8_t *symbols, size_t available, uint64_t *words,
                                size_t count) {
    const table_parts parts = parts_of(alphabet->code_of);
    uint8_t stream[BLOCK + LOOKAHEAD + 8];
    for (size_t done = 0; done < count; done += BLOCK) {
        size_t passed = io_min(done, available);
        size_t block = io_min(count - done, BLOCK);
        make_stream(&parts, packing->symbol_bits, alphabet->byte_of[0], symbols + passed,
                    available - passed, block + LOOKAHEAD, stream);
        cut_words(packing, stream, words + done, block);
    }
}

#endif
