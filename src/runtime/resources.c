#include "runtime/resources.h"

#include "runtime/job.h"
#include "runtime/scheduler.h"
#include "runtime/sizes.h"

#include <ctype.h>
#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* The address space that glibc reserves for a thread's heap. */
#define THREAD_HEAP (64 * SF_MIB)
#define USUAL_STACK (8 * SF_MIB)

uint64_t sf_limit_parse(const char *text) {
    uint64_t value = text && isdigit((unsigned char)text[0]) ? strtoull(text, NULL, 10) : 0;
    return value ? value : SF_UNLIMITED;
}

uint64_t sf_limit_times(uint64_t a, uint64_t b) {
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? SF_UNLIMITED : product;
}

/* The limit in word `word` of a file's first line, counted from 0. A slash also ends a word. */
static uint64_t limit_in_file(const char *folder, const char *name, unsigned word) {
    char path[PATH_MAX];
    char line[128];
    FILE *file =
        snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
    if (!file)
        return SF_UNLIMITED;
    const char *at = fgets(line, sizeof line, file);
    (void)fclose(file);
    for (; at && word > 0; word--)
        at = strpbrk(at, " /") ? strpbrk(at, " /") + 1 : NULL;
    return sf_limit_parse(at);
}

static void apply_quota(sf_limits *limits, uint64_t quota, uint64_t period) {
    if (quota != SF_UNLIMITED && period != SF_UNLIMITED)
        limits->node_cpus = io_min(limits->node_cpus, io_div_up(quota, period));
}

/* `running` is SF_UNLIMITED where it is unknown. */
static void apply_thread_limit(sf_limits *limits, uint64_t most, uint64_t running) {
    if (most != SF_UNLIMITED)
        limits->spare_threads = io_min(limits->spare_threads, most - io_min(most, running));
}

/* Versions 1 and 2 differ in the names of their files, so one folder can be asked for both. */
static void apply_group(sf_limits *limits, const char *folder) {
    static const char *const names[] = {"memory.max", "memory.high", "memory.limit_in_bytes"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        limits->node_memory = io_min(limits->node_memory, limit_in_file(folder, names[i], 0));
    apply_quota(limits, limit_in_file(folder, "cpu.max", 0), limit_in_file(folder, "cpu.max", 1));
    apply_quota(limits, limit_in_file(folder, "cpu.cfs_quota_us", 0),
                limit_in_file(folder, "cpu.cfs_period_us", 0));
    apply_thread_limit(limits, limit_in_file(folder, "pids.max", 0),
                       limit_in_file(folder, "pids.current", 0));
}

/* Takes a line "ID:CONTROLLERS:GROUP". Schedulers set limits above the process's own group, and a
 * container sees only the top, so every ancestor counts. */
static void apply_hierarchy(sf_limits *limits, const char *root, char *line) {
    char folder[PATH_MAX];
    char *controllers = strchr(line, ':');
    char *group = controllers ? strchr(++controllers, ':') : NULL;
    if (!group)
        return;
    *group++ = '\0';
    group[strcspn(group, "\n")] = '\0';
    if (controllers[0] && !strstr(controllers, "memory") && !strstr(controllers, "cpu") &&
        !strstr(controllers, "pids"))
        return;
    for (char *cut = group + strlen(group); cut; cut = strrchr(group, '/')) {
        *cut = '\0';
        if (snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, controllers, group) <
            PATH_MAX)
            apply_group(limits, folder);
    }
}

static void apply_cgroups(sf_limits *limits, const char *root) {
    char line[PATH_MAX];
    (void)snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "re");
    if (!file)
        return;
    while (fgets(line, sizeof line, file))
        apply_hierarchy(limits, root, line);
    (void)fclose(file);
}

