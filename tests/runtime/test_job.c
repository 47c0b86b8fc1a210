#include "support/machine.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/resource.h>

TestSuite(job, .init = sandbox_enter, .fini = sandbox_leave);

static sf_job job;

static bool open_with(uint64_t mebibytes, int threads, sf_io_choice io, io_faults *faults) {
    return sf_job_open(&job, &(sf_job_config){.memory = mebibytes * SF_MIB,
                                              .threads = threads,
                                              .io = io,
                                              .scratch_folder = ".",
                                              .tuning.faults = faults});
}

static void expect_failure(sufforge_status status, const char *words) {
    sf_job_close(&job);
    cr_assert_eq(job.status, (int)status, "%s", job.message);
    cr_assert_not_null(strstr(job.message, words), "%s", job.message);
}

Test(job, keeps_its_first_failure) {
    cr_assert(open_with(32, 1, SF_IO_AUTO, NULL) && sf_alive(&job));
    cr_assert_not(sf_fail(&job, SUFFORGE_ERROR_INDEX, "row %d", 7));
    io_fail(&job.io, EIO, "close", "sa");
    cr_assert_not(sf_alive(&job));
    expect_failure(SUFFORGE_ERROR_INDEX, "row 7");

    cr_assert(open_with(32, 1, SF_IO_AUTO, NULL));
    io_fail(&job.io, EIO, "close", "sa");
    expect_failure(SUFFORGE_ERROR_IO, "cannot close 'sa'");
}

Test(job, takes_only_the_threads_that_its_memory_can_serve) {
    static const struct {
        uint64_t mebibytes;
        int least_threads, most_threads;
    } cases[] = {{32, 2, 4}, {128, 8, 16}, {1024, 64, 64}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        cr_assert(open_with(cases[i].mebibytes, 64, SF_IO_SYNC, NULL), "%s", job.message);
        cr_assert(job.threads >= cases[i].least_threads && job.threads <= cases[i].most_threads);
        cr_assert_lt(sf_available(&job), (cases[i].mebibytes - 4) * SF_MIB);
        cr_assert_lt(sf_working_memory(&job), sf_available(&job));
        sf_job_close(&job);
    }
    cr_assert_not(open_with(8, 1, SF_IO_AUTO, NULL));
    expect_failure(SUFFORGE_ERROR_MEMORY, "--memory");
}

Test(job, holds_allocations_and_windows_to_one_budget) {
    cr_assert(open_with(32, 1, SF_IO_AUTO, NULL));
    size_t all = sf_available(&job);
    size_t mark = sf_mark(&job);
    cr_assert_not_null(sf_alloc(&job, 10 * SF_MIB));
    cr_assert(sf_set_aside(&job, 10 * SF_MIB + 1));
    cr_assert_lt(sf_available(&job), all - 20 * SF_MIB);
    sf_take_back(&job, 10 * SF_MIB + 1);
    sf_release(&job, mark);
    cr_assert_eq(sf_available(&job), all);
    cr_assert_null(sf_alloc(&job, all + 5 * SF_MIB / 2));
    expect_failure(SUFFORGE_ERROR_MEMORY, "3 MiB short");
}

Test(job, gives_every_thread_a_ring_where_the_system_has_io_uring) {
    if (!machine_has_uring())
        cr_skip_test("there is no io_uring here, so every suite ran on pread and pwrite alone");
    for (sf_io_choice io = SF_IO_AUTO; io <= SF_IO_URING; io++) {
        cr_assert(open_with(32, 2, io, NULL), "%s", job.message);
        cr_assert(job.queues[0].backend == &io_backend_uring &&
                  job.queues[1].backend == &io_backend_uring);
        sf_job_close(&job);
    }
}

static sf_tier tier_under(const char *word, sf_tier max_tier) {
    cr_assert_eq(word ? setenv("SUFFORGE_CPU", word, 1) : unsetenv("SUFFORGE_CPU"), 0);
    cr_assert(sf_job_open(
        &job, &(sf_job_config){.memory = 32 * SF_MIB, .threads = 1, .tuning.max_tier = max_tier}));
    sf_job_close(&job);
    return job.tier;
}

Test(job, uses_the_highest_tier_that_the_cpu_and_the_caps_allow) {
    sf_tier highest = machine_tier();
    cr_assert_eq(tier_under(NULL, 0), highest);
    cr_assert_eq(tier_under("", 0), highest);
    cr_assert_eq(tier_under("avx512", 0), highest);
    cr_assert_eq(tier_under("avx2", SF_TIER_VBMI2), io_min(highest, SF_TIER_AVX2));
    cr_assert_eq(tier_under("plain", 0), SF_TIER_PLAIN);
    for (sf_tier tier = SF_TIER_PLAIN; tier <= SF_TIER_VBMI2; tier++)
        cr_assert_eq(tier_under("avx512", tier), io_min(highest, tier));
    if (highest < SF_TIER_VBMI2)
        skip_part("this CPU or build lacks a tier, so no suite ran its kernels");
}

Test(job, refuses_an_unknown_tier) {
    cr_assert_eq(setenv("SUFFORGE_CPU", "avx", 1), 0);
    cr_assert_not(open_with(32, 1, SF_IO_SYNC, NULL));
    expect_failure(SUFFORGE_ERROR_USAGE, "'avx'; set it to plain, avx2 or avx512");
}

Test(job, falls_back_from_io_uring_unless_it_was_demanded) {
    io_faults faults = {.no_uring = true};
    cr_assert(open_with(32, 2, SF_IO_AUTO, &faults));
    cr_assert(job.queues[0].backend == &io_backend_sync &&
              job.queues[1].backend == &io_backend_sync);
    sf_job_close(&job);
    cr_assert_not(open_with(32, 2, SF_IO_URING, &faults));
    expect_failure(SUFFORGE_ERROR_IO, "--io sync");
}

Test(job, leaves_descriptors_for_files) {
    struct rlimit limit;
    io_file files[16];
    if (!machine_has_uring())
        cr_skip_test("there is no io_uring here, so no ring takes a descriptor");
    cr_assert_eq(getrlimit(RLIMIT_NOFILE, &limit), 0);
    cr_assert_eq(setrlimit(RLIMIT_NOFILE, &(struct rlimit){64, limit.rlim_max}), 0);
    cr_assert(open_with(1024, 64, SF_IO_AUTO, NULL), "%s", job.message);
    for (unsigned i = 0; i < 16; i++)
        cr_assert(io_file_open(&files[i], &job.io, "file", IO_UPDATE), "%s", job.message);
    for (unsigned i = 0; i < 16; i++)
        io_file_close(&files[i]);
    sf_job_close(&job);
}

Test(job, plans_scratch_in_memory_only_where_it_is_spare) {
    cr_assert(open_with(128, 2, SF_IO_AUTO, NULL));
    sf_job_plan(&job, 100000);
    cr_assert_geq(job.scratch.memory_pages * job.scratch.page_bytes, 100000 * 16);
    size_t left = sf_available(&job);
    sf_job_plan(&job, 200000);
    cr_assert_eq(sf_available(&job), left, "a second plan does nothing");
    sf_job_close(&job);

    cr_assert(open_with(32, 2, SF_IO_AUTO, NULL));
    sf_job_plan(&job, UINT64_C(1) << 36);
    cr_assert_eq(job.scratch.memory_pages, 0);
    cr_assert_lt((UINT64_C(16) << 36) / job.scratch.page_bytes, SF_MIB, "its pages can be listed");
    sf_job_close(&job);
}
