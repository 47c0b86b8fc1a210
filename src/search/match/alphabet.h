/* Which symbols match which. */
#ifndef SF_SEARCH_MATCH_ALPHABET_H
#define SF_SEARCH_MATCH_ALPHABET_H

#include "index/breaks.h"
#include "index/manifest.h"

typedef struct sf_match_alphabet {
    uint8_t of_query[256], of_text[256]; /* what each byte is compared as */
    bool changes_text;
    bool breaks[256]; /* of those */
    bool both_strands;
    uint8_t complement[256]; /* 0 for a symbol that matches nothing on the reverse strand */
} sf_match_alphabet;

sf_match_alphabet sf_match_alphabet_of(const sf_manifest *manifest, const sf_breaks *breaks,
                                       bool both_strands);

#endif
