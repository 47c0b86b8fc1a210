/* Warnings about patterns whose answer is probably not what was meant. Each is given once. */
#ifndef SF_SEARCH_ADVICE_H
#define SF_SEARCH_ADVICE_H

#include "search/rules.h"

/* What a byte of a pattern may be. A pattern has the traits of all of its bytes. */
enum {
    SF_RESPELLED = 1 << 0, /* its forward query has another byte */
    SF_NO_CODE = 1 << 1,   /* of IUPAC's */
    SF_NOT_N = 1 << 2,

    /* These may deserve a warning. */
    SF_DEGENERATE = 1 << 3,
    SF_OTHER_BASE = 1 << 4, /* U where the text has T, or T where it has U */
    SF_OTHER_CASE = 1 << 5,
    SF_DELIMITER = 1 << 6, /* of a table's columns, and the text has none */
    SF_TRIMMED = 1 << 7,   /* no byte's trait: its line had blanks around it */
};

typedef struct sf_advice {
    sf_job *job;
    uint8_t traits[256];
    bool trims;       /* the text is sequences, so blanks around a line of patterns are a slip */
    unsigned watched; /* the traits whose warning has not been given */
} sf_advice;

/* Also warns of a string that names a file. None of the strings may be NULL. */
void sf_advice_init(sf_advice *advice, sf_job *job, const sf_rules *rules,
                    const sufforge_patterns *source);

/* For a pattern, as it was given, that has a watched trait. */
void sf_advise(sf_advice *advice, sf_query given, unsigned traits);

/* How much of a pattern a message quotes: up to a line's worth, and no control character. */
int sf_quoted_length(sf_query pattern);

#endif
