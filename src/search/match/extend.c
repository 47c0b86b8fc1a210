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
           sf_known_runs_init(&extender->query_runs, job) &&
           sf_known_runs_init(&extender->text_runs[0], job) &&
           sf_known_runs_init(&extender->text_runs[1], job) &&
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

typedef enum progress { ENDED, AT_END_OF_VIEW, IN_RUN } progress;

/* Moves the pair on while it matches, and until a whole step has been one symbol, `*symbol`. */
IO_INLINE progress advance(const sf_view *queries, const sf_view *text, sf_pair *pair,
                           uint8_t *symbol) {
    for (size_t step;
         (step = io_min(STEP, io_min(queries->to - pair->query, text->to - pair->text))) > 0;) {
        const uint8_t *ours = sf_view_at(queries, pair->query);
        size_t same = common_prefix(ours, sf_view_at(text, pair->text), step);
        same = sf_clear_from(text, pair->text, sf_clear_from(queries, pair->query, same));
        pair->query += same;
        pair->text += same;
        *symbol = *ours;
        if (same < step)
            return ENDED;
        if (common_prefix(ours, ours + 1, step - 1) == step - 1)
            return IN_RUN;
    }
    return AT_END_OF_VIEW;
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

/* The near view of one side: one of the two is NULL. */
typedef struct side {
    const sf_view *queries;
    const sf_text_view *text;
} side;

/* Where the symbols from a position on stop being this one, looking no further than `limit`. */
static uint64_t scan_run(sf_extender *self, side near, uint64_t position, uint64_t limit,
                         uint8_t symbol) {
    for (size_t same = 1; same > 0 && position < limit; position += same) {
        const sf_view *view = near.text ? text_at(self, near.text, position)
                                        : queries_at(self, near.queries, position);
        if (!view)
            break;
        const uint8_t *at = sf_view_at(view, position);
        size_t most = io_min(view->to, limit) - position;
        same = *at == symbol
                   ? sf_clear_from(view, position, 1 + common_prefix(at, at + 1, most - 1))
                   : 0;
    }
    return position;
}

/* What is left of a run from a position on, given that the one before it is in the run. */
static uint64_t rest_of_run(sf_extender *self, side near, uint64_t position, uint8_t symbol) {
    sf_known_runs *known = near.text ? &self->text_runs[near.text->reverse] : &self->query_runs;
    sf_range *next = sf_known_run_after(known, position - 1);
    if (next && next->from < position)
        return next->to - position;
    uint64_t end = scan_run(self, near, position, next ? next->from + 1 : UINT64_MAX, symbol);
    if (next && end > next->from) {
        next->from = position - 1;
        return next->to - position;
    }
    sf_known_runs_add(known, (sf_range){position - 1, end});
    return end - position;
}

/* Moves the pair to the end of the shorter run. The match can go on only if both end there. */
static bool pass_runs(sf_extender *self, const sf_view *queries, const sf_text_view *text,
                      sf_pair *pair, uint8_t symbol) {
    uint64_t in_queries = rest_of_run(self, (side){.queries = queries}, pair->query, symbol);
    uint64_t in_text = rest_of_run(self, (side){.text = text}, pair->text, symbol);
    pair->query += io_min(in_queries, in_text);
    pair->text += io_min(in_queries, in_text);
    return in_queries == in_text;
}

uint64_t sf_extend_right(sf_extender *extender, const sf_view *queries, const sf_text_view *text,
                         sf_pair pair) {
    sf_pair end = pair;
    const sf_view *of_queries = queries;
    const sf_view *of_text = &text->view;
    while (of_queries && of_text) {
        uint8_t symbol = 0;
        progress state = advance(of_queries, of_text, &end, &symbol);
        if (state == ENDED ||
            (state == IN_RUN && !pass_runs(extender, queries, text, &end, symbol)) ||
            !sf_alive(extender->job))
            break;
        of_queries = queries_at(extender, queries, end.query);
        of_text = text_at(extender, text, end.text);
    }
    return end.query - pair.query;
}
