/* One level of the difference-cover recursion: a text, and how its suffixes are to be sorted. */
#ifndef SF_SUFFIX_SORT_LEVEL_H
#define SF_SUFFIX_SORT_LEVEL_H

#include "index/packing.h"
#include "suffix_sort/cover.h"

typedef struct sf_level {
    sf_job *job;
    unsigned depth;
    unsigned period_wanted; /* at every level; 0 to choose */
    uint64_t top_length;

    uint64_t length;
    const sf_alphabet *alphabet; /* at the top. Below, a symbol is a name from the level above */
    unsigned symbol_bytes;

    const sf_cover *cover;
    sf_packing name_key;   /* of a sampled suffix: a period or more, and a tag */
    sf_packing suffix_key; /* of any suffix: at least a period less one */

    /* The sample runs on for more than a period past the text, where suffixes rank lowest, the
     * later the lower. So every position has a whole period of sample ranks after it. */
    uint64_t periods, samples;
    unsigned rank_bytes;
    unsigned name_bytes; /* of a name, doubled, plus SF_UNIQUE */

    /* With long keys: at most this many positions carry a rank that is not blank. */
    bool has_long_keys;
    uint64_t ranked_positions;
} sf_level;

/* A sample's name is the row, among the sorted keys, of the first with its key. */
enum { SF_UNIQUE = 1 };

sf_level sf_top_level(sf_job *job, const sf_alphabet *alphabet, uint64_t length, unsigned period);
sf_level sf_level_below(const sf_level *above, uint64_t length);

/* The top level once it is known how many samples discarding keeps.
 *
 * Where those are few, keys grow long enough to cover the name of every sample in their period.
 * Suffixes with equal keys then meet at samples with equal names, so the rank of a sample with a
 * unique name is never compared. It is left blank, and most records have only blank ranks, which
 * take no room in scratch (extsort/segment.h). */
sf_level sf_after_discarding(const sf_level *top, uint64_t kept);

/* No rank is greater: against a suffix that ends within a name, a blank one rightly loses. */
IO_INLINE uint64_t sf_blank_rank(const sf_level *level) {
    return io_low_bits(io_bits_for(level->samples - 1));
}

/* The periods whose samples may be blank: all but those whose names see the end of the text. */
IO_INLINE uint64_t sf_blank_periods(const sf_level *level) {
    uint64_t inner = level->length - io_min(level->length, level->name_key.symbols);
    return level->has_long_keys ? inner / level->cover->period : 0;
}

/* The scratch that one round of a sort at this level should keep to. */
uint64_t sf_round_bytes(const sf_level *level);

/* The name of one of a level's work files. */
typedef struct sf_file_name {
    char text[24];
} sf_file_name;
sf_file_name sf_level_file(unsigned depth, const char *stem);

#endif
