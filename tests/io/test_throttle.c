/* The clock is the test's own: only a sleep moves it. */
#include "io/source.h"
#include "io/window.h"
#include "rig.h"

#include <stdlib.h>

#define MILLISECOND ((uint64_t)1000 * 1000)
#define START (5000 * MILLISECOND)

/* A block takes 10 ms. */
enum { BLOCK = 16 * 4096, BLOCKS = 40 };

static uint64_t time_now, gives_up_at;

static uint64_t read_time(void) {
    return time_now;
}

static void pass_time(uint64_t span) {
    time_now += span;
}

static bool keep_waiting(void *owner) {
    (void)owner;
    return time_now < gives_up_at;
}

static bool go_on(void *owner, uint64_t bytes) {
    (void)owner, (void)bytes;
    return true;
}

static void limit(void) {
    static const io_clock clock = {read_time, pass_time};
    rig.io.throttle = (io_throttle){(uint64_t)100 * BLOCK, &clock, keep_waiting, NULL, 0};
    time_now = START;
    gives_up_at = UINT64_MAX;
}

static void expect_time(uint64_t milliseconds) {
    cr_assert_eq(time_now - START, milliseconds * MILLISECOND, "%lu ns, not %lu ms",
                 time_now - START, milliseconds);
}

TestSuite(throttle, .init = rig_set_up, .fini = rig_tear_down);

Test(throttle, every_kind_of_transfer_takes_its_time) {
    uint8_t *buffer = aligned_buffer(io_read_room(BLOCK));
    for (unsigned way = 0; way < RIG_WAYS; way++) {
        rig_use(way);
        free(rig_open_random(BLOCK));
        limit();
        cr_assert(io_read(&rig.queue, &rig.file, buffer, BLOCK, 0));
        expect_time(10);
        cr_assert(io_read_small(&rig.file, buffer, BLOCK / 2, 0));
        expect_time(15);
        io_window window = {0};
        cr_assert(io_window_map(&window, &rig.file, 0, BLOCK, IO_SCAN));
        io_window_close(&window);
        expect_time(25);
        io_source source;
        size_t got;
        cr_assert(io_source_open(&source, &rig.io, "data", go_on) &&
                  io_source_read(&source, buffer, BLOCK, &got));
        io_source_close(&source);
        expect_time(35);
        rig_open(IO_CREATE);
        cr_assert(io_write(&rig.queue, &rig.file, buffer, BLOCK, 0));
        expect_time(45);
    }
    free(buffer);
}

Test(throttle, work_overlaps_a_transfer_but_idle_time_is_not_saved_up) {
    uint8_t *buffer = aligned_buffer(io_read_room(BLOCK));
    io_ticket ticket = {0};
    free(rig_open_random(BLOCK));
    limit();
    io_queue_read(&rig.queue, &ticket, &rig.file, buffer, BLOCK, 0);
    expect_time(0);
    pass_time(7 * MILLISECOND);
    cr_assert(io_queue_wait(&rig.queue, &ticket));
    expect_time(10);
    pass_time(990 * MILLISECOND);
    cr_assert(io_read(&rig.queue, &rig.file, buffer, BLOCK, 0));
    expect_time(1010);
    free(buffer);
}

Test(throttle, transfers_in_flight_run_only_a_little_ahead) {
    limit();
    for (uint64_t block = 0; block < BLOCKS; block++) {
        cr_assert_eq(io_throttle_book(&rig.io.throttle, BLOCK),
                     START + (block + 1) * 10 * MILLISECOND);
        expect_time(io_max(10 * block, 100) - 100);
    }
}

Test(throttle, small_transfers_add_up) {
    limit();
    for (int i = 0; i < BLOCK; i++)
        io_throttle_pass(&rig.io.throttle, 100);
    cr_assert(time_now - START > 999 * MILLISECOND && time_now - START <= 1000 * MILLISECOND);
}

Test(throttle, a_long_wait_can_be_cancelled) {
    limit();
    gives_up_at = START + 250 * MILLISECOND;
    io_throttle_pass(&rig.io.throttle, (size_t)10000 * BLOCK);
    expect_time(300);
}
