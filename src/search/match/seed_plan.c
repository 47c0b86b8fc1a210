#include "search/match/seeds.h"

#include <math.h>

/* An entry, and half a bucket. */
#define SEED_BYTES 6.0

/* A symbol, and its stop. */
#define SYMBOL_BYTES 1.125

/* Leaves an entry some bits of the hash. */
#define MOST_SEEDS ((double)(1 << 28))

/* A window past this, and past twice the text, would save little. */
#define ENOUGH_SYMBOLS (8 * SF_MIB)

/* In lookups. */
#define COST_TO_READ 0.1
#define COST_TO_INSERT 2.0

static size_t common_divisor(size_t a, size_t b) {
    return b ? common_divisor(b, a % b) : a;
}

/* The length at which a seed of a random text is rarely in the table. Real text repeats far more
 * than its symbols' frequencies show, so a seed also has two thirds of a match. */
static size_t least_seed_length(const sf_manifest *manifest, uint64_t seeds, uint64_t min_length) {
    double agreement = 0;
    for (unsigned symbol = 0; symbol < 256; symbol++)
        agreement += pow((double)manifest->counts[symbol] / (double)manifest->length, 2);
    size_t most = io_min(min_length, SF_LONGEST_SEED);
    size_t length = io_max(io_min(min_length / 3 * 2, most), 1);
    while (length < most && (double)seeds * pow(agreement, (double)length) > 0.25)
        length++;
    return length;
}

sf_seed_plan sf_plan_seeds(const sf_job *job, const sf_manifest *manifest, unsigned strands,
                           uint64_t query_length, uint64_t min_length, size_t memory) {
    uint64_t widest = io_min(query_length, io_max(2 * manifest->length, ENOUGH_SYMBOLS));
    size_t length = least_seed_length(manifest, io_min(widest, memory / 2), min_length);
    size_t longest_span = io_min(min_length - length + 1, SF_LONGEST_SPAN);
    sf_seed_plan best = {0};
    double least_cost = INFINITY;
    for (size_t query_step = 1; query_step <= longest_span; query_step++) {
        double step = (double)query_step;
        size_t text_step = longest_span / query_step;
        while (common_divisor(query_step, text_step) != 1)
            text_step--;
        double fitting =
            fmin((double)memory / (SYMBOL_BYTES + SEED_BYTES / step), MOST_SEEDS * step);
        size_t window = io_max(sf_limit(job, io_min((uint64_t)fitting, widest)), 1);
        uint64_t windows = io_div_up(query_length, window);
        double cost = (double)windows * (double)manifest->length * strands *
                          (COST_TO_READ + 1 / (double)text_step) +
                      COST_TO_INSERT * (double)query_length / step;
        if (cost < least_cost) {
            size_t span = query_step * text_step;
            least_cost = cost;
            best = (sf_seed_plan){io_min(min_length - span + 1, SF_LONGEST_SEED), query_step,
                                  text_step, span, io_div_up(query_length, windows)};
        }
    }
    return best;
}
