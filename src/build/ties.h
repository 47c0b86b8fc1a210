/* Orders suffixes whose keys are equal, by the sample's ranks. */
#ifndef SF_BUILD_TIES_H
#define SF_BUILD_TIES_H

#include "build/level.h"
#include "extsort/ordering.h"

/* After its key, a suffix's record holds its place, which is its period above its class, and the
 * ranks of the next period of samples. */
typedef struct sf_suffix_layout {
    size_t place_at, ranks_at, record_bytes;
    unsigned period, class_bits;
    uint64_t place_mask, rank_mask;
    /* Where a record of the first class has the rank that is compared with the second class. */
    uint8_t rank_at[SF_MAX_PERIOD][SF_MAX_PERIOD];
} sf_suffix_layout;

/* `gap` bytes are left between the key and the place. */
sf_suffix_layout sf_suffix_layout_of(const sf_level *level, size_t gap);

sf_tie_breaker sf_ties_by_rank(const sf_suffix_layout *layout);

/* What sf_position_of needs. Keep it in a local variable. */
typedef struct sf_places {
    size_t at;
    uint64_t mask, period, class_mask;
    unsigned class_bits;
} sf_places;

IO_INLINE sf_places sf_places_of(const sf_suffix_layout *layout) {
    return (sf_places){layout->place_at, layout->place_mask, layout->period,
                       io_low_bits(layout->class_bits), layout->class_bits};
}

IO_INLINE uint64_t sf_position_of(const sf_places *places, const uint8_t *record) {
    uint64_t place = io_load64(record + places->at) & places->mask;
    return (place >> places->class_bits) * places->period + (place & places->class_mask);
}

#endif
