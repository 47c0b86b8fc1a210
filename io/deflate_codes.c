#include "io/deflate_codes.h"

enum {
    END_OF_BLOCK = 256,
    LENGTH_SYMBOLS = 286,
    DISTANCE_SYMBOLS = 30,
    PRECODE_SYMBOLS = 19, /* the precode is the code in which a header gives the codes' lengths */
    LONGEST_PRECODE = 7,
    COUNTS_BITS = 14, /* of the three counts with which a header begins */
};

typedef uint32_t (*meaning_fn)(unsigned symbol);

static uint32_t plain_meaning(unsigned symbol) {
    return symbol << 16;
}

static uint32_t length_meaning(unsigned symbol) {
    if (symbol <= END_OF_BLOCK)
        return symbol < END_OF_BLOCK ? symbol << 16 | IO_CODE_LITERAL : IO_CODE_END;
    if (symbol >= LENGTH_SYMBOLS - 1)
        return symbol < LENGTH_SYMBOLS ? 258U << 16 : IO_CODE_INVALID;
    unsigned step = symbol - (END_OF_BLOCK + 1);
    unsigned extra = step < 4 ? 0 : step / 4 - 1;
    return (3 + (step < 4 ? step : (4 + step % 4) << extra)) << 16 | extra;
}

static uint32_t distance_meaning(unsigned symbol) {
    if (symbol >= DISTANCE_SYMBOLS)
        return IO_CODE_INVALID;
    unsigned extra = symbol < 2 ? 0 : symbol / 2 - 1;
    return (1 + (symbol < 2 ? symbol : (2 + symbol % 2) << extra)) << 16 | extra;
}

/* Codes stand in the stream with their highest bit first, so a table counts them backwards. */
static unsigned next_reversed(unsigned reversed, unsigned length) {
    unsigned bit = 1U << (length - 1);
    for (; reversed & bit; bit >>= 1)
        reversed ^= bit;
    return reversed | bit;
}

/* The lengths must not ask for more codes than there are. */
static void make_code(io_code *code, unsigned table_bits, const uint8_t *lengths, unsigned symbols,
                      meaning_fn meaning) {
    unsigned starts[IO_LONGEST_CODE + 1] = {0};
    memset(code->counts, 0, sizeof code->counts);
    for (unsigned symbol = 0; symbol < symbols; symbol++)
        code->counts[lengths[symbol]]++;
    for (unsigned length = 1; length < IO_LONGEST_CODE; length++)
        starts[length + 1] = starts[length] + code->counts[length];
    for (unsigned symbol = 0; symbol < symbols; symbol++)
        if (lengths[symbol] > 0)
            code->sorted[starts[lengths[symbol]]++] = meaning(symbol) + lengths[symbol] * 0x101U;

    /* The table for one more bit is the last one twice, and the codes of the new length. */
    const uint32_t *next = code->sorted;
    unsigned reversed = 0;
    code->table[0] = IO_CODE_LONG;
    for (unsigned length = 1; length <= table_bits; length++) {
        size_t half = (size_t)1 << (length - 1);
        memcpy(code->table + half, code->table, half * sizeof *code->table);
        for (unsigned i = 0; i < code->counts[length]; i++) {
            code->table[reversed] = *next++;
            reversed = next_reversed(reversed, length);
        }
    }
}

uint32_t io_code_find_long(const io_code *code, uint64_t bits) {
    const uint32_t *first = code->sorted;
    uint64_t place = 0; /* among the bit strings of this length that start with no shorter code */
    for (unsigned length = 1; length <= IO_LONGEST_CODE; length++, bits >>= 1) {
        place = 2 * place + (bits & 1);
        if (place < code->counts[length])
            return first[place];
        place -= code->counts[length];
        first += code->counts[length];
    }
    return IO_CODE_INVALID;
}

typedef struct code_lengths {
    uint8_t of[IO_MOST_CODES + 32]; /* of the literals and lengths, and then of the distances */
    unsigned lengths, distances;
} code_lengths;

static void make_codes(io_block_codes *codes, const code_lengths *all) {
    make_code(&codes->lengths, IO_LENGTH_TABLE_BITS, all->of, all->lengths, length_meaning);
    make_code(&codes->distances, IO_DISTANCE_TABLE_BITS, all->of + all->lengths, all->distances,
              distance_meaning);
}

void io_codes_set_fixed(io_block_codes *codes) {
    code_lengths all = {.lengths = IO_MOST_CODES, .distances = 32};
    memset(all.of, 8, IO_MOST_CODES);
    memset(all.of + 144, 9, 256 - 144);
    memset(all.of + 256, 7, 280 - 256);
    memset(all.of + IO_MOST_CODES, 5, 32);
    make_codes(codes, &all);
}

/* The share of all bit strings that a code of 1 to 7 bits takes, for three lengths at once. */
#define SHARE(length) (128 >> (length))
#define SHARES_1(sum)                                                              \
    (sum), (sum) + SHARE(1), (sum) + SHARE(2), (sum) + SHARE(3), (sum) + SHARE(4), \
        (sum) + SHARE(5), (sum) + SHARE(6), (sum) + SHARE(7)
#define SHARES_2(sum)                                                                       \
    SHARES_1(sum), SHARES_1((sum) + SHARE(1)), SHARES_1((sum) + SHARE(2)),                  \
        SHARES_1((sum) + SHARE(3)), SHARES_1((sum) + SHARE(4)), SHARES_1((sum) + SHARE(5)), \
        SHARES_1((sum) + SHARE(6)), SHARES_1((sum) + SHARE(7))
