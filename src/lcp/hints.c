#include "lcp/hints.h"

static unsigned symbols_in(const sf_packing *packing, unsigned word) {
    return word + 1 < packing->words ? packing->per_word
                                     : packing->symbols - word * packing->per_word;
}

sf_hinter sf_hinter_for(const sf_packing *packing, const sf_alphabet *alphabet, uint64_t length) {
    unsigned bits = packing->symbol_bits;
    sf_hinter hinter = {.packing = *packing,
                        .length = length,
                        .last_mask = io_low_bits(symbols_in(packing, packing->words - 1) * bits)};
    memcpy(hinter.byte_of, alphabet->byte_of, sizeof hinter.byte_of);
    for (unsigned bit = 0; bit < 64; bit++) {
        hinter.shift[bit] = (uint8_t)(bit / bits * bits);
        for (unsigned word = 0; word < packing->words; word++)
            hinter.common[word][bit] =
                (uint8_t)(word * packing->per_word + symbols_in(packing, word) - 1 - bit / bits);
    }
    return hinter;
}

static uint32_t byte_in_key(const sf_hinter *hinter, const uint8_t *key, size_t at) {
    const sf_packing *packing = &hinter->packing;
    unsigned word = (unsigned)at / packing->per_word;
    size_t after = symbols_in(packing, word) - 1 - at % packing->per_word;
    return hinter->byte_of[io_load64(key + 8 * word) >> after * packing->symbol_bits &
                           io_low_bits(packing->symbol_bits)];
}

uint32_t sf_hint_near_ends(const sf_hinter *hinter, sf_keyed_row above, sf_keyed_row row) {
    if (!above.key)
        return byte_in_key(hinter, row.key, 0) << 16;
    uint32_t hint = sf_hint(hinter, hinter->packing.words, above, row);
    bool tied = (uint8_t)hint >= SF_HINT_REDUCIBLE;
    uint64_t left = hinter->length - above.position;
    if (left < hinter->packing.symbols && (tied || left <= (uint8_t)hint))
        return (uint32_t)left | byte_in_key(hinter, row.key, left) << 16;
    return tied && (above.position == 0 || row.position == 0) ? SF_HINT_IRREDUCIBLE : hint;
}
