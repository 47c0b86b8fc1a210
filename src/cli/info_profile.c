#include "info_profile.h"

#include <inttypes.h>

static const char LONGEST_BAR[] = "########################################";

void cli_print_profile(cli *self, const sufforge_profile *profile) {
    cli_print(self, "%-12s%.3f\n%-12s%" PRIu64 "\n", "mean lcp", profile->mean_lcp, "longest lcp",
              profile->longest_lcp);
    const sufforge_span *place;
    for (size_t i = 0; (place = sufforge_profile_place(profile, i)); i++)
        cli_print(self, "%-12s%s\t%" PRIu64 "\t%" PRIu64 "%s\n", i == 0 ? "repeat at" : "",
                  place->record, place->from, place->to,
                  place->to > place->record_length ? "\t(past the record's end)" : "");
    cli_print(self, "%-12s%s distinct\n", "substrings", profile->distinct);
}

static uint64_t least_of(unsigned bin) {
    return bin ? (uint64_t)1 << (bin - 1) : 0;
}

static uint64_t most_of(unsigned bin) {
    return bin ? 2 * least_of(bin) - 1 : 0;
}

static unsigned bins_in_use(const sufforge_profile *profile) {
    unsigned bins = SUFFORGE_LCP_BINS;
    while (bins > 0 && profile->histogram[bins - 1] == 0)
        bins--;
    return bins;
}

static int digits_of(uint64_t value) {
    char digits[CLI_DIGITS];
    return (int)(cli_put_number(digits, value) - digits);
}

/* A bin that is not empty has a bar, however short. */
void cli_draw_histogram(cli *self, const sufforge_profile *profile) {
    unsigned bins = bins_in_use(profile);
    uint64_t fullest = 1;
    for (unsigned bin = 0; bin < bins; bin++)
        fullest = profile->histogram[bin] > fullest ? profile->histogram[bin] : fullest;
    for (unsigned bin = 0; bin < bins; bin++) {
        uint64_t rows = profile->histogram[bin];
        int bar = (int)((rows * (sizeof LONGEST_BAR - 1) + fullest - 1) / fullest);
        int digits = digits_of(most_of(bins - 1));
        cli_print(self, "%-12s%*" PRIu64 " to %*" PRIu64 "  %*" PRIu64 "%s%.*s\n",
                  bin == 0 ? "lcp rows" : "", digits, least_of(bin), digits, most_of(bin),
                  digits_of(fullest), rows, bar ? " " : "", bar, LONGEST_BAR);
    }
}

/* Gives the array, or frees it and gives NULL. */
static json_t *with_item(json_t *array, json_t *item) {
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

static json_t *places_json(const sufforge_profile *profile) {
    json_t *places = json_array();
    const sufforge_span *place;
    for (size_t i = 0; (place = sufforge_profile_place(profile, i)); i++)
        places = with_item(
            places, json_pack("{ss sI sI sI}", "record", place->record, "start",
                              (json_int_t)place->from, "end", (json_int_t)place->to, "position",
                              (json_int_t)place->record_start + (json_int_t)place->from));
    return places;
}

static json_t *histogram_json(const sufforge_profile *profile) {
    json_t *bins = json_array();
    for (unsigned bin = 0; bin < bins_in_use(profile); bin++)
        bins = with_item(bins, json_pack("{sI sI sI}", "least", (json_int_t)least_of(bin), "most",
                                         (json_int_t)most_of(bin), "rows",
                                         (json_int_t)profile->histogram[bin]));
    return bins;
}

/* Most readers of JSON would round the number of substrings, so it is a string. */
json_t *cli_profile_json(const sufforge_profile *profile) {
    return json_pack("{sf sI so ss so}", "mean", profile->mean_lcp, "longest",
                     (json_int_t)profile->longest_lcp, "longest_repeat", places_json(profile),
                     "distinct_substrings", profile->distinct, "histogram",
                     histogram_json(profile));
}
