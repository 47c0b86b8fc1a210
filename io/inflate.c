#include "io/inflate.h"

/* Of a member's header (RFC 1952). */
enum { FIXED_BYTES = 10, FLAGS_AT = 3, TAG_AT = 12 };
enum { IS_TEXT = 1, HAS_EXTRA = 4, HAS_NAME = 8, HAS_COMMENT = 16 };

enum { STORED_BLOCK, FIXED_BLOCK, DYNAMIC_BLOCK };

/* Past the stop, a part needs only the rest of a block. */
enum { LATER_READ = 32 << 10 };

bool io_is_bgzf(const uint8_t *head, size_t bytes) {
    return bytes >= TAG_AT + 2 && memcmp(head, "\x1f\x8b\x08\x04", 4) == 0 &&
           memcmp(head + TAG_AT, "BC", 2) == 0;
}

static uint64_t input_end(const io_inflater *self) {
    return self->input_from + self->input_bytes;
}

static bool has_the_rest(const io_inflater *self) {
    return input_end(self) == self->source.stamp.size;
}

/* Afterwards the input has the next IO_INFLATE_SLACK bytes, or all that are left. */
static bool load(io_inflater *self) {
    uint64_t from = self->bit / 8;
    uint64_t size = self->source.stamp.size;
    size_t got = 0;
    if (self->bit > 8 * size)
        return false;
    if (from >= self->input_from && io_min(from + IO_INFLATE_SLACK, size) <= input_end(self))
        return true;
    uint64_t to = io_min(io_max(from, self->stop) + LATER_READ, from + self->input_room);
    io_source_select(&self->source, from, io_min(to, size));
    bool ok = io_source_read(&self->source, self->input, self->input_room, &got);
    memset(self->input + got, 0, IO_INFLATE_SLACK);
    self->input_from = from;
    self->input_bytes = got;
    return ok;
}

static const uint8_t *next_byte(const io_inflater *self) {
    return self->input + (self->bit / 8 - self->input_from);
}

static size_t bytes_left(const io_inflater *self) {
    return input_end(self) - self->bit / 8;
}

void io_inflate_start(io_inflater *self, uint64_t bit, uint64_t stop) {
    self->bit = bit;
    self->stop = stop;
    self->in_bgzf_member = false;
    self->state = self->is_bgzf || bit == 0 ? IO_AT_MEMBER : IO_AT_BLOCK;
}

static uint64_t find_bgzf_member(const uint8_t *data, size_t bytes) {
    for (const uint8_t *at = data; (at = memchr(at, 0x1f, bytes - (size_t)(at - data))); at++)
        if (io_is_bgzf(at, IO_INFLATE_SLACK))
            return 8 * (uint64_t)(at - data);
    return UINT64_MAX;
}

bool io_inflate_search(io_inflater *self, uint64_t from, uint64_t stop) {
    for (size_t bytes; from < stop; from += bytes) {
        io_inflate_start(self, 8 * from, stop);
        if (!load(self))
            return false;
        bytes =
            io_min(stop - from, bytes_left(self) - (has_the_rest(self) ? 0 : IO_INFLATE_SLACK - 1));
        uint64_t found =
            (self->is_bgzf ? find_bgzf_member : io_find_dynamic_block)(next_byte(self), bytes);
        if (found != UINT64_MAX) {
            io_inflate_start(self, 8 * from + found, stop);
            return true;
        }
    }
    return false;
}

static io_inflate_end read_member_header(io_inflater *self) {
    const uint8_t *header = next_byte(self);
    size_t left = bytes_left(self);
    if (left == 0)
        return IO_INFLATE_ENDED;
    if (self->is_bgzf && self->bit >= 8 * self->stop)
        return IO_INFLATE_STOPPED;
    unsigned flags = header[FLAGS_AT];
    if (memcmp(header, "\x1f\x8b\x08", 3) != 0 ||
        flags & ~(unsigned)(IS_TEXT | HAS_EXTRA | HAS_NAME | HAS_COMMENT))
        return IO_INFLATE_GAVE_UP;
    size_t bytes = FIXED_BYTES + (flags & HAS_EXTRA ? 2 + io_load(header + FIXED_BYTES, 2) : 0);
    for (unsigned string = HAS_NAME; string <= HAS_COMMENT; string *= 2)
        if (flags & string && bytes < left)
            bytes += strnlen((const char *)header + bytes, left - bytes) + 1;
    if (bytes >= left)
        return IO_INFLATE_GAVE_UP;
    self->in_bgzf_member = io_is_bgzf(header, bytes);
    self->bit += 8 * bytes;
    self->state = IO_AT_BLOCK;
    return IO_INFLATE_GOES_ON;
}

