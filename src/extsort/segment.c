#include "extsort/segment.h"

#if SF_HAVE_AVX2
#include <immintrin.h>
#endif

enum {
    PACKED = 1 << 15,    /* in the header, above the count */
    WIDEST_RECORD = 128, /* that is packed */
    BITS_STEP = 4,       /* of a stored word, so that every second one starts at a byte */
    RUNS = 3,            /* of ones in a portable mask */
};

sf_segment_format sf_segment_format_for(const sf_job *job, size_t record_bytes, bool packs,
                                        bool portable) {
    return (sf_segment_format){.record_bytes = record_bytes,
                               .packs = packs,
                               .use_avx2 = sf_use_avx2(job),
                               .use_pext = sf_use_pext(job) && !portable};
}

/* One word of each record. */
typedef struct word_column {
    uint64_t mask;
    unsigned bits;       /* that it is stored in */
    uint64_t runs[RUNS]; /* of a portable mask, from the lowest */
    unsigned shifts[RUNS];
} word_column;

IO_INLINE uint64_t lowest_run(uint64_t mask) {
    return mask & ~(mask + (mask & (0 - mask)));
}

IO_INLINE unsigned stored_bits(uint64_t mask) {
    return (unsigned)io_round_up((uint64_t)__builtin_popcountll(mask), BITS_STEP);
}

IO_INLINE word_column column_of(uint64_t mask, bool use_pext) {
    word_column column = {.mask = mask, .bits = stored_bits(mask)};
    for (unsigned i = 0, below = 0; !use_pext && i < RUNS && mask; mask ^= column.runs[i++]) {
        column.runs[i] = lowest_run(mask);
        column.shifts[i] = (unsigned)__builtin_ctzll(mask) - below;
        below += (unsigned)__builtin_popcountll(column.runs[i]);
    }
    return column;
}

/* Fills the gaps between a mask's runs, the narrowest first, until it is portable. */
IO_INLINE uint64_t with_few_runs(uint64_t mask) {
    for (unsigned width = 1; __builtin_popcountll(mask & ~(mask << 1)) > RUNS; width++) {
        uint64_t narrow_gaps = mask << 1 & ~mask & mask >> width;
        mask |= (narrow_gaps << width) - narrow_gaps;
    }
    return mask;
}

typedef uint64_t (*bit_mover)(const word_column *column, uint64_t word);

IO_INLINE uint64_t extract_runs(const word_column *column, uint64_t word) {
    return (word & column->runs[0]) >> column->shifts[0] |
           (word & column->runs[1]) >> column->shifts[1] |
           (word & column->runs[2]) >> column->shifts[2];
}

IO_INLINE uint64_t deposit_runs(const word_column *column, uint64_t bits) {
    return (bits << column->shifts[0] & column->runs[0]) |
           (bits << column->shifts[1] & column->runs[1]) |
           (bits << column->shifts[2] & column->runs[2]);
}

/* Finds the bits that vary, 32 bytes of the record at a time. */
IO_INLINE void find_masks(const uint8_t *records, size_t count, size_t record_bytes,
                          uint64_t *masks) {
    typedef uint64_t words __attribute__((vector_size(SF_RECORD_SLACK)));
    for (size_t at = 0; at < record_bytes; at += sizeof(words)) {
        words first;
        words varying = {0};
        memcpy(&first, records + at, sizeof first);
#pragma GCC unroll 4
        for (size_t i = 1; i < count; i++) {
            words other;
            memcpy(&other, records + i * record_bytes + at, sizeof other);
            varying |= first ^ other;
        }
        memcpy(masks + at / 8, &varying, sizeof varying);
    }
    masks[(record_bytes - 1) / 8] &= io_low_bits((unsigned)(record_bytes - 1) % 8 * 8 + 8);
}

IO_INLINE size_t column_bytes(uint64_t mask, size_t count) {
    return (count * stored_bits(mask) + 7) / 8;
}

/* Two words take whole bytes. The second starts `shift` bits into the pair's byte `middle`. */
IO_INLINE void pack_column(const word_column column, const uint8_t *word, size_t count,
                           size_t stride, uint8_t *to, bit_mover extract) {
    size_t middle = column.bits / 8;
    unsigned shift = column.bits % 8;
    const uint8_t *end = word + count / 2 * 2 * stride;
    if (shift == 0) {
#pragma GCC unroll 4
        for (; word != end; word += stride, to += middle)
            io_store64(to, extract(&column, io_load64(word)));
    }
#pragma GCC unroll 2
    for (; word != end; word += 2 * stride, to += 2 * middle + 1) {
        uint64_t first = extract(&column, io_load64(word));
        uint64_t second = extract(&column, io_load64(word + stride));
        io_store64(to, first);
        io_store64(to + middle, first >> 8 * middle | second << BITS_STEP);
    }
    if (count % 2)
        io_store64(to, extract(&column, io_load64(word)));
}

IO_INLINE void unpack_column(const word_column column, uint64_t first, const uint8_t *from,
                             size_t count, size_t stride, uint8_t *word, bit_mover deposit) {
    uint64_t shared = first & ~column.mask;
    size_t middle = column.bits / 8;
    unsigned shift = column.bits % 8;
    const uint8_t *end = word + count / 2 * 2 * stride;
    if (column.bits == 0) {
#pragma GCC unroll 4
        for (; word != end; word += stride)
            io_store64(word, shared);
    }
#pragma GCC unroll 2
    for (; word != end; word += 2 * stride, from += column.bits / 4) {
        io_store64(word, shared | deposit(&column, io_load64(from)));
        io_store64(word + stride, shared | deposit(&column, io_load64(from + middle) >> shift));
    }
    if (count % 2)
        io_store64(word, shared | deposit(&column, io_load64(from)));
}

