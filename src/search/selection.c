#include "search/selection.h"

#include "runtime/hash.h"

#define READ_ROWS ((size_t)1 << 15)
#define REMEMBERED_KEYS ((size_t)1 << 16)
#define SCANNED_POSITIONS (16 * SF_KIB) /* at a time; also the longest query of a scan */

enum { MOST_SLOTS = 4096, DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS };

bool sf_selector_open(sf_selector *selector, sf_job *job, const sf_arrays *arrays,
                      const sf_rules *rules, const sf_inexact *inexact, uint64_t most) {
    size_t slots = most ? io_min(sf_limit(job, REMEMBERED_KEYS) / most, MOST_SLOTS) : 0;
    *selector = (sf_selector){.arrays = arrays,
                              .rules = rules,
                              .inexact = inexact,
                              .most = most,
                              .text = {.job = job, .file = arrays->text},
                              .sa = {.job = job, .file = arrays->sa},
                              .slots = slots};
    selector->buffer = sf_alloc(job, READ_ROWS * arrays->width);
    selector->heap = slots ? sf_alloc(job, most * sizeof *selector->heap) : NULL;
    selector->chosen = sf_alloc(job, slots * most * sizeof *selector->chosen);
    selector->remembered = sf_alloc(job, slots * sizeof *selector->remembered);
    if (selector->remembered)
        memset(selector->remembered, 0, slots * sizeof *selector->remembered);
    return sf_alive(job);
}

IO_INLINE bool visit_rows(const sf_selector *selector, const sf_matches *matches, sf_key_fn visit,
                          void *state) {
    unsigned width = selector->arrays->width;
    uint64_t length = selector->arrays->length;
    for (unsigned strand = 0; strand < SF_STRANDS; strand++) {
        sf_range rows = matches->rows[strand];
        for (uint64_t row = rows.from; row < rows.to; row += READ_ROWS) {
            size_t count = io_min(READ_ROWS, rows.to - row);
            const uint8_t *entries =
                sf_probe_fetch(&selector->sa, row * width, count * width, selector->buffer);
            if (!sf_alive(selector->sa.job))
                return false;
            for (size_t i = 0; i < count; i++) {
                uint64_t position = io_load_fast(entries + i * width, width);
                if (position >= length)
                    return sf_probe_fail(&selector->sa);
                if (!visit(state, SF_STRANDS * position + strand))
                    return false;
            }
        }
    }
    return true;
}

/* Passes on the first `most` hits that lie within records, in text order. It gives up, with the
 * job alive, after about `budget` tries of a query at a position. */
static bool scan(const sf_selector *selector, const sf_query *queries, uint64_t budget,
                 sf_key_fn visit, void *state) {
    const sf_rules *rules = selector->rules;
    unsigned allowed = rules->asked.mismatches;
    size_t length = queries->length;
    uint64_t positions = selector->arrays->length - length + 1;
    uint64_t wanted = selector->most;
    uint64_t step = io_min(SCANNED_POSITIONS, budget / rules->strands);
    for (uint64_t from = 0; from < positions; from += step) {
        size_t count = io_min(step, positions - from);
        const uint8_t *text =
            sf_probe_fetch(&selector->text, from, count + length - 1, selector->buffer);
        if (!sf_alive(selector->text.job) || (from + count) * rules->strands > budget)
            return false;
        for (size_t at = 0; at < count; at++) {
            for (size_t strand = 0; strand < rules->strands; strand++) {
                if (sf_mismatches(rules, queries[strand].symbols, text + at, length, allowed) >
                    allowed)
                    continue;
                if (visit && !visit(state, SF_STRANDS * (from + at) + strand))
                    return false;
                if (--wanted == 0)
                    return true;
            }
        }
    }
    return false;
}

/* A try costs about as much as four rows. */
static uint64_t scan_budget(const sf_found *found) {
    return found->count / 4;
}

/* Whether a scan finds the first hits within its budget. It is tried only where it likely does. */
static bool scan_suffices(const sf_selector *selector, const sf_found *found) {
    uint64_t length = selector->arrays->length;
    double tries = (double)selector->most * (double)selector->rules->strands * (double)length /
                   (double)found->count;
    return !found->keys && found->queries->length <= io_min(SCANNED_POSITIONS, length) &&
           2 * (tries + SF_STRANDS) < (double)scan_budget(found) &&
           scan(selector, found->queries, scan_budget(found), NULL, NULL);
}

/* Keys among which the first of a pattern are. */
typedef struct candidates {
    const sf_found *found;
    bool scanned;
} candidates;

