/* The tiers of kernels, and the choice among them at run time. Each tier may also run the kernels
 * of those before it, and all give the same results.
 *
 *     tier     built under       attribute   needs
 *     AVX2     SF_HAVE_AVX2      SF_AVX2     AVX2, BMI1, BMI2, LZCNT, POPCNT: Haswell, Zen
 *     AVX-512  SF_HAVE_AVX512    SF_AVX512   and AVX-512 F, CD, BW, DQ, VL: Skylake, Cascade Lake
 *     VBMI2    SF_HAVE_AVX512    SF_VBMI2    and VBMI, VBMI2: Ice Lake, Zen 4
 *
 * Where a tier is not built, its attribute is empty and its test is false. */
#ifndef SF_RUNTIME_CPU_H
#define SF_RUNTIME_CPU_H

#include "io/ints.h"

#include <stdbool.h>

typedef enum sf_tier { SF_TIER_PLAIN = 1, SF_TIER_AVX2, SF_TIER_AVX512, SF_TIER_VBMI2 } sf_tier;

struct sf_job;

/* Sets the job's tier to the highest that the build, the CPU, SUFFORGE_CPU and the tuning allow. */
IO_CHECKED bool sf_choose_tier(struct sf_job *job);

/* Its word in SUFFORGE_CPU. Both AVX-512 tiers have the same one. */
const char *sf_tier_name(sf_tier tier);

bool sf_use_avx2(const struct sf_job *job);
bool sf_use_avx512(const struct sf_job *job);
bool sf_use_vbmi2(const struct sf_job *job);

/* Whether AVX2 code may use PDEP and PEXT, which take hundreds of cycles on AMD's before Zen 3. */
bool sf_use_pext(const struct sf_job *job);

#define SF_AVX2_EXTENSIONS "avx2,bmi,bmi2,lzcnt,popcnt"
#define SF_AVX512_EXTENSIONS SF_AVX2_EXTENSIONS ",avx512f,avx512cd,avx512bw,avx512dq,avx512vl"

#if SF_HAVE_AVX2
#define SF_AVX2 __attribute__((target(SF_AVX2_EXTENSIONS)))
#else
#define SF_AVX2
#endif

#if SF_HAVE_AVX512
#define SF_AVX512 __attribute__((target(SF_AVX512_EXTENSIONS)))
#define SF_VBMI2 __attribute__((target(SF_AVX512_EXTENSIONS ",avx512vbmi,avx512vbmi2")))
#else
#define SF_AVX512
#define SF_VBMI2
#endif

#endif
