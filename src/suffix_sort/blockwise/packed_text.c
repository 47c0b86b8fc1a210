#include "suffix_sort/blockwise/packed_text.h"

#include "io/stream.h"
#include "runtime/parallel.h"

/* So many symbols fill whole bytes, whatever their bits. */
enum { GROUP = 8 };

/* A comparison that starts in the padding reads a window, and then a key. */
enum { OVERRUN_BYTES = 2 * SF_WINDOW_BYTES };

typedef struct packer {
    sf_job *job;
    io_file *file;
    sf_alphabet alphabet;
    uint8_t *bits;
    uint64_t length, tasks;
    size_t stream_bytes;
} packer;

IO_INLINE uint64_t pack_group(const uint8_t *code_of, unsigned bits, const uint8_t *bytes,
                              size_t count) {
    uint64_t word = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        word = word << bits | code_of[bytes[i]];
    return __builtin_bswap64(word << (64 - count * bits));
}

/* The last groups are stored exactly, since the bytes after them may be another task's. */
static void pack(const sf_alphabet *alphabet, const uint8_t *bytes, size_t count, uint8_t *out) {
    unsigned bits = alphabet->bits;
    size_t at = 0;
    for (; at + GROUP * sizeof(uint64_t) <= count; at += GROUP, out += bits)
        io_store64(out, pack_group(alphabet->code_of, bits, bytes + at, GROUP));
    for (; at < count; at += GROUP, out += bits)
        io_store(out, bits,
                 pack_group(alphabet->code_of, bits, bytes + at, io_min(GROUP, count - at)));
}

static bool pack_part(void *state, int worker, uint64_t task, uint8_t *buffer) {
    const packer *self = state;
    sf_range groups = sf_part(io_div_up(self->length, GROUP), task, self->tasks);
    uint64_t end = io_min(groups.to * GROUP, self->length);
    uint64_t at = io_min(groups.from * GROUP, end);
    size_t piece = io_stream_piece(self->stream_bytes) / GROUP * GROUP;
    io_reader reader;
    io_reader_open(&reader, &self->job->queues[worker], self->file, at, end - at, buffer,
                   self->stream_bytes);
    while (at < end) {
        size_t count = io_min(piece, end - at);
        const uint8_t *bytes = io_reader_take(&reader, count);
        if (!bytes || !sf_advance(self->job, count))
            break;
        pack(&self->alphabet, bytes, count, self->bits + at / GROUP * self->alphabet.bits);
        at += count;
    }
    io_reader_close(&reader);
    return at == end;
}

uint64_t sf_packed_text_bytes(uint64_t length, unsigned symbol_bits, unsigned padding) {
    return 256 + io_div_up(length + padding, GROUP) * symbol_bits + OVERRUN_BYTES;
}

bool sf_packed_text_load(sf_packed_text *text, sf_job *job, const sf_arrays *arrays,
                         unsigned padding, size_t stream_bytes) {
    packer self = {.job = job,
                   .file = arrays->text,
                   .alphabet = sf_alphabet_of(job, arrays),
                   .length = arrays->length,
                   .tasks = sf_task_count(job, arrays->length),
                   .stream_bytes = stream_bytes};
    unsigned bits = self.alphabet.bits;
    size_t bytes = sf_packed_text_bytes(arrays->length, bits, padding);
    uint8_t *memory = sf_alloc(job, bytes);
    if (!memory)
        return false;
    memcpy(memory, self.alphabet.byte_of, 256);
    self.bits = memory + 256;
    uint8_t *end = self.bits + arrays->length / GROUP * bits;
    memset(end, 0, (size_t)(memory + bytes - end));
    *text = sf_with_symbol_bits(
        (sf_packed_text){.bits = self.bits, .byte_of = memory, .length = arrays->length}, bits);
    return sf_parallel_buffered(job, (sf_range){0, self.tasks}, stream_bytes, pack_part, &self);
}
