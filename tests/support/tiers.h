/* Tests of code that has kernels in several tiers (runtime/cpu.h). */
#ifndef TESTS_SUPPORT_TIERS_H
#define TESTS_SUPPORT_TIERS_H

#include "support/machine.h"

#include <criterion/criterion.h>

#define TEST_IN_TIER(suite, name, suffix, tier)               \
    Test(suite, name##_##suffix) {                            \
        if (machine_tier() < (tier))                          \
            cr_skip_test("this CPU or build lacks " #suffix); \
        name(tier);                                           \
    }

/* Use it as Test. It makes NAME_plain, NAME_avx2, NAME_avx512 and NAME_vbmi2, and skips those that
 * the machine lacks. The body passes its parameter `tier` on to sf_tuning, as `max_tier`. */
#define TEST_EACH_TIER(suite, name)                   \
    static void name(sf_tier tier);                   \
    TEST_IN_TIER(suite, name, plain, SF_TIER_PLAIN)   \
    TEST_IN_TIER(suite, name, avx2, SF_TIER_AVX2)     \
    TEST_IN_TIER(suite, name, avx512, SF_TIER_AVX512) \
    TEST_IN_TIER(suite, name, vbmi2, SF_TIER_VBMI2)   \
    static void name(sf_tier tier)

/* The four tiers in turn, for a test that varies them among its rounds. */
static inline sf_tier tier_in_turn(uint64_t round) {
    return (sf_tier)(SF_TIER_PLAIN + round % 4);
}

#endif