static uint64_t ulimit_of(int resource) {
    struct rlimit limit;
    bool limited = getrlimit((unsigned)resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return limited ? limit.rlim_cur : SF_UNLIMITED;
}

uint64_t sf_free_address_space(void) {
    uint64_t page = (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t limit = io_min(ulimit_of(RLIMIT_AS), ulimit_of(RLIMIT_DATA));
    if (limit == SF_UNLIMITED)
        return limit;
    uint64_t pages = limit_in_file("/proc/self", "statm", 0);
    return limit - io_min(limit, pages == SF_UNLIMITED ? 0 : pages * page);
}

/* Nothing cheap tells how many threads one user has, so all of the machine's count as theirs. */
static void apply_kernel_limits(sf_limits *limits, const char *root) {
    uint64_t running = limit_in_file(root, "proc/loadavg", 4);
    apply_thread_limit(limits, ulimit_of(RLIMIT_NPROC), running);
    apply_thread_limit(limits, limit_in_file(root, "proc/sys/kernel/threads-max", 0), running);
    apply_thread_limit(limits, limit_in_file(root, "proc/sys/kernel/pid_max", 0), running);
}

/* OpenMP allows blanks in a size, and takes a bare number as KiB. 0 if the variable has no size. */
static uint64_t stack_size_in(const char *variable) {
    char size[32] = "";
    size_t length = 0;
    for (const char *at = getenv(variable); at && *at && length < sizeof size - 1; at++)
        if (!isspace((unsigned char)*at))
            size[length++] = *at;
    uint64_t bytes;
    if (length == 0 || !sf_size_parse(size, &bytes))
        return 0;
    return isdigit((unsigned char)size[length - 1]) ? sf_limit_times(bytes, 1024) : bytes;
}

static uint64_t thread_stack(void) {
    uint64_t asked = io_max(stack_size_in("OMP_STACKSIZE"), io_max(stack_size_in("GOMP_STACKSIZE"),
                                                                   stack_size_in("KMP_STACKSIZE")));
    if (asked)
        return asked;
    return ulimit_of(RLIMIT_STACK) == SF_UNLIMITED ? USUAL_STACK : ulimit_of(RLIMIT_STACK);
}

static uint64_t address_space_per_thread(const sf_limits *limits) {
    return io_min(limits->thread_stack, SF_UNLIMITED - THREAD_HEAP) + THREAD_HEAP;
}

/* Where OpenMP has bound this thread to one place, only it knows the mask as it was before. Else
 * the kernel is asked, since LLVM's OpenMP does not notice that the mask has changed. */
static uint64_t cpus_in_affinity_mask(void) {
    cpu_set_t mask;
    if (omp_get_proc_bind() == omp_proc_bind_false && sched_getaffinity(0, sizeof mask, &mask) == 0)
        return (uint64_t)CPU_COUNT(&mask);
    return (uint64_t)omp_get_num_procs();
}

/* Inside a parallel region of the application's, the other processors are taken. */
static uint64_t openmp_cpus(void) {
    if (omp_in_parallel())
        return 1;
    uint64_t cpus = io_min(cpus_in_affinity_mask(), (uint64_t)omp_get_thread_limit());
    return io_min(cpus, sf_limit_parse(getenv("OMP_NUM_THREADS")));
}

sf_limits sf_limits_read(const char *root) {
    uint64_t page = (uint64_t)sysconf(_SC_PAGESIZE);
    sf_limits limits = {.physical_memory = sf_limit_times((uint64_t)sysconf(_SC_PHYS_PAGES), page),
                        .node_cpus = (uint64_t)sysconf(_SC_NPROCESSORS_ONLN),
                        .node_memory = SF_UNLIMITED,
                        .own_memory = SF_UNLIMITED,
                        .own_cpus = openmp_cpus(),
                        .address_space = sf_free_address_space(),
                        .thread_stack = thread_stack()};
    limits.spare_threads = limits.address_space / address_space_per_thread(&limits);
    sf_scheduler_apply(&limits);
    apply_kernel_limits(&limits, root);
    apply_cgroups(&limits, root);
    return limits;
}

/* A quarter of a limit stays free for the page cache, the shell and whatever feeds the job. */
static uint64_t default_memory(const sf_limits *limits, unsigned neighbours) {
    uint64_t granted = io_min(limits->node_memory / neighbours, limits->own_memory);
    return io_min(granted / 4 * 3, limits->physical_memory / 2 / neighbours);
}

sf_resources sf_resources_choose(const sf_limits *limits, sf_resources asked, unsigned neighbours) {
    uint64_t memory = asked.memory ? asked.memory : default_memory(limits, neighbours);
    uint64_t threads = asked.threads
                           ? (uint64_t)asked.threads
                           : io_max(io_min(limits->node_cpus / neighbours, limits->own_cpus), 1);
    if (limits->address_space != SF_UNLIMITED) {
        /* Further threads get at most half. A mapped window takes address space beside the part
         * of the budget that pays for it, so the budget counts twice. */
        uint64_t per_thread = address_space_per_thread(limits);
        threads = io_min(threads, 1 + limits->address_space / 2 / per_thread);
        memory = io_min(memory, (limits->address_space - (threads - 1) * per_thread) / 2);
    }
    return (sf_resources){io_max(memory, SUFFORGE_LEAST_MEMORY), (int)threads};
}

/* Not getrusage, whose figure includes the peak of the parent that started the program. */
uint64_t sf_peak_rss(void) {
    static const char label[] = "VmHWM:";
    char line[128];
    uint64_t kib = 0;
    FILE *status = fopen("/proc/self/status", "re");
    while (status && kib == 0 && fgets(line, sizeof line, status))
        if (strncmp(line, label, sizeof label - 1) == 0)
            kib = strtoull(line + sizeof label - 1, NULL, 10);
    if (status)
        (void)fclose(status);
    return kib * 1024;
}
