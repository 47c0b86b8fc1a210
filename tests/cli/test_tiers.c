#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tiers.h"
#include "support/tool.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(tiers, .init = sandbox_enter, .fini = sandbox_leave);

/* Builds `index`, and expects the statistics to name the cap. */
static void build_under(const char *cap) {
    cr_assert_eq(setenv("SUFFORGE_CPU", cap, 1), 0);
    tool_succeeds("sufforge build input -o index --format raw --algorithm dc21 --memory 32M "
                  "--stats stats --force && grep \"\\\"cpu\\\": \\\"$SUFFORGE_CPU\\\"\" stats");
}

static void expect_the_plain_bytes(const char *cap, sf_tier tier) {
    if (machine_tier() < tier)
        cr_skip_test("this CPU or build lacks %s", cap);
    uint8_t *text = text_of(TEXT_DNA, 30000, 1);
    write_file("input", text, 30000);
    free(text);
    build_under("plain");
    tool_succeeds("mv index plain");
    build_under(cap);
    tool_succeeds("for file in sa lcp branch; do cmp plain/$file index/$file || exit 1; done");
}

Test(tiers, avx2_is_reported_and_gives_the_plain_bytes) {
    expect_the_plain_bytes("avx2", SF_TIER_AVX2);
}

Test(tiers, avx512_is_reported_and_gives_the_plain_bytes) {
    expect_the_plain_bytes("avx512", SF_TIER_AVX512);
}

Test(tiers, another_cap_is_refused) {
    write_file("input", "abaab", 5);
    tool_fails("SUFFORGE_CPU=sse2 sufforge build input -o index", 2,
               "SUFFORGE_CPU is 'sse2'; set it to plain, avx2 or avx512");
}
