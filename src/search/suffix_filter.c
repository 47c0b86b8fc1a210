#include "search/suffix_filter.h"

enum { LOOKS_PER_NODE = 8, MOST_STARTS = 32 };

/* A symbol that stands for more of the text is no place to start. */
#define VAGUE_SHARE 0.6

/* How much a symbol narrows a search. It is never 0, so that any query can be cut. */
static double weight_of(const sf_rules *rules, uint8_t symbol) {
    return 1.001 - rules->meanings[symbol].share;
}

static void cut(const sf_rules *rules, sf_query query, size_t start, size_t *cuts) {
    unsigned last = rules->asked.mismatches;
    double total = 0;
    for (size_t at = start; last > 0 && at < query.length; at++)
        total += weight_of(rules, query.symbols[at]);
    cuts[0] = start;
    double passed = 0;
    size_t at = start;
    for (unsigned piece = 1; piece <= last; piece++) {
        for (; at + 1 < query.length; at++) {
            double weight = weight_of(rules, query.symbols[at]);
            if (passed + weight / 2 > total * piece / (last + 2))
                break;
            passed += weight;
        }
        cuts[piece] = at;
    }
    cuts[last + 1] = query.length;
}

static double looks_of_walk(const sf_rules *rules, sf_query query, const size_t *cuts,
                            unsigned first) {
    double rows_with[SUFFORGE_MOST_MISMATCHES + 1] = {(double)rules->manifest->length};
    double rows = rows_with[0];
    double rows_of_node = rows;
    double looks = 0;
    size_t at = cuts[first];
    size_t end = io_min(query.length, at + SF_MOST_BRANCHINGS);
    for (unsigned piece = first; at < end && rows_of_node > SF_FEW_ROWS; at++) {
        while (at >= cuts[piece + 1])
            piece++;
        double share = rules->meanings[query.symbols[at]].share;
        rows = 0;
        for (unsigned errors = piece - first + 1; errors-- > 0;) {
            rows_with[errors] *= share;
            if (errors > 0)
                rows_with[errors] += rows_with[errors - 1] * (1 - share);
            rows += rows_with[errors];
        }
        rows_of_node *= rules->agreement;
        looks += LOOKS_PER_NODE * rows / rows_of_node;
    }
    bool saw_all = first == 0 && cuts[0] == 0 && at == query.length;
    return saw_all ? looks : looks + rows;
}

static void plan_from(const sf_rules *rules, sf_query query, size_t start,
                      sf_suffix_filter *filter) {
    cut(rules, query, start, filter->cuts);
    filter->looks = 0;
    for (unsigned first = 0; first <= rules->asked.mismatches; first++)
        filter->looks += looks_of_walk(rules, query, filter->cuts, first);
}

sf_suffix_filter sf_suffix_filter_plan(const sf_rules *rules, sf_query query) {
    sf_suffix_filter best;
    plan_from(rules, query, 0, &best);
    for (size_t at = 1, tried = 0; at < query.length && tried < MOST_STARTS; at++) {
        if (rules->meanings[query.symbols[at - 1]].share > VAGUE_SHARE &&
            rules->meanings[query.symbols[at]].share <= VAGUE_SHARE) {
            sf_suffix_filter other;
            plan_from(rules, query, at, &other);
            best = other.looks < best.looks ? other : best;
            tried++;
        }
    }
    return best;
}