/* After the header come the first record, the mask, and the columns from the last to the first.
 * That is the order in which they can be unpacked, since the last overruns its record. */
IO_INLINE uint8_t *pack(uint8_t *segment, size_t count, size_t record_bytes, bool use_pext,
                        bit_mover extract) {
    uint8_t *records = segment + SF_SEGMENT_HEADER;
    size_t words = io_div_up(record_bytes, 8);
    uint64_t masks[WIDEST_RECORD / 8];
    find_masks(records, count, record_bytes, masks);
    size_t bytes = 0;
    for (size_t word = 0; word < words; word++) {
        masks[word] = use_pext ? masks[word] : with_few_runs(masks[word]);
        bytes += column_bytes(masks[word], count);
    }
    if (2 * record_bytes + bytes >= count * record_bytes)
        return records + count * record_bytes;
    uint8_t packed[SF_SEGMENT_BYTES + sizeof(uint64_t)];
    uint8_t *to = packed;
    for (size_t word = words; word-- > 0; to += column_bytes(masks[word], count))
        if (masks[word])
            pack_column(column_of(masks[word], use_pext), records + 8 * word, count, record_bytes,
                        to, extract);
    io_store(segment, SF_SEGMENT_HEADER, count | PACKED);
    memcpy(records + record_bytes, masks, record_bytes);
    memcpy(records + 2 * record_bytes, packed, bytes);
    return records + 2 * record_bytes + bytes;
}

IO_INLINE const uint8_t *unpack(const uint8_t *first, size_t count, size_t record_bytes,
                                uint8_t *records, bool use_pext, bit_mover deposit) {
    const uint8_t *from = first + 2 * record_bytes;
    for (size_t word = io_div_up(record_bytes, 8); word-- > 0;) {
        uint64_t mask = io_load_fast(first + record_bytes + 8 * word,
                                     (unsigned)io_min(record_bytes - 8 * word, 8));
        unpack_column(column_of(mask, use_pext), io_load64(first + 8 * word), from, count,
                      record_bytes, records + 8 * word, deposit);
        from += column_bytes(mask, count);
    }
    return from;
}

/* The same code, compiled where it may use wider vectors and shifts by any register. */
SF_AVX2 static uint8_t *pack_avx2(uint8_t *segment, size_t count, size_t record_bytes) {
    return pack(segment, count, record_bytes, false, extract_runs);
}

SF_AVX2 static const uint8_t *unpack_avx2(const uint8_t *first, size_t count, size_t record_bytes,
                                          uint8_t *records) {
    return unpack(first, count, record_bytes, records, false, deposit_runs);
}

#if SF_HAVE_AVX2
SF_AVX2 IO_INLINE uint64_t extract_any(const word_column *column, uint64_t word) {
    return _pext_u64(word, column->mask);
}

SF_AVX2 IO_INLINE uint64_t deposit_any(const word_column *column, uint64_t bits) {
    return _pdep_u64(bits, column->mask);
}

SF_AVX2 static uint8_t *pack_pext(uint8_t *segment, size_t count, size_t record_bytes) {
    return pack(segment, count, record_bytes, true, extract_any);
}

SF_AVX2 static const uint8_t *unpack_pext(const uint8_t *first, size_t count, size_t record_bytes,
                                          uint8_t *records) {
    return unpack(first, count, record_bytes, records, true, deposit_any);
}
#endif

uint8_t *sf_segment_pack(const sf_segment_format *format, uint8_t *segment, size_t count) {
    io_store(segment, SF_SEGMENT_HEADER, count);
    if (!format->packs || format->record_bytes > WIDEST_RECORD)
        return segment + SF_SEGMENT_HEADER + count * format->record_bytes;
#if SF_HAVE_AVX2
    if (format->use_pext)
        return pack_pext(segment, count, format->record_bytes);
#endif
    if (format->use_avx2)
        return pack_avx2(segment, count, format->record_bytes);
    return pack(segment, count, format->record_bytes, false, extract_runs);
}

static const uint8_t *unpack_in_tier(const sf_segment_format *format, const uint8_t *first,
                                     size_t count, uint8_t *records) {
#if SF_HAVE_AVX2
    if (format->use_pext)
        return unpack_pext(first, count, format->record_bytes, records);
#endif
    if (format->use_avx2)
        return unpack_avx2(first, count, format->record_bytes, records);
    return unpack(first, count, format->record_bytes, records, false, deposit_runs);
}

const uint8_t *sf_segment_unpack(const sf_segment_format *format, const uint8_t **segment,
                                 uint8_t *room, size_t *count) {
    uint64_t header = io_load(*segment, SF_SEGMENT_HEADER);
    const uint8_t *first = *segment + SF_SEGMENT_HEADER;
    *count = header % PACKED;
    if (header & PACKED) {
        *segment = unpack_in_tier(format, first, *count, room);
        return room;
    }
    *segment = first + *count * format->record_bytes;
    return first;
}
