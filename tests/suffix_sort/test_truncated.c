#include "lcp/truncated.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tiers.h"

#include <criterion/criterion.h>

TestSuite(truncated, .init = sandbox_enter, .fini = sandbox_leave);

enum { ROWS = 301, SLACK = 64, MOST_SYMBOLS = 128 };

/* Each row keeps a random prefix of the one above. Code c is byte 255 - c. */
static void check_rows(sf_tier tier, uint64_t *seed, unsigned bits, unsigned symbols) {
    sf_alphabet alphabet = {.bits = bits};
    for (unsigned code = 0; code < 256; code++)
        alphabet.byte_of[code] = (uint8_t)(255 - code);
    sf_packing packing = sf_packing_for(bits, symbols, 0);
    sf_key_decoder decoder = sf_key_decoder_for(&packing, &alphabet, 1000);
    uint64_t words[2][ROWS + SLACK] = {{0}};
    uint64_t befores[ROWS + SLACK] = {0};
    uint8_t codes[MOST_SYMBOLS] = {0};
    uint64_t right[ROWS];
    for (size_t row = 1; row <= ROWS; row++) {
        size_t common = random_below(seed, packing.symbols + 4);
        befores[row] = random_below(seed, 2);
        right[row - 1] = befores[row] == befores[row - 1] ? SF_LCP_REDUCIBLE : SF_LCP_IRREDUCIBLE;
        for (size_t i = 0; i < packing.symbols; i++) {
            uint64_t above = codes[i];
            if (i >= common)
                codes[i] ^= (uint8_t)(1 + random_below(seed, io_low_bits(bits)));
            if (i == common)
                right[row - 1] = i | (255 - above) << 8 | (uint64_t)(255 - codes[i]) << 16;
            uint64_t *word = &words[i / packing.per_word][row];
            *word = *word << bits | codes[i];
        }
    }
    uint8_t entries[ROWS * SF_TRUNCATED_LCP_BYTES + SLACK];
    sf_truncated_lcps(tier, &decoder, (sf_key_columns){words[0], words[1], befores}, ROWS, entries);
    size_t wrong = 0;
    for (size_t row = 0; row < ROWS; row++)
        wrong +=
            io_load(entries + row * SF_TRUNCATED_LCP_BYTES, SF_TRUNCATED_LCP_BYTES) != right[row];
    cr_assert_eq(wrong, 0, "%u symbols of %u bits", packing.symbols, bits);
}

TEST_EACH_TIER(truncated, keys_of_every_code_width_give_the_lcp_and_both_symbols) {
    uint64_t seed = 1;
    for (unsigned bits = 1; bits <= 8; bits++) {
        for (unsigned halves = 2; halves <= 4; halves++)
            check_rows(tier, &seed, bits, 64 / bits * halves / 2);
    }
}
