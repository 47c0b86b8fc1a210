#include "suffix_sort/blockwise/distribute.h"

#include "runtime/parallel.h"

enum {
    STRETCH = SF_LONGEST_PERIOD, /* the positions that are picked from at once */
    TASK_STRETCHES = 64,
    OVERRUN = 8, /* of the list of offsets, by those who write and read it */
    /* Most suffixes belong to other rounds, as their first bits show. A 32-bit load has so many. */
    PICK_BITS = 25
};

/* The first PICK_BITS of the keys that are wanted: from `least` to `least + span`. */
typedef struct key_range {
    uint32_t least, span;
} key_range;

/* Lists the offsets of the suffixes to sort whose keys may be in the range, among `count` from the
 * start of a stretch on. Returns how many. */
typedef size_t (*picker)(const sf_resident *resident, key_range range, uint64_t start, size_t count,
                         uint16_t *offsets);

typedef struct scan {
    sf_job *job;
    const sf_bounds *bounds;
    sf_pool *pool;
    key_range range;
    picker pick;
    size_t task_stretches;
} scan;

IO_INLINE bool may_hold(key_range range, uint64_t key) {
    return (uint32_t)(key >> (64 - PICK_BITS)) - range.least <= range.span;
}

static size_t pick_from_sample(const sf_resident *resident, key_range range, uint64_t start,
                               size_t count, uint16_t *offsets) {
    const sf_long_cover *cover = &resident->cover;
    const sf_packed_text text = resident->text;
    size_t picked = 0;
    for (size_t period = 0; period < count; period += cover->period)
        for (unsigned i = 0; i < cover->size && period + cover->residues[i] < count; i++) {
            size_t offset = period + cover->residues[i];
            offsets[picked] = (uint16_t)offset;
            picked += may_hold(range, sf_key_at(&text, start + offset));
        }
    return picked;
}

static size_t pick_plain(const sf_resident *resident, key_range range, uint64_t start, size_t count,
                         uint16_t *offsets) {
    const sf_packed_text text = resident->text;
    size_t picked = 0;
    for (size_t offset = 0; offset < count; offset += 4) {
        uint64_t key = sf_key_at(&text, start + offset);
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++, key <<= text.symbol_bits) {
            offsets[picked] = (uint16_t)(offset + i);
            picked += may_hold(range, key);
        }
    }
    while (picked > 0 && offsets[picked - 1] >= count)
        picked--;
    return picked;
}

#if SF_HAVE_AVX2
/* Appends the offsets of the set bits, and may write eight more. */
SF_AVX2 IO_INLINE size_t list_bits(uint64_t bits, size_t first, uint16_t *offsets) {
    size_t count = (size_t)__builtin_popcountll(bits);
    for (size_t done = 0; done < count; done += 8) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++, bits &= bits - 1)
            offsets[done + i] = (uint16_t)(first + _tzcnt_u64(bits));
    }
    return count;
}

/* Eight symbols fill whole bytes, so the same shuffle and shifts give the keys of any eight. */
SF_AVX2 static size_t pick_avx2(const sf_resident *resident, key_range range, uint64_t start,
                                size_t count, uint16_t *offsets) {
    size_t bits = resident->text.symbol_bits;
    const uint8_t *bytes = sf_address_of(&resident->text, start);
    __m256i first_bits =
        _mm256_mullo_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32((int)bits));
    __m256i shifts = _mm256_and_si256(first_bits, _mm256_set1_epi32(7));
    __m256i big_endian = _mm256_add_epi32(
        _mm256_mullo_epi32(_mm256_srli_epi32(first_bits, 3), _mm256_set1_epi32(0x01010101)),
        _mm256_set1_epi32(0x00010203));
    /* The comparison is signed, so both of its sides are moved down by 2^31. */
    __m256i offset = _mm256_set1_epi32((int)(0x80000000U - (range.least << (32 - PICK_BITS))));
    __m256i most = _mm256_set1_epi32((int)(((range.span + 1) << (32 - PICK_BITS)) + 0x7fffffffU));
    size_t picked = 0;
    for (size_t first = 0; first < count; first += 64) {
        uint64_t outside = 0;
#pragma GCC unroll 8
        for (unsigned lane = 0; lane < 64; lane += 8, bytes += bits) {
            __m256i loaded = sf_load_twice(bytes);
            __m256i keys = _mm256_sllv_epi32(_mm256_shuffle_epi8(loaded, big_endian), shifts);
            __m256i beyond = _mm256_cmpgt_epi32(_mm256_add_epi32(keys, offset), most);
            outside |= (uint64_t)_mm256_movemask_ps(_mm256_castsi256_ps(beyond)) << lane;
        }
        picked += list_bits(~outside, first, offsets + picked);
    }
    while (picked > 0 && offsets[picked - 1] >= count)
        picked--;
    return picked;
}
#else
#define pick_avx2 pick_plain
#endif

IO_INLINE void place(const scan *self, sf_pool_share *share, uint64_t start,
                     const uint16_t *offsets, size_t count, unsigned width) {
    uint8_t *blocks = self->pool->blocks;
    size_t buckets = self->bounds->count - 1;
    uint32_t before[SF_SEARCH_BATCH];
    sf_count_bounds_before(self->bounds, start, offsets, count, before);
    for (size_t i = 0; i < count; i++)
        if (before[i] - 1 < buckets)
            sf_pool_put(self->pool, blocks, share, before[i] - 1, start + offsets[i], width);
}

static bool scan_part(void *state, int worker, uint64_t task) {
    const scan *self = state;
    const sf_resident *resident = self->bounds->resident;
    sf_pool_share *share = sf_pool_share_of(self->pool, worker);
    uint64_t end = io_min((task + 1) * self->task_stretches * STRETCH, resident->text.length);
    uint16_t offsets[STRETCH + OVERRUN];
    for (uint64_t start = task * self->task_stretches * STRETCH;
         start < end && !sf_pool_overflowed(self->pool); start += STRETCH) {
        size_t count =
            self->pick(resident, self->range, start, io_min(STRETCH, end - start), offsets);
        memset(offsets + count, 0, OVERRUN * sizeof *offsets);
        for (size_t done = 0; done < count; done += SF_SEARCH_BATCH)
            SF_BY_WIDTH(self->pool->position_bytes, place, self, share, start, offsets + done,
                        io_min(SF_SEARCH_BATCH, count - done));
    }
    return true;
}

bool sf_distribute_suffixes(sf_job *job, const sf_bounds *bounds, sf_pool *pool) {
    const sf_resident *resident = bounds->resident;
    uint32_t least = (uint32_t)(bounds->keys[0] >> (64 - PICK_BITS));
    uint32_t most = (uint32_t)(bounds->keys[bounds->count - 1] >> (64 - PICK_BITS));
    scan self = {.job = job,
                 .bounds = bounds,
                 .pool = pool,
                 .range = {least, most - least},
                 .pick = sf_use_avx2(job) ? pick_avx2 : pick_plain,
                 .task_stretches = io_div_up(sf_limit(job, TASK_STRETCHES * STRETCH), STRETCH)};
    if (!resident->ranks)
        self.pick = pick_from_sample;
    uint64_t tasks = io_div_up(resident->text.length, self.task_stretches * STRETCH);
    return sf_parallel_local(job, (sf_range){0, tasks}, scan_part, &self);
}
