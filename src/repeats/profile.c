#include "repeats/profile.h"

#include "index/sweep.h"

#include <stdlib.h>

typedef struct lcp_tally {
    __uint128_t sum;
    uint64_t longest, longest_row; /* the first row that has it */
    uint64_t histogram[SUFFORGE_LCP_BINS];
} lcp_tally;

static bool tally_part(void *state, sf_sweep_part *part) {
    unsigned width = part->columns[0].width;
    lcp_tally own = {0};
    while (sf_sweep_next(part)) {
        for (size_t i = 0; i < part->count; i++) {
            uint64_t value = io_load_fast(part->entries[0] + i * width, width);
            own.sum += value;
            own.histogram[sf_profile_bin(value)]++;
            if (value > own.longest) {
                own.longest = value;
                own.longest_row = part->first + i;
            }
        }
    }
    ((lcp_tally *)state)[part->number] = own;
    return true;
}

/* Gives the first row that has the longest value. */
static uint64_t add_up(const lcp_tally *tallies, size_t count, sf_profile *profile) {
    uint64_t row = 0;
    for (const lcp_tally *part = tallies; part < tallies + count; part++) {
        profile->sum += part->sum;
        for (unsigned bin = 0; bin < SUFFORGE_LCP_BINS; bin++)
            profile->histogram[bin] += part->histogram[bin];
        if (part->longest > profile->longest) {
            profile->longest = part->longest;
            row = part->longest_row;
        }
    }
    return row;
}

static int compare_positions(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a;
    uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* The repeat begins the suffix before `row`, and those from there on that have its length. */
static bool find_places(sf_job *job, const sf_arrays *arrays, uint64_t row, sf_profile *profile) {
    uint8_t sa[SF_MOST_PLACES * sizeof(uint64_t)];
    uint8_t lcp[sizeof sa];
    unsigned width = arrays->width;
    if (row == 0 || profile->longest >= arrays->length)
        return sf_fail_entry(job, arrays->lcp, row);
    uint64_t first = row - 1;
    size_t rows = io_min(SF_MOST_PLACES, arrays->length - first);
    if (!io_read_small(arrays->sa, sa, rows * width, first * width) ||
        !io_read_small(arrays->lcp, lcp, rows * width, first * width))
        return false;
    for (size_t i = 0; i < rows && (i == 0 || io_load(lcp + i * width, width) == profile->longest);
         i++) {
        uint64_t position = io_load(sa + i * width, width);
        if (position > arrays->length - profile->longest)
            return sf_fail_entry(job, arrays->sa, first + i);
        profile->places[profile->place_count++] = position;
    }
    qsort(profile->places, profile->place_count, sizeof *profile->places, compare_positions);
    return true;
}

bool sf_profile_lcp(sf_job *job, const sf_index *index, sf_profile *profile) {
    const sf_arrays *arrays = &index->arrays;
    const sf_column columns[SF_SWEEP_COLUMNS] = {{arrays->lcp, arrays->width}};
    size_t count = sf_sweep_parts(job, arrays->length);
    lcp_tally *tallies = sf_calloc(job, count, sizeof *tallies);
    *profile = (sf_profile){.substrings = sf_all_substrings(arrays->length)};
    sf_stage_begin(job, arrays->length, "read lcp");
    bool ok = tallies && sf_sweep(job, columns, arrays->length, tally_part, tallies) &&
              sf_sweep_check(job, index, arrays->lcp);
    uint64_t row = ok ? add_up(tallies, count, profile) : 0;
    free(tallies);
    return ok && (profile->longest == 0 || find_places(job, arrays, row, profile));
}

void sf_spell_wide(__uint128_t value, char text[SUFFORGE_WIDE_TEXT_BYTES]) {
    char digits[SUFFORGE_WIDE_TEXT_BYTES] = "";
    size_t first = sizeof digits - 1;
    do
        digits[--first] = (char)('0' + (unsigned)(value % 10));
    while ((value /= 10) > 0);
    memcpy(text, digits + first, sizeof digits - first);
}
