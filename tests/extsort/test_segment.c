#include "extsort/segment.h"
#include "support/oracle.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>

TestSuite(segment, .init = sandbox_enter, .fini = sandbox_leave);

enum { ROOM = SF_SEGMENT_HEADER + SF_SEGMENT_BYTES + SF_RECORD_SLACK };

static sf_segment_format format_in(sf_tier tier, bool portable) {
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){.max_tier = tier});
    sf_segment_format format = sf_segment_format_for(job, 1, true, portable);
    job_free(job);
    return format;
}

/* Packs records that differ only in the bits of `varying`, and returns the segment's size. */
static size_t round_trip(sf_segment_format packer, sf_segment_format unpacker,
                         const uint8_t *varying, size_t record_bytes, size_t count,
                         uint64_t *seed) {
    static uint8_t records[ROOM];
    static uint8_t segment[ROOM];
    static uint8_t room[ROOM];
    size_t bytes = count * record_bytes;
    for (size_t i = 0; i < bytes; i++) {
        uint8_t noise = (uint8_t)random_below(seed, 256);
        records[i] = i < record_bytes
                         ? noise
                         : records[i % record_bytes] ^ (noise & varying[i % record_bytes]);
    }
    packer.record_bytes = unpacker.record_bytes = record_bytes;
    memcpy(segment + SF_SEGMENT_HEADER, records, bytes);
    const uint8_t *end = sf_segment_pack(&packer, segment, count);
    const uint8_t *next = segment;
    size_t found = 0;
    const uint8_t *unpacked = sf_segment_unpack(&unpacker, &next, room, &found);
    cr_assert(found == count && next == end && memcmp(unpacked, records, bytes) == 0,
              "%zu records of %zu bytes", count, record_bytes);
    cr_assert_leq((size_t)(end - segment), SF_SEGMENT_HEADER + bytes);
    return (size_t)(end - segment);
}

Test(segment, any_records_come_back_and_portable_ones_in_any_tier) {
    sf_segment_format portable[] = {format_in(SF_TIER_PLAIN, true), format_in(SF_TIER_AVX2, true),
                                    format_in(SF_TIER_VBMI2, true)};
    sf_segment_format local = format_in(SF_TIER_VBMI2, false);
    uint64_t seed = 1;
    for (size_t round = 0; round < 600; round++) {
        uint8_t varying[140];
        size_t record_bytes = 1 + random_below(&seed, round % 4 ? 41 : sizeof varying);
        size_t most = SF_SEGMENT_BYTES / record_bytes;
        size_t count = round % 50 ? 1 + random_below(&seed, io_min(most, 60)) : most;
        uint64_t density = random_below(&seed, 9);
        for (size_t i = 0; i < record_bytes; i++)
            varying[i] = random_below(&seed, 8) < density ? 0xff
                         : random_below(&seed, 2)         ? 0
                                                          : (uint8_t)random_below(&seed, 256);
        round_trip(portable[round % 3], portable[round / 3 % 3], varying, record_bytes, count,
                   &seed);
        round_trip(local, local, varying, record_bytes, count, &seed);
    }
}

Test(segment, only_the_bits_that_vary_take_room) {
    enum { COUNT = 400, RECORD_BYTES = 12, BITS = 8 + 3 + 5 + 12 };
    const uint8_t varying[RECORD_BYTES] = {0xff, 0x07, 0, 0, 0x3e, 0, 0, 0, 0, 0xf0, 0xff, 0};
    uint64_t seed = 2;
    for (sf_tier tier = SF_TIER_PLAIN; tier <= SF_TIER_VBMI2; tier++) {
        sf_segment_format format = format_in(tier, false);
        cr_assert_eq(round_trip(format, format, varying, RECORD_BYTES, COUNT, &seed),
                     SF_SEGMENT_HEADER + 2 * RECORD_BYTES + COUNT * BITS / 8);
    }
}
