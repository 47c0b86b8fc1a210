/* Orders and sets of symbols, as callers give them. */
#include "api/call.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

/* Reads the symbol at `*at`, which is not the end, and moves past it. */
static bool read_symbol(sf_job *job, const char **at, uint8_t *symbol) {
    static const char letters[] = "0nt\\";
    static const char meanings[] = "\0\n\t\\";
    const char *text = *at;
    const char *letter = text[0] == '\\' && text[1] ? strchr(letters, text[1]) : NULL;
    if (text[0] != '\\') {
        *symbol = (uint8_t)text[0];
        *at += 1;
    } else if (letter) {
        *symbol = (uint8_t)meanings[letter - letters];
        *at += 2;
    } else if (text[1] == 'x' && isxdigit((uint8_t)text[2]) && isxdigit((uint8_t)text[3])) {
        *symbol = (uint8_t)strtoul((char[]){text[2], text[3], '\0'}, NULL, 16);
        *at += 4;
    } else {
        return sf_fail(job, SUFFORGE_ERROR_USAGE,
                       "'%.4s' is not an escape; write \\xNN, \\0, \\n, \\t or \\\\", text);
    }
    return true;
}

static bool fail_repeated(sf_job *job, uint8_t symbol) {
    if (symbol > ' ' && symbol <= '~')
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "the order repeats '%c'; list each symbol once",
                       symbol);
    return sf_fail(job, SUFFORGE_ERROR_USAGE, "the order repeats '\\x%02x'; list each symbol once",
                   symbol);
}

static bool parse_order(sf_job *job, const char *text, sufforge_order *order) {
    uint8_t listed[256] = {0};
    bool is_listed[256] = {false};
    unsigned count = 0;
    while (*text) {
        uint8_t symbol = 0;
        if (!read_symbol(job, &text, &symbol))
            return false;
        if (is_listed[symbol])
            return fail_repeated(job, symbol);
        is_listed[symbol] = true;
        listed[count++] = symbol;
    }
    for (unsigned code = 0, next = 0; code < 256; code++)
        order->symbols[code] = is_listed[code] ? listed[next++] : (uint8_t)code;
    return true;
}

sufforge_status sufforge_parse_order(sufforge_context *context, const char *symbols,
                                     sufforge_order *order) {
    return sf_call_end(context, sf_call_begin(context, SF_CALL_BRIEF) &&
                                    sf_call_need(context, symbols, "order") &&
                                    sf_call_need(context, order, "result") &&
                                    parse_order(&context->job, symbols, order));
}

static bool parse_byte(sf_job *job, const char *text, uint8_t *byte) {
    const char *rest = text;
    if (*rest && !read_symbol(job, &rest, byte))
        return false;
    return (rest > text && !*rest) ||
           sf_fail(job, SUFFORGE_ERROR_USAGE,
                   "'%s' is not one byte; write a character, \\xNN, \\0, \\n, \\t or \\\\", text);
}

sufforge_status sufforge_parse_byte(sufforge_context *context, const char *text, uint8_t *byte) {
    return sf_call_end(context, sf_call_begin(context, SF_CALL_BRIEF) &&
                                    sf_call_need(context, text, "byte") &&
                                    sf_call_need(context, byte, "result") &&
                                    parse_byte(&context->job, text, byte));
}

bool sf_call_breaks(sufforge_context *context, const char *symbols, sf_breaks *breaks) {
    const sf_manifest *manifest = &context->index.manifest;
    *breaks = (sf_breaks){0};
    while (symbols && *symbols) {
        uint8_t symbol = 0;
        if (!read_symbol(&context->job, &symbols, &symbol))
            return false;
        if (manifest->upper_cased && symbol >= 'a' && symbol <= 'z')
            symbol = (uint8_t)(symbol - 'a' + 'A');
        breaks->has[symbol] = breaks->given = true;
        breaks->in_text |= manifest->counts[symbol] > 0;
    }
    return true;
}

bool sf_call_order(sufforge_context *context, const sufforge_order *order, bool reverse,
                   const sf_order *base, sf_order *result) {
    if (order && reverse)
        return sf_fail(&context->job, SUFFORGE_ERROR_USAGE, "give --order or --reverse, not both");
    if (!order) {
        *result = reverse ? sf_order_reversed(base) : *base;
        return true;
    }
    *result = sf_order_from_symbols(order->symbols);
    for (unsigned code = 0; code < 256; code++)
        if (result->code[order->symbols[code]] != code)
            return fail_repeated(&context->job, order->symbols[code]);
    return true;
}

/* The symbol that the text has in the place of one that it lacks, or 0. */
static unsigned counterpart(unsigned symbol, const uint64_t counts[256]) {
    enum { CASE = 'a' ^ 'A', BASE = 'T' ^ 'U' };
    unsigned letter = symbol | CASE;
    if (counts[symbol] > 0 || letter < 'a' || letter > 'z')
        return 0;
    if (counts[symbol ^ CASE] > 0)
        return symbol ^ CASE;
    return (letter == 't' || letter == 'u') && counts[symbol ^ BASE] > 0 ? symbol ^ BASE : 0;
}

/* A symbol that is listed but keeps its place cannot be told from one that is not listed. */
void sf_call_advise_on_order(sf_job *job, const sufforge_order *order, const uint64_t counts[256]) {
    bool moves_any = false;
    bool moves_present = false;
    unsigned mistaken = 0;
    for (unsigned code = 0; order && code < 256; code++) {
        unsigned symbol = order->symbols[code];
        unsigned meant = counterpart(symbol, counts);
        moves_any |= symbol != code;
        moves_present |= symbol != code && counts[symbol] > 0;
        if (symbol != code && !mistaken && meant && order->symbols[meant] == meant)
            mistaken = symbol;
    }
    if (!moves_any || job->mpi_rank != 0)
        return;
    char remedy[64] = "list the symbols that 'sufforge info' shows";
    if (mistaken)
        (void)snprintf(remedy, sizeof remedy, "list the text's own, such as %c for %c",
                       counterpart(mistaken, counts), mistaken);
    if (!moves_present)
        sf_tell(job, SUFFORGE_WARNING,
                "the text has none of the symbols that --order moves, so it gets byte order; %s",
                remedy);
    else if (mistaken)
        sf_tell(job, SUFFORGE_WARNING, "--order moves a symbol that the text lacks; %s", remedy);
}
