#include "io/checksum.h"
#include "rig.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <zlib.h>

TestSuite(queue, .init = rig_set_up, .fini = rig_tear_down);

static const size_t EDGES[] = {0, 1, 4095, 4096, 4097, 8192, 12287, 20000};
enum { EDGE_COUNT = sizeof EDGES / sizeof *EDGES };

static void expect_range(const uint8_t *data, size_t from, size_t bytes) {
    uint8_t *buffer = aligned_buffer(io_read_room(bytes));
    const uint8_t *found = io_read(&rig.queue, &rig.file, buffer, bytes, from);
    cr_assert_eq(found, buffer + from % IO_ALIGN, "%s", rig.message);
    cr_assert_eq(memcmp(found, data + from, bytes), 0);
    cr_assert(io_read_small(&rig.file, buffer + 1, bytes, from));
    cr_assert_eq(memcmp(buffer + 1, data + from, bytes), 0);
    free(buffer);
}

Test(queue, reads_between_any_two_edges) {
    for (unsigned way = 0; way < RIG_WAYS; way++) {
        rig_use(way);
        uint8_t *data = rig_open_random(EDGES[EDGE_COUNT - 1]);
        for (unsigned to = 0; to < EDGE_COUNT; to++)
            for (unsigned from = 0; from <= to; from++)
                expect_range(data, EDGES[from], EDGES[to] - EDGES[from]);
        free(data);
    }
}

Test(queue, long_transfers_are_cut_up) {
    enum { BYTES = (5 << 20) + 77 };
    uint8_t *data = aligned_buffer(BYTES);
    for (size_t i = 0; i < BYTES; i++)
        data[i] = (uint8_t)(i % 251);
    for (unsigned way = 0; way < RIG_BACKENDS; way++) {
        rig_use(way);
        rig_open(IO_CREATE);
        cr_assert(io_write(&rig.queue, &rig.file, data, BYTES, 0));
        cr_assert_gt(rig.io.counters.writes, 2);
        expect_range(data, 5, BYTES - 5);
    }
    free(data);
}

/* More than the queue holds, from the end back, and every third from a misaligned address. */
Test(queue, many_writes_share_a_ticket_and_a_checksum) {
    enum { PIECES = 3 * IO_DEPTH, PIECE = 9001, BYTES = PIECES * PIECE };
    uint8_t *loose = text_of(TEXT_BYTES, BYTES, 1);
    uint8_t *aligned = memcpy(aligned_buffer(BYTES), loose, BYTES);
    for (unsigned way = 0; way < RIG_WAYS; way++) {
        io_ticket ticket = {0};
        rig_use(way);
        rig_open(IO_CREATE);
        cr_assert(io_file_resize(&rig.file, BYTES));
        for (size_t i = PIECES; i-- > 0;)
            io_queue_write(&rig.queue, &ticket, &rig.file, (i % 3 ? aligned : loose) + i * PIECE,
                           PIECE, i * PIECE);
        cr_assert(io_queue_wait(&rig.queue, &ticket), "%s", rig.message);
        cr_assert_eq(rig.queue.in_flight, 0);
        expect_file("data", loose, BYTES);
        cr_assert_eq(io_checksum_finish(rig.file.sum, BYTES), crc32_z(0, loose, BYTES));
        cr_assert_eq(rig.io.counters.bytes_written, BYTES);
        cr_assert_eq(rig.io.counters.peak_disk, BYTES);
    }
    free(loose);
    free(aligned);
}

Test(queue, a_file_that_ends_early_is_bad_data) {
    uint8_t *buffer = aligned_buffer(io_read_room(9000));
    for (unsigned way = 0; way < RIG_WAYS; way++)
        for (size_t size = 8191; size <= 8193; size++) {
            rig_use(way);
            free(rig_open_random(size));
            cr_assert_null(io_read(&rig.queue, &rig.file, buffer, size, 1));
            expect_report(0, "'data' ends early");
            cr_assert_not(io_read_small(&rig.file, buffer, 2, size - 1));
            expect_report(0, "'data' ends early");
        }
    free(buffer);
}

Test(queue, a_failure_stays_with_its_ticket) {
    uint8_t *buffer = aligned_buffer(2 * IO_ALIGN);
    for (unsigned way = 0; way < RIG_BACKENDS; way++) {
        io_ticket bad = {0};
        io_ticket good = {0};
        rig_use(way);
        free(rig_open_random(IO_ALIGN));
        rig_fail(IO_OP_READ, 2, EIO);
        io_queue_read(&rig.queue, &good, &rig.file, buffer, IO_ALIGN, 0);
        io_queue_read(&rig.queue, &bad, &rig.file, buffer + IO_ALIGN, IO_ALIGN, 0);
        cr_assert(io_queue_wait(&rig.queue, &good));
        cr_assert_not(io_queue_wait(&rig.queue, &bad));
        expect_report(EIO, "cannot read 'data'");
        cr_assert(io_queue_wait(&rig.queue, &bad), "a ticket is idle after its wait");
    }
    free(buffer);
}

/* The kernel cuts the first write short, and refuses only the next. */
Test(queue, a_real_size_limit_is_reported) {
    enum { BYTES = 4 * IO_ALIGN };
    struct rlimit usual;
    uint8_t *data = memset(aligned_buffer(BYTES), 1, BYTES);
    cr_assert(getrlimit(RLIMIT_FSIZE, &usual) == 0 && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    for (unsigned way = 0; way < RIG_WAYS; way++) {
        rig_use(way);
        rig_open(IO_CREATE);
        cr_assert_eq(setrlimit(RLIMIT_FSIZE, &(struct rlimit){BYTES / 2, usual.rlim_max}), 0);
        bool written = io_write(&rig.queue, &rig.file, data, BYTES, 0);
        cr_assert_eq(setrlimit(RLIMIT_FSIZE, &usual), 0);
        cr_assert_not(written);
        expect_report(EFBIG, "cannot write 'data'");
    }
    free(data);
}

Test(queue, a_refused_ring_is_not_reported) {
    io_queue queue;
    rig.faults.no_uring = true;
    cr_assert_eq(io_queue_open(&queue, &rig.io, &io_backend_uring), EPERM);
    io_queue_close(&queue);
    cr_assert_str_empty(rig.message);
}
