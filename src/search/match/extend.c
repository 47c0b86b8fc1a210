#include "search/match/extend.h"

#define FAR_SYMBOLS (128 * SF_KIB)

/* Stops are looked for this often, since the symbols may go on matching past one. */
enum { STEP = 448 };

bool sf_extender_open(sf_extender *extender, sf_job *job, int worker, sf_index *index,
                      sf_query_files *queries, const sf_match_alphabet *alphabet) {
    *extender = (sf_extender){.job = job,
                              .queries = queries,
                              .far_buffer = sf_alloc(job, sf_query_view_bytes(FAR_SYMBOLS))};
    return extender->far_buffer && sf_text_view_init(&extender->far_text, job, FAR_SYMBOLS) &&
           sf_text_source_open(&extender->source, job, worker, index, alphabet);
}

void sf_extender_close(sf_extender *extender) {
    sf_text_source_close(&extender->source);
}

IO_INLINE size_t common_prefix(const uint8_t *a, const uint8_t *b, size_t most) {
    for (size_t same = 0; same < most; same += 8) {
        uint64_t difference = io_load64(a + same) ^ io_load64(b + same);
        if (difference)
            return io_min(most, same + (size_t)__builtin_ctzll(difference) / 8);
    }
    return most;
}

/* Moves the pair on while it matches. True if it came to the end of a view. */
IO_INLINE bool advance(const sf_view *queries, const sf_view *text, sf_pair *pair) {
    for (size_t step;
         (step = io_min(STEP, io_min(queries->to - pair->query, text->to - pair->text))) > 0;) {
        size_t same =
            common_prefix(sf_view_at(queries, pair->query), sf_view_at(text, pair->text), step);
        same = sf_clear_from(text, pair->text, sf_clear_from(queries, pair->query, same));
        pair->query += same;
        pair->text += same;
        if (same < step)
            return false;
    }
    return true;
}

static sf_range far_range(const sf_extender *self, uint64_t position, uint64_t length) {
    return (sf_range){position, io_min(length, position + sf_limit(self->job, FAR_SYMBOLS))};
}

/* A view that has this position; NULL on failure. The queries end in a stop, so there is one. */
static const sf_view *queries_at(sf_extender *self, const sf_view *near, uint64_t position) {
    sf_view *far = &self->far_queries;
    if (sf_view_has(near, position))
        return near;
    bool ok =
        sf_view_has(far, position) ||
        sf_query_view_load(self->queries, self->source.queue,
                           far_range(self, position, self->queries->length), self->far_buffer, far);
    return ok ? far : NULL;
}

/* Likewise, and NULL also at the end of the strand. */
static const sf_view *text_at(sf_extender *self, const sf_text_view *near, uint64_t position) {
    sf_text_view *far = &self->far_text;
    uint64_t length = self->source.index->arrays.length;
    if (sf_view_has(&near->view, position))
        return &near->view;
    if (position == length)
        return NULL;
    bool ok =
        (far->reverse == near->reverse && sf_view_has(&far->view, position)) ||
        sf_text_view_load(far, &self->source, far_range(self, position, length), near->reverse);
    return ok ? &far->view : NULL;
}

uint64_t sf_extend_right(sf_extender *extender, const sf_view *queries, const sf_text_view *text,
                         sf_pair pair) {
    sf_pair end = pair;
    const sf_view *of_queries = queries;
    const sf_view *of_text = &text->view;
    while (of_queries && of_text && advance(of_queries, of_text, &end) && sf_alive(extender->job)) {
        of_queries = queries_at(extender, queries, end.query);
        of_text = text_at(extender, text, end.text);
    }
    return end.query - pair.query;
}
