/* Maximal repeats: the inner nodes of the records' suffix tree whose leaves do not all follow the
 * same symbol (Gusfield, 1997). A node branches, so it cannot grow to the right either. */
#include "repeats/repeats.h"

#include "repeats/clip.h"
#include "repeats/gaps.h"
#include "repeats/intervals.h"
#include "repeats/tree/walk.h"

#include <inttypes.h>

#define STACK_BYTES (256 * SF_KIB)

typedef struct repeat_search {
    sf_job *job;
    const sufforge_repeats_options *options;
    const sf_breaks *breaks;
    sufforge_repeat_fn receive;
    void *user;
    sf_gap_watch gaps;
    sf_walk walk;
    sf_intervals places;
    sf_stack positions, spare; /* of the leaves since the walk was last at the root */
    unsigned left;             /* the symbol before the latest leaf */
    uint64_t same_since;       /* the first leaf from which on all follow that symbol */
    uint64_t repeats, shortened;
} repeat_search;

static bool move_top(sf_stack *from, sf_stack *to, uint64_t *position) {
    const uint8_t *top = sf_stack_pop(from);
    if (top) {
        *position = io_load64(top);
        io_store64(sf_stack_push(to), *position);
    }
    return top != NULL;
}

/* A node is visited right after its last leaf, so its places are the top of the stack. */
static bool add_places(repeat_search *self, uint64_t length, uint64_t count) {
    uint64_t listed = io_min(count, self->options->max_places);
    sf_interval place = {.length = length, .values = {++self->repeats, count}};
    self->shortened += listed < count;
    bool ok = true;
    for (uint64_t i = 0; ok && i < listed; i++)
        ok = move_top(&self->positions, &self->spare, &place.start) &&
             sf_intervals_add(&self->places, place);
    sf_gap_watch_add(&self->gaps, (sf_range){place.start, place.start + length});
    for (uint64_t i = 0; ok && i < listed; i++)
        ok = move_top(&self->spare, &self->positions, &place.start);
    return ok;
}

static bool judge_node(void *state, sufforge_node *node) {
    repeat_search *self = state;
    uint64_t count = node->to - node->from;
    bool is_wanted = node->depth >= self->options->min_length && count >= self->options->min_count;
    return !is_wanted || self->same_since <= node->from || add_places(self, node->depth, count);
}

static bool take_leaf(void *state, const sf_clipped *leaf, uint64_t shared) {
    repeat_search *self = state;
    uint64_t number = self->walk.row;
    if (!sf_walk_add(&self->walk, leaf->position, leaf->length, shared))
        return false;
    if (leaf->left != self->left || leaf->left == SF_NO_SYMBOL)
        self->same_since = number;
    self->left = leaf->left;
    while (shared == 0 && sf_stack_pop(&self->positions))
        continue;
    io_store64(sf_stack_push(&self->positions), leaf->position);
    return true;
}

static bool find_places(repeat_search *self, const sf_index *index) {
    sf_job *job = self->job;
    size_t mark = sf_mark(job);
    bool ok =
        sf_walk_open(&self->walk, job, 0, judge_node, self) &&
        sf_stack_open(&self->positions, job, sizeof(uint64_t), STACK_BYTES) &&
        sf_stack_open(&self->spare, job, sizeof(uint64_t), STACK_BYTES) &&
        sf_clip_leaves(job, index, self->breaks, self->options->min_length, take_leaf, self) &&
        sf_walk_finish(&self->walk) && sf_alive(job);
    sf_stack_close(&self->spare);
    sf_stack_close(&self->positions);
    sf_walk_close(&self->walk);
    sf_release(job, mark);
    return ok;
}

static bool report_place(void *state, const char *record, const sf_interval *place) {
    const repeat_search *self = state;
    return self->receive(self->user,
                         &(sufforge_repeat){record, place->start, place->start + place->length,
                                            place->values[0], place->values[1]});
}

bool sf_repeats(sf_job *job, const sf_index *index, const sufforge_repeats_options *options,
                const sf_breaks *breaks, sufforge_repeat_fn receive, void *user) {
    static const char *const sources[] = {"text", SF_RECORDS_NAME, "sa", "lcp", NULL};
    repeat_search self = {
        .job = job, .options = options, .breaks = breaks, .receive = receive, .user = user};
    sf_job_plan(job, index->arrays.length);
    size_t mark = sf_mark(job);
    bool ok = sf_index_check(job, index, sources) && sf_intervals_open(&self.places, job, index) &&
              find_places(&self, index);
    sf_add_fact(job, "repeats", self.repeats);
    sf_add_fact(job, "places", self.places.count);
    if (ok && self.shortened > 0)
        sf_tell(job, SUFFORGE_NOTICE,
                "%" PRIu64 " of %" PRIu64 " repeats have more places than the %" PRIu64
                " listed; --max-places lists more",
                self.shortened, self.repeats, options->max_places);
    ok = ok && sf_intervals_report(&self.places, report_place, &self) &&
         sf_gap_watch_tell(&self.gaps, job, index, breaks);
    sf_intervals_close(&self.places);
    sf_release(job, mark);
    return ok;
}
