#include "index/packing.h"

sf_alphabet sf_alphabet_of(const sf_job *job, const sf_arrays *arrays) {
    sf_alphabet alphabet = {.tier = job->tier};
    unsigned codes = 0;
    for (unsigned place = 0; place < 256; place++) {
        uint8_t byte = arrays->order.symbol[place];
        if (arrays->counts[byte] > 0) {
            alphabet.code_of[byte] = (uint8_t)codes;
            alphabet.byte_of[codes++] = byte;
        }
    }
    alphabet.bits = io_bits_for(codes > 0 ? codes - 1 : 0);
    return alphabet;
}

sf_packing sf_packing_for(unsigned symbol_bits, unsigned symbols, unsigned tag_bits) {
    unsigned per_word = 64 / symbol_bits;
    unsigned whole_words = 0;
    unsigned rest = symbols > per_word ? symbols : per_word;
    while (rest * symbol_bits + tag_bits > 64 || (tag_bits > 0 && whole_words == 0)) {
        rest -= rest < per_word ? rest : per_word;
        whole_words++;
    }
    unsigned last_bytes = whole_words > 0 ? (rest * symbol_bits + tag_bits + 7) / 8 : 8;
    rest = (8 * last_bytes - tag_bits) / symbol_bits;
    return (sf_packing){.symbol_bits = symbol_bits,
                        .per_word = per_word,
                        .symbols = whole_words * per_word + rest,
                        .words = whole_words + 1,
                        .bytes = 8 * whole_words + last_bytes,
                        .dropped_bits = (per_word - rest) * symbol_bits,
                        .tag_bits = tag_bits};
}

IO_INLINE uint64_t symbol_at(const uint8_t *codes, unsigned width, const uint8_t *symbols,
                             size_t at) {
    return codes ? codes[symbols[at]] : io_load_fast(symbols + at * width, width);
}

IO_INLINE void roll(const sf_packing *packing, const uint8_t *codes, unsigned width,
                    const uint8_t *symbols, size_t available, uint64_t *words, size_t count) {
    unsigned bits = packing->symbol_bits;
    size_t lag = packing->per_word - 1;
    uint64_t mask = io_low_bits(packing->per_word * bits);
    uint64_t word = 0;
    size_t at = 0;
    for (; at < lag; at++)
        word = word << bits | (at < available ? symbol_at(codes, width, symbols, at) : 0);
    size_t end = io_min(available, count + lag);
#pragma GCC unroll 4
    for (; at < end; at++) {
        word = word << bits | symbol_at(codes, width, symbols, at);
        words[at - lag] = word & mask;
    }
    for (; at < count + lag; at++) {
        word <<= bits;
        words[at - lag] = word & mask;
    }
}

void sf_pack_words(const sf_packing *packing, const sf_alphabet *alphabet, unsigned width,
                   const uint8_t *symbols, size_t available, uint64_t *words, size_t count) {
#if SF_HAVE_AVX512
    if (alphabet && alphabet->tier >= SF_TIER_VBMI2) {
        sf_pack_bytes_vbmi2(packing, alphabet, symbols, available, words, count);
        return;
    }
#endif
#if SF_HAVE_AVX2
    if (alphabet && alphabet->tier >= SF_TIER_AVX2) {
        sf_pack_bytes_avx2(packing, alphabet, symbols, available, words, count);
        return;
    }
#endif
    if (alphabet)
        roll(packing, alphabet->code_of, 1, symbols, available, words, count);
    else
        roll(packing, NULL, width, symbols, available, words, count);
}
