/* The profile of the LCP values, each cut off at the first break in its match.
 *
 * The values go to text order, where the breaks pass by. Both suffixes of a match have its breaks,
 * so one of them tells. */
#include "repeats/profile.h"

#include "extsort/permute.h"
#include "index/sweep.h"
#include "repeats/tree/leaves.h"

#include <inttypes.h>

typedef struct clipped_tally {
    sf_job *job;
    const sf_arrays *arrays;
    sf_profile *profile;
    unsigned field_bytes;
    sf_permute by_position; /* of a value and its row */
    sf_break_cursor cursor;
    uint64_t longest_row; /* the first that has the longest value */
} clipped_tally;

static bool send_part(void *state, sf_sweep_part *part) {
    clipped_tally *self = state;
    const sf_permute_producer producer = sf_permute_producer_of(&self->by_position, part->worker);
    const uint64_t length = self->arrays->length;
    const unsigned width = self->arrays->width;
    const unsigned field_bytes = self->field_bytes;
    while (sf_sweep_next(part)) {
        for (size_t i = 0; i < part->count; i++) {
            uint64_t value = io_load_fast(part->entries[0] + i * width, width);
            uint64_t position = io_load_fast(part->entries[1] + i * width, width);
            if (position >= length)
                return sf_fail_entry(part->job, self->arrays->sa, part->first + i);
            if (value > length - position || (value > 0 && part->first + i == 0))
                return sf_fail_entry(part->job, self->arrays->lcp, part->first + i);
            uint8_t *payload = sf_permute_push(&producer, position);
            io_store64(payload, value);
            io_store64(payload + field_bytes, part->first + i);
        }
    }
    return true;
}

static bool tally_window(void *state, sf_window *window) {
    clipped_tally *self = state;
    sf_profile *profile = self->profile;
    const unsigned field_bytes = self->field_bytes;
    const sf_range positions = window->positions;
    uint64_t *reaches = (uint64_t *)window->slots;
    for (uint64_t at = positions.from; at < positions.to; at++) {
        reaches[at - positions.from] = sf_next_break(&self->cursor, at) - at;
        profile->substrings += reaches[at - positions.from];
    }
    for (sf_batch batch; (batch = sf_window_read(window, 0)).next;) {
        for (; batch.next < batch.end; batch.next += batch.record_bytes) {
            const uint8_t *payload = sf_batch_payload(&batch);
            uint64_t value =
                io_min(io_load_fast(payload, field_bytes), reaches[sf_batch_offset(&batch)]);
            profile->sum += value;
            profile->histogram[sf_profile_bin(value)]++;
            if (value < profile->longest)
                continue;
            uint64_t row = io_load_fast(payload + field_bytes, field_bytes);
            self->longest_row = value > profile->longest ? row : io_min(row, self->longest_row);
            profile->longest = value;
        }
    }
    return sf_advance(self->job, positions.to - positions.from);
}

static bool tally_values(clipped_tally *self, const sf_index *index) {
    sf_job *job = self->job;
    const sf_arrays *arrays = self->arrays;
    const sf_column columns[] = {{arrays->lcp, arrays->width}, {arrays->sa, arrays->width}};
    size_t memory = sf_working_memory(job);
    sf_permute_spec spec = {.positions = arrays->length,
                            .records = arrays->length,
                            .payload_bytes = 2 * (size_t)self->field_bytes,
                            .fill_memory = memory - sf_sweep_memory(job, SF_SWEEP_COLUMNS),
                            .drain_memory = memory,
                            .slot_bytes = sizeof(uint64_t)};
    sf_stage_begin(job, arrays->length, "read lcp");
    if (!sf_permute_open(&self->by_position, job, &spec) ||
        !sf_sweep(job, columns, arrays->length, send_part, self) ||
        !sf_sweep_check(job, index, arrays->lcp) || !sf_sweep_check(job, index, arrays->sa) ||
        !sf_permute_seal(&self->by_position))
        return false;
    sf_stage_begin(job, arrays->length, "cut lcp at breaks");
    return sf_permute_drain_in_order(&self->by_position, 1, tally_window, self);
}

/* Keeps the places sorted, and drops the last once they are too many. */
static void add_place(sf_profile *profile, uint64_t position) {
    if (profile->place_count < SF_MOST_PLACES)
        profile->place_count++;
    else if (position > profile->places[SF_MOST_PLACES - 1])
        return;
    size_t at = profile->place_count - 1;
    for (; at > 0 && profile->places[at - 1] > position; at--)
        profile->places[at] = profile->places[at - 1];
    profile->places[at] = position;
}

/* Any number of occurrences may go on with the same break. */
static bool find_places(const clipped_tally *self) {
    sf_job *job = self->job;
    sf_profile *profile = self->profile;
    uint8_t *buffer = sf_alloc(job, SF_LEAVES_BYTES);
    if (!buffer)
        return false;
    sf_leaves leaves;
    uint64_t count = 0;
    sf_stage_begin(job, 0, "find the longest repeat");
    sf_leaves_open(&leaves, job, 0, self->arrays,
                   (sf_range){self->longest_row - 1, self->arrays->length}, buffer);
    for (sf_leaf leaf;
         sf_leaves_next(&leaves, &leaf) && (count == 0 || leaf.before >= profile->longest); count++)
        add_place(profile, leaf.position);
    sf_leaves_close(&leaves);
    if (count > profile->place_count)
        sf_tell(job, SUFFORGE_NOTICE,
                "the longest repeat has %" PRIu64 " places, of which the first %zu are listed",
                count, profile->place_count);
    return sf_alive(job);
}

bool sf_profile_clipped(sf_job *job, const sf_index *index, const sf_breaks *breaks,
                        sf_profile *profile) {
    static const char *const checked_first[] = {"text", NULL};
    const sf_arrays *arrays = &index->arrays;
    clipped_tally self = {.job = job,
                          .arrays = arrays,
                          .profile = profile,
                          .field_bytes = sf_field_bytes(job, arrays->length)};
    *profile = (sf_profile){0};
    sf_job_plan(job, arrays->length);
    size_t mark = sf_mark(job);
    bool ok = sf_index_check(job, index, checked_first) &&
              sf_break_cursor_open(&self.cursor, job, arrays, breaks) && tally_values(&self, index);
    sf_permute_close(&self.by_position);
    sf_break_cursor_close(&self.cursor);
    sf_release(job, mark);
    ok = ok && (profile->longest == 0 || find_places(&self));
    sf_release(job, mark);
    return ok;
}
