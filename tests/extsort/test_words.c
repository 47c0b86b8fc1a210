#include "extsort/words.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tiers.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(words, .init = sandbox_enter, .fini = sandbox_leave);

static int compare_words(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a;
    uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* Few values make every sampled pivot fail, and include the one that pads a network. */
static uint64_t draw_word(uint64_t *seed, size_t round, size_t i) {
    switch (round % 5) {
    case 0:
        return random_next(seed);
    case 1:
        return random_next(seed) >> random_below(seed, 64) << 12 | i;
    case 2:
        return round % 2 ? i : UINT64_MAX - i;
    case 3:
        return random_below(seed, 2) << 63 | i;
    default:
        return random_below(seed, 4) - 2;
    }
}

/* The arrays have no room to spare, so that ASan sees a vector that overruns. */
TEST_EACH_TIER(words, agree_with_qsort) {
    uint64_t seed = 1;
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){.max_tier = tier});
    for (size_t round = 0; round < 850; round++) {
        size_t count = round < 750 ? round / 5 : random_below(&seed, 3000);
        size_t bytes = io_max(count * sizeof(uint64_t), 1);
        uint64_t *words = malloc(bytes);
        uint64_t *spare = malloc(bytes);
        uint64_t *right = malloc(bytes);
        cr_assert(words && spare && right);
        for (size_t i = 0; i < count; i++)
            right[i] = words[i] = draw_word(&seed, round, i);
        qsort(right, count, sizeof *right, compare_words);
        sf_word_sorter_for(job)(words, spare, count);
        cr_assert(memcmp(words, right, count * sizeof *words) == 0, "round %zu", round);
        free(words);
        free(spare);
        free(right);
    }
    job_free(job);
}
