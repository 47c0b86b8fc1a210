/* A quick lower bound on the mismatches of a query, eight symbols at a time and without a branch.
 *
 * The bytes that a symbol stands for agree in some bits: A and a in all but one. A byte of the text
 * that differs in one of those is surely a mismatch. */
#ifndef SF_SEARCH_SIEVE_H
#define SF_SEARCH_SIEVE_H

#include "search/rules.h"

enum { SF_SIEVE_WORDS = 4 };

/* Of a query's first symbols. The last word may overlap the one before, to end with the query. */
typedef struct sf_sieve {
    size_t count;
    struct sf_sieve_word {
        size_t at;
        uint64_t bits, telling;
    } words[SF_SIEVE_WORDS];
} sf_sieve;

IO_INLINE sf_sieve sf_sieve_of(const sf_rules *rules, sf_query query) {
    sf_sieve sieve = {
        .count = query.length < 8 ? 0 : io_min(io_div_up(query.length, 8), SF_SIEVE_WORDS)};
    for (size_t at = 0; at < io_min(query.length, 8 * sieve.count); at++) {
        const sf_meanings *meanings = &rules->meanings[query.symbols[at]];
        struct sf_sieve_word *word = &sieve.words[at / 8];
        unsigned telling = meanings->count > 0 ? 0xff : 0;
        for (size_t i = 1; i < meanings->count; i++)
            telling &= ~(unsigned)(meanings->bytes[i] ^ meanings->bytes[0]);
        word->at = io_min(at / 8 * 8, query.length - 8);
        word->bits |= (uint64_t)meanings->bytes[0] << 8 * (at - word->at);
        word->telling |= (uint64_t)telling << 8 * (at - word->at);
    }
    return sieve;
}

/* `text` is as long as the query. */
IO_INLINE unsigned sf_sure_mismatches(const sf_sieve *sieve, const uint8_t *text) {
    const uint64_t ones = UINT64_MAX / 0xff;
    const uint64_t low = 0x7f * ones;
    uint64_t sums = 0;
    for (const struct sf_sieve_word *word = sieve->words; word < sieve->words + sieve->count;
         word++) {
        uint64_t wrong = (io_load64(text + word->at) ^ word->bits) & word->telling;
        sums += (((wrong & low) + low) | wrong) >> 7 & ones;
    }
    return (unsigned)(sums * ones >> 56);
}

#endif
