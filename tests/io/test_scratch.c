#include "io/scratch.h"
#include "rig.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PAGE = 3 * IO_ALIGN, MEMORY_PAGES = 3, PAGES = 40 };

static io_scratch scratch;
static uint8_t *memory;
static uint8_t *buffer;

static void set_up(void) {
    rig_set_up();
    cr_assert_eq(mkdir("tmp", 0777), 0);
    memory = aligned_buffer(MEMORY_PAGES * PAGE);
    buffer = aligned_buffer(PAGE);
    io_scratch_open(&scratch, &rig.io, "tmp", PAGE, memory, MEMORY_PAGES * PAGE);
}

static void tear_down(void) {
    io_scratch_close(&scratch);
    free(memory);
    free(buffer);
    rig_tear_down();
}

TestSuite(scratch, .init = set_up, .fini = tear_down);

/* Fills the page's first third with `mark`, and the rest with its complement. */
static io_page take_marked(uint8_t mark) {
    io_ticket ticket = {0};
    io_page page = io_scratch_take(&scratch);
    cr_assert_neq(page, IO_NO_PAGE, "%s", rig.message);
    memset(buffer, ~mark, PAGE);
    memset(buffer, mark, IO_ALIGN);
    io_scratch_write(&scratch, &rig.queue, &ticket, page, buffer + IO_ALIGN, PAGE - IO_ALIGN,
                     IO_ALIGN);
    io_scratch_write(&scratch, &rig.queue, &ticket, page, buffer, IO_ALIGN, 0);
    cr_assert(io_queue_wait(&rig.queue, &ticket));
    return page;
}

static void expect_marked(io_page page, uint8_t mark) {
    io_ticket ticket = {0};
    memset(buffer, mark + 1, PAGE);
    io_scratch_read(&scratch, &rig.queue, &ticket, page, buffer, PAGE, 0);
    cr_assert(io_queue_wait(&rig.queue, &ticket));
    for (size_t i = 0; i < PAGE; i++)
        if (buffer[i] != (i < IO_ALIGN ? mark : (uint8_t)~mark))
            cr_assert_fail("page %u differs at byte %zu", page, i);
}

Test(scratch, what_fits_memory_never_reaches_the_disk) {
    for (unsigned i = 0; i < MEMORY_PAGES; i++)
        expect_marked(take_marked((uint8_t)i), (uint8_t)i);
    cr_assert_null(scratch.file.path);
    cr_assert_eq(rig.io.counters.peak_disk + rig.io.counters.writes, 0);
    expect_marked(take_marked(9), 9);
    cr_assert_eq(rig.io.counters.bytes_written, PAGE);
    cr_assert_eq(rmdir("tmp"), 0, "the scratch file has no name");
}

Test(scratch, gathered_parts_arrive_in_order_however_short_the_transfers) {
    static const size_t longest[] = {0, 1000, IO_ALIGN, IO_ALIGN + 1, 2 * IO_ALIGN};
    for (unsigned i = 0; i < MEMORY_PAGES + 10; i++) {
        io_ticket ticket = {0};
        io_page page = io_scratch_take(&scratch);
        rig.faults.longest = longest[i % 5];
        memset(buffer, (uint8_t)~i, PAGE);
        memset(buffer + IO_ALIGN, (int)i, IO_ALIGN);
        struct iovec parts[] = {
            {buffer + IO_ALIGN, IO_ALIGN}, {buffer + 2 * IO_ALIGN, IO_ALIGN}, {buffer, IO_ALIGN}};
        io_scratch_gather(&scratch, &rig.queue, &ticket, page, parts, 3, 0);
        cr_assert(io_queue_wait(&rig.queue, &ticket), "%s", rig.message);
        expect_marked(page, (uint8_t)i);
    }
}

Test(scratch, pages_survive_any_reuse_and_trimming) {
    io_page held[PAGES];
    uint64_t seed = 1;
    memset(held, 0xff, sizeof held);
    for (unsigned step = 0; step < 1000; step++) {
        uint8_t slot = (uint8_t)random_below(&seed, PAGES);
        if (held[slot] == IO_NO_PAGE) {
            held[slot] = take_marked(slot);
        } else {
            expect_marked(held[slot], slot);
            io_scratch_give(&scratch, held[slot]);
            held[slot] = IO_NO_PAGE;
        }
        if (step % 37 == 0)
            io_scratch_trim(&scratch, 0);
    }
    cr_assert_leq(scratch.file.size, PAGES * PAGE);
    io_scratch_close(&scratch);
    cr_assert_eq(rig.io.counters.disk, 0);
}

Test(scratch, trimming_gives_back_free_pages_above_a_ceiling) {
    io_page pages[PAGES];
    struct stat status;
    for (unsigned i = 0; i < PAGES; i++)
        pages[i] = take_marked((uint8_t)i);
    for (unsigned i = 0; i < PAGES - 1; i++)
        io_scratch_give(&scratch, pages[i]);
    int64_t full = rig.io.counters.disk;
    io_scratch_trim(&scratch, 2 * PAGES * PAGE);
    rig.faults.no_fallocate = true;
    io_scratch_trim(&scratch, 0);
    cr_assert_eq(rig.io.counters.disk, full);
    rig.faults.no_fallocate = false;
    if (!io_file_punch(&scratch.file, 0, PAGE))
        cr_skip_test("this file system cannot punch holes");
    io_scratch_trim(&scratch, PAGE);
    cr_assert_eq(rig.io.counters.disk, PAGE);
    cr_assert_eq(fstat(scratch.file.fd, &status), 0);
    cr_assert_lt(status.st_blocks * 512, full / 2);
    expect_marked(pages[PAGES - 1], PAGES - 1);
}

Test(scratch, a_full_disk_gives_no_page_and_no_harm) {
    for (unsigned i = 0; i < MEMORY_PAGES; i++)
        take_marked(0);
    for (uint64_t call = 1; call <= 2; call++) {
        rig_fail(IO_OP_RESIZE, call, ENOSPC);
        cr_assert_eq(io_scratch_take(&scratch), IO_NO_PAGE);
        expect_report(ENOSPC, "'tmp/scratch-");
    }
    expect_marked(take_marked(5), 5);
}

Test(scratch, threads_never_share_a_page_while_it_grows_and_shrinks) {
    enum { THREADS = 4, AT_ONCE = 70 };
    static _Atomic unsigned holders[2 * THREADS * AT_ONCE];
    _Atomic unsigned clashes = 0;
#pragma omp parallel for num_threads(THREADS)
    for (unsigned step = 0; step < 600; step++) {
        io_page pages[AT_ONCE];
        for (unsigned i = 0; i < AT_ONCE; i++)
            clashes += holders[pages[i] = io_scratch_take(&scratch)]++ > 0;
        for (unsigned i = 0; i < AT_ONCE; i++) {
            holders[pages[i]]--;
            io_scratch_give(&scratch, pages[i]);
        }
        if (step % 64 == 0)
            io_scratch_trim(&scratch, 0);
    }
    cr_assert_eq(clashes, 0);
}

Test(scratch, an_idle_page_is_taken_while_another_thread_grows_the_file) {
    io_page page = io_scratch_take(&scratch);
    pthread_mutex_lock(&scratch.lock);
    io_scratch_give(&scratch, page);
    cr_assert_eq(io_scratch_take(&scratch), page);
    pthread_mutex_unlock(&scratch.lock);
}
