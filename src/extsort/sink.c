#include "extsort/sampler.h"
#include "extsort/sort.h"

enum { COUNTED_AT_ONCE = 1 << 16 }; /* since all workers add to one counter */

#if SF_HAVE_AVX2
#include "runtime/avx2.h"

/* For each set of four lanes, the numbers of the others. */
static const uint16_t OTHER_LANES[16][4] = {
    {0, 1, 2, 3}, {1, 2, 3}, {0, 2, 3}, {2, 3}, {0, 1, 3}, {1, 3}, {0, 3}, {3},
    {0, 1, 2},    {1, 2},    {0, 2},    {2},    {0, 1},    {1},    {0},    {0}};

/* As pick_between, for a multiple of 4 prefixes. */
SF_AVX2 static size_t pick_between_avx2(const uint64_t *prefixes, size_t count, uint64_t least,
                                        uint64_t range, uint16_t *picked) {
    const uint64_t each_lane = 0x0001000100010001U;
    __m256i leasts = sf_flip_signs(sf_splat256(least));
    __m256i ranges = sf_flip_signs(sf_splat256(range));
    size_t found = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i += 4) {
        size_t outside = sf_word_signs(
            _mm256_cmpgt_epi64(_mm256_sub_epi64(sf_load256(prefixes + i), leasts), ranges));
        io_store64((uint8_t *)(picked + found),
                   io_load64((const uint8_t *)OTHER_LANES[outside]) + i * each_lane);
        found += 4 - (size_t)__builtin_popcountll(outside);
    }
    return found;
}
#endif

#if SF_HAVE_AVX512
#include "runtime/avx512.h"

/* As pick_between, for a multiple of 16 prefixes. */
SF_AVX512 static size_t pick_between_avx512(const uint64_t *prefixes, size_t count, uint64_t least,
                                            uint64_t range, uint16_t *picked) {
    __m512i leasts = sf_splat(least);
    __m512i ranges = sf_splat(range);
    __m512i offsets = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    size_t found = 0;
    for (size_t i = 0; i < count; i += 16) {
        uint32_t inside = 0;
        for (unsigned part = 0; part < 16; part += 8) {
            __m512i above = _mm512_sub_epi64(_mm512_loadu_si512(prefixes + i + part), leasts);
            inside |= (uint32_t)_mm512_cmple_epu64_mask(above, ranges) << part;
        }
        _mm256_storeu_si256(
            (__m256i *)(picked + found),
            _mm512_cvtepi32_epi16(_mm512_mask_compress_epi32(offsets, (__mmask16)inside, offsets)));
        found += (size_t)__builtin_popcount(inside);
        offsets = _mm512_add_epi32(offsets, _mm512_set1_epi32(16));
    }
    return found;
}
#endif

static size_t pick_between(const sf_sink *sink, const uint64_t *prefixes, size_t count,
                           uint16_t *picked) {
    uint64_t least = sink->classifier->least;
    uint64_t range = sink->classifier->most - least;
    size_t done = 0;
    size_t found = 0;
#if SF_HAVE_AVX2
    if (sink->classifier->tier == SF_TIER_AVX2) {
        done = count / 4 * 4;
        found = pick_between_avx2(prefixes, done, least, range, picked);
    }
#endif
#if SF_HAVE_AVX512
    if (sink->classifier->tier >= SF_TIER_AVX512) {
        done = count / 16 * 16;
        found = pick_between_avx512(prefixes, done, least, range, picked);
    }
#endif
    for (; done < count; done++) {
        picked[found] = (uint16_t)done;
        found += prefixes[done] - least <= range;
    }
    return found;
}

bool sf_sink_wants(const sf_sink *sink, uint64_t first, size_t count) {
    if (!sink->sampler)
        return true;
    sf_range slots = sf_sampler_slots(sink->sampler, first, count);
    return slots.from < slots.to;
}

size_t sf_sink_pick(sf_sink *sink, uint64_t first, const uint64_t *prefixes, size_t count,
                    uint16_t *picked) {
    if (!sink->sampler)
        return pick_between(sink, prefixes, count, picked);
    sf_range slots = sf_sampler_slots(sink->sampler, first, count);
    for (uint64_t slot = slots.from; slot < slots.to; slot++)
        *picked++ = (uint16_t)(sf_sampler_item(sink->sampler, slot) - first);
    sink->next_slot = slots.from;
    return slots.to - slots.from;
}

bool sf_sink_has_lanes(const sf_sink *sink) {
    return !sink->sampler && sink->classifier->store->lanes > sink->classifier->store->job->threads;
}

void sf_sink_use_lane(sf_sink *sink, bool second) {
    sink->lane = sink->worker + (second ? sink->classifier->store->job->threads : 0);
}

void sf_sink_put(sf_sink *sink, const uint8_t *records, size_t count) {
    if (sink->sampler) {
        size_t record_bytes = sink->sampler->ordering->record_bytes;
        memcpy(sink->sampler->records + sink->next_slot * record_bytes, records,
               count * record_bytes);
        sink->next_slot += count;
    } else {
        sf_distribute(sink->classifier, sink->lane, records, count);
        sink->uncounted += count;
        if (sink->uncounted >= COUNTED_AT_ONCE) {
            (void)sf_advance(sink->classifier->store->job, sink->uncounted);
            sink->uncounted = 0;
        }
    }
}
