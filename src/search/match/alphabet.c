#include "search/match/alphabet.h"

enum { TO_LOWER = 'a' - 'A' };

static void list_complements(sf_match_alphabet *alphabet) {
    const char *codes = "ACGTRYKMBVDHSWN";
    const char *opposites = "TGCAYRMKVBHDSWN";
    for (size_t i = 0; codes[i]; i++)
        for (unsigned shift = 0; shift <= TO_LOWER; shift += TO_LOWER)
            if (!alphabet->breaks[(uint8_t)codes[i] + shift])
                alphabet->complement[(uint8_t)codes[i] + shift] =
                    (uint8_t)((uint8_t)opposites[i] + shift);
}

sf_match_alphabet sf_match_alphabet_of(const sf_manifest *manifest, const sf_breaks *breaks,
                                       bool both_strands) {
    sf_match_alphabet alphabet = {.both_strands = both_strands};
    for (unsigned byte = 0; byte < 256; byte++) {
        bool is_uracil = both_strands && (byte == 'U' || byte == 'u');
        unsigned symbol = is_uracil ? byte - ('U' - 'T') : byte;
        bool folds = manifest->upper_cased && symbol >= 'a' && symbol <= 'z';
        alphabet.of_text[byte] = (uint8_t)symbol;
        alphabet.of_query[byte] = (uint8_t)(folds ? symbol - TO_LOWER : symbol);
        alphabet.changes_text |= is_uracil && manifest->counts[byte] > 0;
        alphabet.breaks[symbol] |= breaks->has[byte];
    }
    list_complements(&alphabet);
    return alphabet;
}
