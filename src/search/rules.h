/* What it means for a pattern to match: the options of a search, as tables for one text.
 *
 * A pattern is spelled as one query for each strand, and each symbol of a query then stands for
 * some of the text's bytes. With --iupac and --ignore-case, on a soft-masked genome:
 *
 *     pattern    g   U   R
 *     forward    G   T   R       stands for  Gg    Tt  AGag
 *     reverse    Y   A   C       stands for  CTct  Aa  Cc */
#ifndef SF_SEARCH_RULES_H
#define SF_SEARCH_RULES_H

#include "index/manifest.h"
#include "search/queries.h"

enum {
    SF_STRANDS = 2,
    SF_MOST_MEANINGS = 10, /* ACGTU in both cases */
    SF_NO_MATCH = 255,     /* a cost that no hit can bear */
};

typedef struct sf_matching {
    uint32_t mismatches;
    bool both_strands, iupac, ignore_case, circular;
} sf_matching;

/* Of a query's symbol. */
typedef struct sf_meanings {
    uint8_t count, bytes[SF_MOST_MEANINGS]; /* those that the text has */
    double share;                           /* of the text that they make up */
    uint8_t cost[256]; /* of each byte: 0, 1 for a mismatch, or SF_NO_MATCH around a separator */
} sf_meanings;

typedef struct sf_rules {
    const sf_manifest *manifest;
    sf_matching asked;
    size_t strands;
    bool literal;     /* a query's hits are the rows that start with it, so a finder can answer */
    double agreement; /* the chance that two positions of the text have the same byte */
    uint8_t spelling[SF_STRANDS][256]; /* on the reverse strand, 0 where there is no complement */
    sf_meanings *meanings;             /* of each of the 256 symbols */
} sf_rules;

/* Takes about 70 KiB from the arena. */
IO_CHECKED bool sf_rules_init(sf_rules *rules, sf_job *job, const sf_manifest *manifest,
                              sf_matching asked);

/* Of the IUPAC codes, in both cases. Any other byte gets 0. */
void sf_list_complements(const sf_manifest *manifest, uint8_t complement[256]);

/* The bases that an IUPAC code of either case stands for, in upper case; NULL for another byte. */
const char *sf_bases_of(uint8_t code);

/* The mismatches of some symbols of a query, or any number above `most` if there are more. */
IO_INLINE unsigned sf_mismatches(const sf_rules *rules, const uint8_t *symbols, const uint8_t *text,
                                 size_t length, unsigned most) {
    unsigned found = 0;
    for (size_t at = 0; at < length && found <= most; at++)
        found += rules->meanings[symbols[at]].cost[text[at]];
    return found;
}

/* A hit is known by its key: twice its position, plus one on the reverse strand. */
typedef bool (*sf_key_fn)(void *state, uint64_t key);

#endif
