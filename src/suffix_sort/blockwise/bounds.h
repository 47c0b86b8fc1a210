/* The bounds of buckets, and the search for a suffix's bucket among them.
 *
 * Bucket i holds the suffixes after bound i, up to and including bound i + 1. The bounds are drawn
 * from the suffixes themselves, so no text, however repetitive, makes a bucket large. */
#ifndef SF_BLOCKWISE_BOUNDS_H
#define SF_BLOCKWISE_BOUNDS_H

#include "extsort/key_tree.h"
#include "suffix_sort/blockwise/plan.h"
#include "suffix_sort/blockwise/resident.h"

/* The suffixes that are sorted now: those of the sample until it has ranks, and then all. */
IO_INLINE uint64_t sf_suffixes_to_sort(const sf_resident *resident) {
    return resident->ranks ? resident->text.length : resident->sample_size;
}

/* The room for the bounds of so many suffixes, and the arena that drawing them takes beside it. */
size_t sf_most_bounds(const sf_blockwise_plan *plan, uint64_t suffixes);
size_t sf_drawing_bytes(const sf_blockwise_plan *plan, uint64_t suffixes);

/* Fills `bounds` with `after`, splitters that are drawn by `seed` from the later suffixes, and
 * SF_NO_SUFFIX. Gives the number of buckets between them. */
IO_CHECKED bool sf_draw_bounds(sf_job *job, const sf_blockwise_plan *plan,
                               const sf_resident *resident, uint64_t seed, uint64_t after,
                               uint64_t *bounds, size_t *buckets);

/* The bounds of some neighbouring buckets, prepared for searching. */
typedef struct sf_bounds {
    const sf_resident *resident;
    sf_tier tier;
    const uint64_t *positions;
    size_t count;   /* one more than the buckets */
    uint64_t *keys; /* sf_search_key of each, and then UINT64_MAX */
    sf_key_tree tree;
    uint32_t *key_ends;   /* for each, the first with a greater key */
    uint32_t *tie_starts; /* for each, the first with which it is in a deep tie */
    uint32_t *depths;     /* for each bucket, the symbols that its bounds share, up to `deep` */
} sf_bounds;

size_t sf_bounds_bytes(size_t most_buckets);
IO_CHECKED bool sf_bounds_open(sf_bounds *bounds, sf_job *job, const sf_resident *resident,
                               size_t most_buckets);
void sf_bounds_set(sf_bounds *bounds, const uint64_t *positions, size_t buckets);

/* Never 0 or UINT64_MAX, which are left for SF_NO_SUFFIX. */
IO_INLINE uint64_t sf_search_key(const sf_packed_text *text, uint64_t position) {
    return (sf_key_at(text, position) & ~io_low_bits(64 - SF_KEY_BITS)) | 1;
}

/* Counts the bounds before each of up to SF_SEARCH_BATCH suffixes, at rising offsets from `start`.
 * The offsets are read up to the next multiple of 8. */
enum { SF_SEARCH_BATCH = 512 };
void sf_count_bounds_before(const sf_bounds *bounds, uint64_t start, const uint16_t *offsets,
                            size_t count, uint32_t *before);

#endif
