#include "api/call.h"

#include "index/records.h"
#include "repeats/gaps.h"
#include "repeats/profile.h"

#include <stdlib.h>

typedef struct owned_profile {
    sufforge_profile shown; /* first, so that its address is that of the whole */
    sufforge_span places[SF_MOST_PLACES];
} owned_profile;

static void describe(sufforge_profile *shown, const sf_profile *found, uint64_t length) {
    __uint128_t distinct = sf_distinct_substrings(found);
    *shown = (sufforge_profile){.mean_lcp = length ? (double)found->sum / (double)length : 0,
                                .longest_lcp = found->longest,
                                .distinct_low = (uint64_t)distinct,
                                .distinct_high = (uint64_t)(distinct >> 64)};
    sf_spell_wide(distinct, shown->distinct);
    memcpy(shown->histogram, found->histogram, sizeof shown->histogram);
}

static bool name_occurrences(sufforge_context *context, const sf_profile *found,
                             owned_profile *owned) {
    sf_records records = {0};
    bool ok = sf_records_open(&context->job, &context->index, &records);
    for (size_t i = 0; ok && i < found->place_count; i++) {
        const sf_record *record = sf_records_at(&records, found->places[i]);
        char *name = record ? sf_calloc(&context->job, record->name_bytes + 1, 1) : NULL;
        ok = name != NULL;
        if (!ok)
            break;
        uint64_t from = found->places[i] - record->start;
        owned->places[owned->shown.place_count++] =
            (sufforge_span){memcpy(name, record->name, record->name_bytes), record->start,
                            record->length, from, from + found->longest};
    }
    sf_records_close(&records);
    return ok;
}

static bool measure(sufforge_context *context, const char *break_at, sf_profile *found) {
    sf_job *job = &context->job;
    const sf_index *index = &context->index;
    sf_breaks breaks;
    sf_gap_watch gaps = {0};
    if (!sf_index_require(job, index, "lcp") || !sf_call_breaks(context, break_at, &breaks))
        return false;
    if (breaks.in_text)
        return sf_call_borrow(context, false) && sf_profile_clipped(job, index, &breaks, found);
    if (!sf_profile_lcp(job, index, found))
        return false;
    sf_gap_watch_add(&gaps, (sf_range){found->places[0], found->places[0] + found->longest});
    return sf_gap_watch_tell(&gaps, job, index, &breaks);
}

static bool make_profile(sufforge_context *context, const char *break_at,
                         const sufforge_profile **profile) {
    sf_job *job = &context->job;
    const sf_index *index = &context->index;
    sf_profile found;
    sf_add_fact(job, "length", index->manifest.length);
    if (!measure(context, break_at, &found))
        return false;
    owned_profile *owned = sf_calloc(job, 1, sizeof *owned);
    if (!owned)
        return false;
    describe(&owned->shown, &found, index->manifest.length);
    if (!name_occurrences(context, &found, owned)) {
        sufforge_profile_free(&owned->shown);
        return false;
    }
    *profile = &owned->shown;
    return true;
}

sufforge_status sufforge_profile_new(sufforge_context *context, const sufforge_index *index,
                                     const sufforge_profile **profile) {
    return sufforge_profile_new_with(
        context, index, &(sufforge_profile_options){.size = sizeof(sufforge_profile_options)},
        profile);
}

sufforge_status sufforge_profile_new_with(sufforge_context *context, const sufforge_index *index,
                                          const sufforge_profile_options *options,
                                          const sufforge_profile **profile) {
    sufforge_profile_options known;
    if (profile)
        *profile = NULL;
    return sf_call_end(context, SF_CALL_BEGIN(context, SF_CALL_LOCAL, &known, options) &&
                                    sf_call_need(context, profile, "result") &&
                                    sf_call_open_handle(context, index) &&
                                    make_profile(context, known.break_at, profile));
}

void sufforge_profile_free(const sufforge_profile *profile) {
    owned_profile *owned = (owned_profile *)profile;
    for (size_t i = 0; owned && i < profile->place_count; i++)
        free((char *)owned->places[i].record);
    free(owned);
}

const sufforge_span *sufforge_profile_place(const sufforge_profile *profile, size_t number) {
    return profile && number < profile->place_count
               ? &((const owned_profile *)profile)->places[number]
               : NULL;
}