IO_INLINE bool visit_keys(const sf_selector *selector, candidates from, sf_key_fn visit,
                          void *state) {
    const sf_found *found = from.found;
    const sf_inexact *inexact = selector->inexact;
    sf_key_sink sink = {.receive = visit, .state = state};
    bool ok = true;
    if (from.scanned) {
        ok = sf_succeeded(selector->text.job,
                          scan(selector, found->queries, scan_budget(found), visit, state));
        for (unsigned strand = 0; ok && strand < selector->rules->strands; strand++)
            ok = sf_origins_search(&inexact->origins, &inexact->walker, found->queries[strand],
                                   strand, &sink);
    } else if (found->matches) {
        ok = visit_rows(selector, found->matches, visit, state);
    } else if (found->keys) {
        for (uint64_t i = 0; ok && i < found->count; i++)
            ok = visit(state, found->keys[i]);
    } else {
        ok = sf_inexact_visit(inexact, found->queries, &sink);
    }
    return ok;
}

/* Of the keys from `from` on, in DIGITS steps of 1 << shift. */
typedef struct histogram {
    uint64_t from;
    unsigned shift;
    uint64_t counts[DIGITS];
} histogram;

static bool count_key(void *state, uint64_t key) {
    histogram *keys = state;
    uint64_t digit = (key - keys->from) >> keys->shift;
    if (digit < DIGITS && key >= keys->from)
        keys->counts[digit]++;
    return true;
}

/* Finds the bound that the least `most` keys lie below, a digit at a time, in constant memory. */
static bool find_bound(const sf_selector *selector, candidates from, uint64_t *bound) {
    unsigned bits = io_bits_for(SF_STRANDS * selector->arrays->length);
    *bound = 0;
    for (uint64_t wanted = selector->most; wanted > 0;) {
        if (bits == 0) /* a position came twice */
            return sf_probe_fail(&selector->sa);
        bits -= (unsigned)io_min(bits, DIGIT_BITS);
        histogram keys = {.from = *bound, .shift = bits};
        if (!visit_keys(selector, from, count_key, &keys))
            return false;
        size_t digit = 0;
        for (; digit < DIGITS && keys.counts[digit] <= wanted; digit++) {
            wanted -= keys.counts[digit];
            *bound += (uint64_t)1 << bits;
        }
        if (digit == DIGITS) /* there are no more */
            break;
    }
    return true;
}

typedef struct filter {
    uint64_t bound;
    sf_key_fn receive;
    void *state;
} filter;

static bool filter_key(void *state, uint64_t key) {
    const filter *below = state;
    return key >= below->bound || below->receive(below->state, key);
}

/* The least keys so far, the greatest of them first. UINT64_MAX fills the other places. */
typedef struct key_heap {
    uint64_t *keys;
    size_t count;
} key_heap;

static void replace_greatest(const key_heap *heap, uint64_t key) {
    uint64_t *keys = heap->keys;
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < heap->count; at = child) {
        child += child + 1 < heap->count && keys[child + 1] > keys[child];
        if (keys[child] <= key)
            break;
        keys[at] = keys[child];
    }
    keys[at] = key;
}

IO_INLINE bool offer_key(void *state, uint64_t key) {
    const key_heap *heap = state;
    if (key < heap->keys[0])
        replace_greatest(heap, key);
    return true;
}

static bool choose(const sf_selector *selector, const sf_found *found, sf_key_fn receive,
                   void *state) {
    candidates from = {found, scan_suffices(selector, found)};
    if (!selector->heap) {
        filter below = {.receive = receive, .state = state};
        return find_bound(selector, from, &below.bound) &&
               visit_keys(selector, from, filter_key, &below);
    }
    key_heap heap = {selector->heap, selector->most};
    memset(heap.keys, 0xff, heap.count * sizeof *heap.keys);
    bool ok = visit_keys(selector, from, offer_key, &heap);
    for (uint64_t strand = 0; strand < SF_STRANDS; strand++)
        for (const uint64_t *key = heap.keys; ok && key < heap.keys + heap.count; key++)
            ok = *key == UINT64_MAX || *key % SF_STRANDS != strand || receive(state, *key);
    return ok;
}

typedef struct key_list {
    uint64_t *next, *end;
} key_list;

static bool list_key(void *state, uint64_t key) {
    key_list *list = state;
    if (list->next < list->end)
        *list->next++ = key;
    return true;
}

bool sf_select(sf_selector *selector, const sf_found *found, sf_key_fn receive, void *state) {
    uint64_t most = selector->most;
    const sf_matches *matches = found->matches;
    if (most == 0 || ((matches || found->keys) && found->count <= most))
        return visit_keys(selector, (candidates){found, false}, receive, state);
    if (!matches || selector->slots == 0)
        return choose(selector, found, receive, state);
    size_t slot = sf_fingerprint(0, matches, sizeof *matches) % selector->slots;
    if (found->count < sf_match_count(&selector->remembered[slot]))
        return choose(selector, found, receive, state);
    uint64_t *keys = selector->chosen + slot * most;
    bool ok = memcmp(&selector->remembered[slot], matches, sizeof *matches) == 0 ||
              choose(selector, found, list_key, &(key_list){keys, keys + most});
    selector->remembered[slot] = *matches;
    for (size_t i = 0; ok && i < most; i++)
        ok = receive(state, keys[i]);
    return ok;
}