static io_inflate_end read_trailer(io_inflater *self) {
    if (self->member_count == IO_MOST_MEMBERS)
        return IO_INFLATE_FULL;
    self->bit = io_round_up(self->bit, 8);
    const uint8_t *trailer = next_byte(self);
    io_member_end member = {self->count, (uint32_t)io_load(trailer, 4),
                            (uint32_t)io_load(trailer + 4, 4)};
    self->members[self->member_count++] = member;
    self->bit += 64;
    self->state = IO_AT_MEMBER;
    bool lacks_end_block =
        self->in_bgzf_member && member.size > 0 && self->bit == 8 * self->source.stamp.size;
    return lacks_end_block ? IO_INFLATE_GAVE_UP : IO_INFLATE_GOES_ON;
}

static io_inflate_end read_block_header(io_inflater *self) {
    const uint8_t *data = next_byte(self);
    uint64_t bit = self->bit % 8;
    unsigned type = io_bits_at(data, bit + 1) & 3;
    self->last_block = io_bits_at(data, bit) & 1;
    if (!self->is_bgzf && type == DYNAMIC_BLOCK && !self->last_block && self->bit >= 8 * self->stop)
        return IO_INFLATE_STOPPED;
    bit += 3;
    self->state = type == STORED_BLOCK ? IO_IN_STORED : IO_IN_CODED;
    if (type == STORED_BLOCK) {
        const uint8_t *lengths = data + io_div_up(bit, 8);
        self->stored_bytes = io_load(lengths, 2);
        if (self->stored_bytes + io_load(lengths + 2, 2) != UINT16_MAX)
            return IO_INFLATE_GAVE_UP;
        bit = io_round_up(bit, 8) + 32;
    } else if (type == FIXED_BLOCK) {
        io_codes_set_fixed(&self->codes);
    } else if (type != DYNAMIC_BLOCK || !io_codes_read(&self->codes, data, &bit)) {
        return IO_INFLATE_GAVE_UP;
    }
    self->bit += bit - self->bit % 8;
    return IO_INFLATE_GOES_ON;
}

static void end_block(io_inflater *self) {
    self->state = self->last_block ? IO_AT_TRAILER : IO_AT_BLOCK;
}

static io_inflate_end copy_stored(io_inflater *self) {
    const uint8_t *in = next_byte(self);
    uint16_t *out = self->output + self->count;
    size_t bytes =
        io_min(io_min(self->stored_bytes, bytes_left(self)), self->output_room - self->count);
    for (size_t i = 0; i < bytes; i++)
        out[i] = in[i];
    self->count += bytes;
    self->bit += 8 * bytes;
    self->stored_bytes -= bytes;
    if (self->stored_bytes == 0)
        end_block(self);
    return bytes > 0 || self->stored_bytes == 0 ? IO_INFLATE_GOES_ON : IO_INFLATE_GAVE_UP;
}

/* Most matches are short, and take no branch on their length. */
IO_INLINE void copy_match(uint16_t *out, size_t distance, size_t length) {
    enum { STEP = 8 };
    const uint16_t *from = out - distance;
    if (__builtin_expect(distance < STEP, 0)) {
        for (size_t i = 0; i < length; i++)
            out[i] = from[i];
        return;
    }
    size_t done = 0;
    do {
        memcpy(out + done, from + done, STEP * sizeof *out);
        memcpy(out + done + STEP, from + done + STEP, STEP * sizeof *out);
        done += 2 * (size_t)STEP;
    } while (done < length);
}

/* The next `count` bits of the input lie in `bits`, and those after them begin at `next`. */
typedef struct bit_reader {
    const uint8_t *next;
    uint64_t bits;
    unsigned count;
} bit_reader;

/* Leaves 56 bits or more, and a whole match takes 48 at most. */
IO_INLINE void top_up(bit_reader *in) {
    in->bits |= io_load64(in->next) << in->count;
    in->next += (63 - in->count) / 8;
    in->count |= 56;
}

IO_INLINE void drop(bit_reader *in, unsigned bits) {
    in->bits >>= bits & 63;
    in->count -= bits;
}

