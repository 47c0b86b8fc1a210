#include "runtime/cpu.h"

#include "runtime/job.h"

#include <stdlib.h>

static sf_tier tier_of_machine(void) {
    sf_tier tier = SF_TIER_PLAIN;
#if SF_HAVE_AVX2
    /* Old compilers cannot ask for LZCNT, which every CPU with BMI2 has. */
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt"))
        tier = SF_TIER_AVX2;
#endif
#if SF_HAVE_AVX512
    if (tier == SF_TIER_AVX2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        tier = __builtin_cpu_supports("avx512vbmi") && __builtin_cpu_supports("avx512vbmi2")
                   ? SF_TIER_VBMI2
                   : SF_TIER_AVX512;
#endif
    return tier;
}

const char *sf_tier_name(sf_tier tier) {
    return tier >= SF_TIER_AVX512 ? "avx512" : tier == SF_TIER_AVX2 ? "avx2" : "plain";
}

bool sf_choose_tier(sf_job *job) {
    const char *word = getenv("SUFFORGE_CPU");
    sf_tier cap = SF_TIER_VBMI2;
    while (word && *word && strcmp(word, sf_tier_name(cap)) != 0) {
        if (cap == SF_TIER_PLAIN)
            return sf_fail(job, SUFFORGE_ERROR_USAGE,
                           "SUFFORGE_CPU is '%.64s'; set it to plain, avx2 or avx512, or unset it",
                           word);
        cap--;
    }
    if (job->config.tuning.max_tier)
        cap = (sf_tier)io_min(cap, job->config.tuning.max_tier);
    job->tier = (sf_tier)io_min(cap, tier_of_machine());
    return true;
}

bool sf_use_avx2(const sf_job *job) {
    return job->tier >= SF_TIER_AVX2;
}

bool sf_use_avx512(const sf_job *job) {
    return job->tier >= SF_TIER_AVX512;
}

bool sf_use_vbmi2(const sf_job *job) {
    return job->tier >= SF_TIER_VBMI2;
}

bool sf_use_pext(const sf_job *job) {
#if SF_HAVE_AVX2
    if (job->tier == SF_TIER_AVX2)
        return __builtin_cpu_is("intel") ||
               (__builtin_cpu_is("amd") && !__builtin_cpu_is("amdfam15h") &&
                !__builtin_cpu_is("amdfam17h"));
#endif
    return sf_use_avx512(job);
}
