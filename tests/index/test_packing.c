#include "index/packing.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tiers.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(packing, .init = sandbox_enter, .fini = sandbox_leave);

/* A symbol's code is its place among the first `letters` of the order. */
static void check_words(sf_job *job, uint64_t *seed, size_t letters, size_t length, size_t count) {
    sf_arrays arrays = {.order = random_order(seed)};
    for (size_t code = 0; code < letters; code++)
        arrays.counts[arrays.order.symbol[code]] = 1;
    uint8_t *codes = calloc(length + count + 64, 1);
    uint8_t *text = malloc(io_max(length, 1));
    uint64_t *words = malloc(io_round_up(count, 8) * sizeof *words);
    cr_assert(codes && text && words);
    for (size_t i = 0; i < length; i++) {
        codes[i] = (uint8_t)random_below(seed, letters);
        text[i] = arrays.order.symbol[codes[i]];
    }
    sf_alphabet alphabet = sf_alphabet_of(job, &arrays);
    sf_packing packing = sf_packing_for(alphabet.bits, 1, 0);
    sf_pack_words(&packing, &alphabet, 1, text, length, words, count);
    size_t wrong = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t word = 0;
        for (size_t j = 0; j < 64 / alphabet.bits; j++)
            word = word << alphabet.bits | codes[i + j];
        wrong += words[i] != word;
    }
    cr_assert_eq(wrong, 0, "%zu letters, %zu words of %zu symbols", letters, count, length);
    free(codes);
    free(text);
    free(words);
}

TEST_EACH_TIER(packing, every_width_of_code_up_to_the_end_of_the_text_and_past_it) {
    uint64_t seed = 1;
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){.max_tier = tier});
    for (size_t round = 0; round < 72; round++) {
        size_t letters = 1 + random_below(&seed, (size_t)1 << round % 9);
        size_t count = 1 + random_below(&seed, round % 2 ? 100 : 2500);
        check_words(job, &seed, round < 9 ? (size_t)1 << round : letters,
                    random_below(&seed, 2 * count + 64), count);
    }
    job_free(job);
}