/* Takes a code and its extra bits, and returns the number that they give. */
IO_INLINE size_t take_number(bit_reader *in, uint32_t entry) {
    uint64_t bits = in->bits;
    drop(in, (uint8_t)entry);
    return (entry >> 16) + ((bits & (((uint64_t)1 << (entry & 63)) - 1)) >> (entry >> 8 & 63));
}

static io_inflate_end decode(io_inflater *self) {
    const io_block_codes *codes = &self->codes;
    const uint8_t *in_end = self->input + self->input_bytes;
    uint16_t *out = self->output + self->count;
    const uint16_t *out_end = self->output + self->output_room;
    io_inflate_end end = IO_INFLATE_GOES_ON;
    bit_reader in = {next_byte(self), 0, 0};
    top_up(&in);
    drop(&in, self->bit % 8);
    /* It may run past the end of the file, for load to notice, but not past that of the input. */
    in_end += has_the_rest(self) ? 16 : -16;
    while (in.next < in_end && out < out_end) {
        top_up(&in);
        uint32_t entry = codes->lengths.table[in.bits % (1 << IO_LENGTH_TABLE_BITS)];
        if (__builtin_expect(entry & (IO_CODE_LONG | IO_CODE_END | IO_CODE_INVALID), 0)) {
            entry = io_code_find_long(&codes->lengths, in.bits);
            if (entry & (IO_CODE_END | IO_CODE_INVALID)) {
                end = entry & IO_CODE_END ? IO_INFLATE_GOES_ON : IO_INFLATE_GAVE_UP;
                drop(&in, (uint8_t)entry);
                end_block(self);
                break;
            }
        }
        if (entry & IO_CODE_LITERAL) {
            drop(&in, (uint8_t)entry);
            *out++ = (uint16_t)(entry >> 16);
            continue;
        }
        size_t length = take_number(&in, entry);
        entry = codes->distances.table[in.bits % (1 << IO_DISTANCE_TABLE_BITS)];
        if (__builtin_expect(entry & (IO_CODE_LONG | IO_CODE_INVALID), 0) &&
            (entry = io_code_find_long(&codes->distances, in.bits)) & IO_CODE_INVALID)
            return IO_INFLATE_GAVE_UP;
        copy_match(out, take_number(&in, entry), length);
        out += length;
    }
    self->bit = 8 * (self->input_from + (uint64_t)(in.next - self->input)) - in.count;
    self->count = (size_t)(out - self->output);
    return end;
}

static io_inflate_end step(io_inflater *self) {
    if (self->count >= self->output_room)
        return IO_INFLATE_FULL;
    if (!load(self))
        return IO_INFLATE_GAVE_UP;
    switch (self->state) {
    case IO_AT_MEMBER:
        return read_member_header(self);
    case IO_AT_BLOCK:
        return read_block_header(self);
    case IO_IN_STORED:
        return copy_stored(self);
    case IO_IN_CODED:
        return decode(self);
    default:
        return read_trailer(self);
    }
}

io_inflate_end io_inflate_next(io_inflater *self) {
    uint16_t *window = self->output - IO_WINDOW;
    for (unsigned i = 0; i < IO_WINDOW; i++)
        window[i] = (uint16_t)(256 + i);
    self->count = self->member_count = 0;
    io_inflate_end end;
    while ((end = step(self)) == IO_INFLATE_GOES_ON) {
    }
    return end;
}

static void look_up(const uint16_t *from, size_t count, const io_byte_values *values, uint8_t *to) {
    size_t at = 0;
    for (; at + 8 <= count; at += 8) {
        uint64_t word = 0;
#pragma GCC unroll 8
        for (unsigned i = 0; i < 8; i++)
            word |= (uint64_t)values->bytes[from[at + i]] << 8 * i;
        io_store64(to + at, word);
    }
    for (size_t i = 0; i < count % 8; i++)
        to[at + i] = values->bytes[from[at + i]];
}

void io_inflate_slide(const io_inflater *self, uint8_t window[IO_WINDOW], io_byte_values *values) {
    for (unsigned byte = 0; byte < 256; byte++)
        values->bytes[byte] = (uint8_t)byte;
    memcpy(values->bytes + 256, window, IO_WINDOW);
    look_up(self->output + self->count - IO_WINDOW, IO_WINDOW, values, window);
}

void io_inflate_resolve(const io_inflater *self, const io_byte_values *values, uint8_t *bytes) {
    look_up(self->output, self->count, values, bytes);
}
