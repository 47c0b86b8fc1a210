#include "suffix_sort/level.h"

#include "extsort/ordering.h"

#include <stdio.h>

enum {
    TAG_BITS = 8,
    FEW_KEPT = 6, /* one sample in this many; with more, long keys cost more than they save */
};

/* The top level's records are the widest, so its period is the longest that a key of one word, or
 * one and a half, covers. Below it, names are so wide that 7 is the longest that pays. */
static unsigned best_period(const sf_level *level, unsigned symbol_bits) {
    if (!level->alphabet)
        return 7;
    return symbol_bits <= 3 ? 21 : 13;
}

static void choose_keys(sf_level *level, unsigned symbol_bits, unsigned period) {
    level->cover = sf_cover_up_to(period);
    period = level->cover->period;
    /* A longer name leaves fewer ties to the recursion, which costs far more than its bytes. But
     * a small alphabet's is left short enough for long keys. */
    unsigned name_bits = symbol_bits <= 3 ? 0 : 184;
    unsigned name_symbols = (unsigned)io_max(period, level->alphabet ? name_bits / symbol_bits : 0);
    level->name_key = sf_packing_for(symbol_bits, name_symbols, TAG_BITS);
    level->suffix_key = sf_packing_for(symbol_bits, period - 1, 0);
    unsigned most_words = level->alphabet ? 2 : SF_MAX_KEY_WORDS;
    if (level->name_key.words > SF_MAX_KEY_WORDS || level->suffix_key.words > most_words)
        choose_keys(level, symbol_bits, period - 1);
}

static sf_level completed(sf_level level, unsigned symbol_bits) {
    choose_keys(&level, symbol_bits,
                level.period_wanted ? level.period_wanted : best_period(&level, symbol_bits));
    level.periods = level.length / level.cover->period + 2;
    level.samples = level.periods * level.cover->size;
    level.rank_bytes = sf_field_bytes(level.job, level.samples - 1);
    level.name_bytes = sf_field_bytes(level.job, 2 * level.samples - 1);
    return level;
}

sf_level sf_top_level(sf_job *job, const sf_alphabet *alphabet, uint64_t length, unsigned period) {
    return completed((sf_level){.job = job,
                                .period_wanted = period,
                                .top_length = length,
                                .length = length,
                                .alphabet = alphabet,
                                .symbol_bytes = 1},
                     alphabet->bits);
}

sf_level sf_level_below(const sf_level *above, uint64_t length) {
    unsigned bits = (unsigned)io_max(io_bits_for(above->samples - 1), 8 * above->rank_bytes - 7);
    return completed((sf_level){.job = above->job,
                                .depth = above->depth + 1,
                                .period_wanted = above->period_wanted,
                                .top_length = above->top_length,
                                .length = length,
                                .symbol_bytes = above->rank_bytes},
                     bits);
}

sf_level sf_after_discarding(const sf_level *top, uint64_t kept) {
    sf_level level = *top;
    unsigned period = top->cover->period;
    sf_packing key = sf_packing_for(top->alphabet->bits, top->name_key.symbols + period - 1, 0);
    if (key.words > 2 || kept > top->samples / FEW_KEPT)
        return level;
    level.suffix_key = key;
    level.has_long_keys = true;
    level.ranked_positions =
        io_min(kept * period + top->name_key.symbols + 2 * period, top->length);
    return level;
}

/* With the files beside them, these keep the disk under 20 bytes a symbol at width 4. Long keys
 * come with a small alphabet, whose truncated LCPs leave more room. */
uint64_t sf_round_bytes(const sf_level *level) {
    uint64_t half_bytes = level->has_long_keys ? 22 : level->depth == 0 ? 17 : 14;
    return io_max(level->top_length * half_bytes / 2, 16 * SF_MIB);
}

sf_file_name sf_level_file(unsigned depth, const char *stem) {
    sf_file_name name;
    (void)snprintf(name.text, sizeof name.text, "%s.%u", stem, depth);
    return name;
}
