#include "io/stream.h"
#include "io/window.h"
#include "rig.h"

#include <stdlib.h>

TestSuite(ints, .init = rig_set_up, .fini = rig_tear_down);

Test(ints, are_little_endian_and_touch_only_their_width) {
    for (unsigned width = 1; width <= 8; width++) {
        uint8_t bytes[16];
        memset(bytes, 0xee, sizeof bytes);
        io_store(bytes + 3, width, 0x8887868584838281);
        for (unsigned i = 0; i < sizeof bytes; i++)
            cr_assert_eq(bytes[i], i >= 3 && i < 3 + width ? 0x81 + i - 3 : 0xee);
        uint64_t kept = 0x8887868584838281U << (64 - 8 * width) >> (64 - 8 * width);
        cr_assert_eq(io_load(bytes + 3, width), kept);
        cr_assert_eq(io_load_fast(bytes + 3, width), kept);
    }
}

Test(ints, sizes_and_alignment_at_their_edges) {
    cr_assert_eq(io_bits_for(0), 1);
    cr_assert_eq(io_bits_for(UINT64_MAX), 64);
    cr_assert_eq(io_bytes_for(UINT32_MAX), 4);
    cr_assert_eq(io_bytes_for(UINT32_MAX + 1ULL), 5);
    cr_assert_eq(io_div_up(0, 7), 0);
    cr_assert_eq(io_div_up(UINT64_MAX, 2), 1ULL << 63);
    cr_assert_eq(io_align_up((1ULL << 40) + 1), (1ULL << 40) + IO_ALIGN);
    cr_assert_eq(io_align_down((1ULL << 40) - 1), (1ULL << 40) - IO_ALIGN);
}

enum { ENTRIES = 30000 };
#define FIRST_ENTRY ((UINT64_C(1) << 32) - ENTRIES / 2)

static uint64_t entry_value(uint64_t index, unsigned width) {
    return index * 0x0100000000000101 & io_low_bits(8 * width);
}

static void expect_entry(const uint8_t *at, uint64_t index, unsigned width) {
    if (!at || io_load(at, width) != entry_value(index, width))
        cr_assert_fail("entry %lu of width %u is wrong: %s", index, width, rig.message);
}

static void write_entries(unsigned width, uint8_t *buffer) {
    io_writer writer;
    rig_open(IO_CREATE);
    cr_assert(io_file_resize(&rig.file, (FIRST_ENTRY + ENTRIES) * width), "%s", rig.message);
    io_writer_open(&writer, &rig.queue, &rig.file, FIRST_ENTRY * width, buffer, IO_STREAM_LEAST);
    for (uint64_t index = FIRST_ENTRY; index < FIRST_ENTRY + ENTRIES; index++)
        io_writer_put(&writer, width, entry_value(index, width));
    cr_assert(io_writer_close(&writer), "%s", rig.message);
}

static void expect_entries(unsigned width, uint8_t *buffer) {
    io_reader reader;
    io_window window = {0};
    uint64_t offset = FIRST_ENTRY * width;
    rig_open(IO_READ);
    cr_assert_eq(rig.file.size, offset + ENTRIES * width);
    const uint8_t *mapped = io_window_map(&window, &rig.file, offset, ENTRIES * width, IO_SCAN);
    cr_assert_not_null(mapped, "%s", rig.message);
    io_reader_open(&reader, &rig.queue, &rig.file, offset, ENTRIES * width, buffer,
                   IO_STREAM_LEAST);
    for (uint64_t i = 0; i < ENTRIES; i++) {
        expect_entry(io_reader_take(&reader, width), FIRST_ENTRY + i, width);
        expect_entry(mapped + i * width, FIRST_ENTRY + i, width);
    }
    io_reader_close(&reader);
    io_window_close(&window);
    cr_assert(io_read_small(&rig.file, buffer, width, rig.file.size - width));
    expect_entry(buffer, FIRST_ENTRY + ENTRIES - 1, width);
    /* An offset cut to 32 bits would have landed here. */
    cr_assert(io_read_small(&rig.file, buffer, 8, (uint32_t)(rig.file.size - 8)));
    cr_assert_eq(io_load64(buffer), 0);
}

Test(ints, arrays_go_past_2_to_the_32_entries) {
    static const unsigned widths[] = {4, 5, 8};
    uint8_t *buffer = aligned_buffer(IO_STREAM_LEAST);
    for (unsigned i = 0; i < 3 * RIG_BACKENDS; i++) {
        rig_use(i % RIG_BACKENDS);
        write_entries(widths[i / RIG_BACKENDS], buffer);
        expect_entries(widths[i / RIG_BACKENDS], buffer);
    }
    free(buffer);
}
