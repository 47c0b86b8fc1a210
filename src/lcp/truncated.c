#include "lcp/truncated.h"

static unsigned symbols_in(const sf_packing *packing, unsigned word) {
    return word + 1 < packing->words ? packing->per_word
                                     : packing->symbols - word * packing->per_word;
}

sf_key_decoder sf_key_decoder_for(const sf_packing *packing, const sf_alphabet *alphabet,
                                  uint64_t length) {
    unsigned bits = packing->symbol_bits;
    sf_key_decoder decoder = {.packing = *packing,
                              .length = length,
                              .last_mask =
                                  io_low_bits(symbols_in(packing, packing->words - 1) * bits)};
    memcpy(decoder.byte_of, alphabet->byte_of, sizeof decoder.byte_of);
    for (unsigned bit = 0; bit < 64; bit++) {
        decoder.shift[bit] = (uint8_t)(bit / bits * bits);
        for (unsigned word = 0; word < packing->words; word++)
            decoder.common[word][bit] =
                (uint8_t)(word * packing->per_word + symbols_in(packing, word) - 1 - bit / bits);
    }
    return decoder;
}

uint32_t sf_truncated_lcp_near_ends(const sf_key_decoder *decoder, sf_keyed_row above,
                                    sf_keyed_row row) {
    if (!above.key || above.position + decoder->packing.symbols > decoder->length)
        return SF_LCP_IRREDUCIBLE;
    uint32_t truncated = sf_truncated_lcp(decoder, decoder->packing.words, above, row);
    return (uint8_t)truncated >= SF_LCP_REDUCIBLE ? SF_LCP_IRREDUCIBLE : truncated;
}
