#include "support/machine.h"

#include "support/tool.h"

#include <criterion/criterion.h>
#include <stdio.h>

#if SF_HAVE_URING
#include <liburing.h>
#endif

bool machine_has_uring(void) {
#if SF_HAVE_URING
    struct io_uring ring;
    struct io_uring_params parameters = {0};
    if (io_uring_queue_init_params(1, &ring, &parameters) < 0)
        return false;
    io_uring_queue_exit(&ring);
    /* Linux 5.6 brought this feature together with plain reads and writes. */
    return (parameters.features & IORING_FEAT_RW_CUR_POS) != 0;
#else
    return false;
#endif
}

#define CPU_LISTS(extensions)                                                                \
    (tool_run("for name in " extensions "; do grep -qw $name /proc/cpuinfo || exit 1; done") \
         ->code == 0)

sf_tier machine_tier(void) {
    if (!SF_HAVE_AVX2 || !CPU_LISTS("avx2 bmi1 bmi2 abm popcnt"))
        return SF_TIER_PLAIN;
    if (!SF_HAVE_AVX512 || !CPU_LISTS("avx512f avx512cd avx512bw avx512dq avx512vl"))
        return SF_TIER_AVX2;
    return CPU_LISTS("avx512vbmi avx512_vbmi2") ? SF_TIER_VBMI2 : SF_TIER_AVX512;
}

/* Each test runs in a process of its own. */
void skip_part(const char *reason) {
    static bool said;
    if (!said)
        (void)fprintf(stderr, "[SKIP] %s::%s, in part: %s\n", criterion_current_test->category,
                      criterion_current_test->name, reason);
    said = true;
}