static const uint8_t SHARES[512] = {SHARES_2(0),        SHARES_2(SHARE(1)), SHARES_2(SHARE(2)),
                                    SHARES_2(SHARE(3)), SHARES_2(SHARE(4)), SHARES_2(SHARE(5)),
                                    SHARES_2(SHARE(6)), SHARES_2(SHARE(7))};

IO_INLINE unsigned precode_count(const uint8_t *data, uint64_t header) {
    return 4 + (io_bits_at(data, header + 10) & 15);
}

IO_INLINE uint64_t precode_lengths(const uint8_t *data, uint64_t header) {
    return io_bits_at(data, header + COUNTS_BITS) &
           (((uint64_t)1 << 3 * precode_count(data, header)) - 1);
}

IO_INLINE bool precode_is_complete(const uint8_t *data, uint64_t header) {
    uint64_t lengths = precode_lengths(data, header);
    unsigned sum = 0;
#pragma GCC unroll 7
    for (unsigned shift = 0; shift < 63; shift += 9)
        sum += SHARES[lengths >> shift & 511];
    return sum == 1 << LONGEST_PRECODE;
}

static void read_precode(io_code *precode, const uint8_t *data, uint64_t *bit) {
    static const uint8_t order[PRECODE_SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                   11, 4,  12, 3, 13, 2, 14, 1, 15};
    uint8_t lengths[PRECODE_SYMBOLS];
    uint64_t listed = precode_lengths(data, *bit);
    for (unsigned i = 0; i < PRECODE_SYMBOLS; i++)
        lengths[order[i]] = listed >> 3 * i & 7;
    make_code(precode, LONGEST_PRECODE, lengths, PRECODE_SYMBOLS, plain_meaning);
    *bit += COUNTS_BITS + 3 * precode_count(data, *bit);
}

/* As in zlib, a code must use up all bit strings, unless it has no more than one, of one bit. */
static bool is_valid(const uint8_t *lengths, unsigned symbols) {
    uint32_t taken = 0;
    unsigned bits = 0;
    for (unsigned symbol = 0; symbol < symbols; symbol++) {
        taken += (1U << IO_LONGEST_CODE >> lengths[symbol]) % (1U << IO_LONGEST_CODE);
        bits += lengths[symbol];
    }
    return taken == 1U << IO_LONGEST_CODE || bits <= 1;
}

static bool read_lengths(code_lengths *all, const uint8_t *data, uint64_t *bit) {
    static const uint8_t extra_bits[] = {2, 3, 7};
    static const uint8_t least_run[] = {3, 3, 11};
    io_code precode;
    all->lengths = END_OF_BLOCK + 1 + (io_bits_at(data, *bit) & 31);
    all->distances = 1 + (io_bits_at(data, *bit + 5) & 31);
    if (all->lengths > LENGTH_SYMBOLS || all->distances > DISTANCE_SYMBOLS ||
        !precode_is_complete(data, *bit))
        return false;
    read_precode(&precode, data, bit);
    memset(all->of, 0, sizeof all->of);
    uint64_t taken = 0; /* by both codes; it ends a false start early */
    for (unsigned done = 0, total = all->lengths + all->distances, run; done < total; done += run) {
        uint32_t entry = precode.table[io_bits_at(data, *bit) % (1 << LONGEST_PRECODE)];
        unsigned length = entry >> 16;
        *bit += (uint8_t)entry;
        run = 1;
        if (length > IO_LONGEST_CODE) {
            unsigned kind = length - (IO_LONGEST_CODE + 1);
            run = least_run[kind] + (unsigned)(io_bits_at(data, *bit) % (1U << extra_bits[kind]));
            *bit += extra_bits[kind];
            if ((kind == 0 && done == 0) || run > total - done)
                return false;
            length = kind == 0 ? all->of[done - 1] : 0;
        }
        taken += length ? run << (IO_LONGEST_CODE - length) : 0;
        if (taken > 2 << IO_LONGEST_CODE)
            return false;
        memset(all->of + done, (int)length, run);
    }
    return all->of[END_OF_BLOCK] > 0 && is_valid(all->of, all->lengths) &&
           is_valid(all->of + all->lengths, all->distances);
}

bool io_codes_read(io_block_codes *codes, const uint8_t *data, uint64_t *bit) {
    code_lengths all;
    if (!read_lengths(&all, data, bit))
        return false;
    make_codes(codes, &all);
    return true;
}

uint64_t io_find_dynamic_block(const uint8_t *data, size_t bytes) {
    enum { STEP = 6 };
    for (size_t at = 0; at < bytes; at += STEP) {
        /* The bits that are followed by the right type, and by two counts below 30. */
        uint64_t word = io_load64(data + at);
        uint64_t four_ones = word & word >> 1 & word >> 2 & word >> 3;
        uint64_t starts = ~word & ~word >> 1 & word >> 2 & ~(four_ones >> 4) & ~(four_ones >> 9);
        for (starts &= io_low_bits(8 * (unsigned)io_min(STEP, bytes - at)); starts;
             starts &= starts - 1) {
            uint64_t start = 8 * at + (unsigned)__builtin_ctzll(starts);
            code_lengths all;
            if (precode_is_complete(data, start + 3) &&
                read_lengths(&all, data, &(uint64_t){start + 3}))
                return start;
        }
    }
    return UINT64_MAX;
}
