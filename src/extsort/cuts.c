#include "extsort/cuts.h"

/* Whether the point (a, its kind) lies after the cut b. */
IO_INLINE bool lies_after(const sf_ordering *ordering, const uint8_t *a, sf_cut_kind kind,
                          const uint8_t *b) {
    int by_key = sf_compare_keys(ordering, a, b);
    if (by_key != 0)
        return by_key > 0;
    sf_cut_kind other = sf_cut_kind_of(ordering, b);
    if (kind != SF_AFTER_RECORD || other != SF_AFTER_RECORD || !ordering->ties.precedes)
        return kind > other;
    return ordering->ties.precedes(ordering->ties.state, b, a);
}

bool sf_record_is_past(const sf_ordering *ordering, const uint8_t *record, const uint8_t *cut) {
    return lies_after(ordering, record, SF_AFTER_RECORD, cut);
}

void sf_cut_at(const sf_ordering *ordering, const uint8_t *record, sf_cut_kind kind, uint8_t *cut) {
    memset(cut, 0, SF_CUT_BYTES);
    memcpy(cut, record, ordering->record_bytes);
    cut[ordering->record_bytes] = (uint8_t)kind;
    cut[ordering->record_bytes + 1] = true;
}

static void add_cut(sf_cuts *cuts, const uint8_t *cut) {
    const sf_ordering *ordering = cuts->ordering;
    const uint8_t *last = sf_cut_below(cuts, cuts->count);
    bool is_first = cuts->count == 0 && !cuts->lower;
    if ((is_first || lies_after(ordering, cut, sf_cut_kind_of(ordering, cut), last)) &&
        (!cuts->upper ||
         lies_after(ordering, cuts->upper, sf_cut_kind_of(ordering, cuts->upper), cut)))
        memcpy(cuts->items + cuts->count++ * cuts->stride, cut, cuts->stride);
}

static void cut_inside_group(sf_cuts *cuts, const uint8_t *record, sf_cut_kind kind) {
    uint8_t cut[SF_CUT_BYTES];
    sf_cut_at(cuts->ordering, record, kind, cut);
    add_cut(cuts, cut);
}

static void cut_beside_group(sf_cuts *cuts, const uint8_t *record, sf_cut_kind kind) {
    const sf_ordering *ordering = cuts->ordering;
    uint64_t group = sf_key_word(ordering, record, 0) & ordering->group_mask;
    uint8_t cut[SF_CUT_BYTES] = {0};
    memset(cut, kind == SF_AFTER_KEY ? 0xff : 0, ordering->key_bytes);
    io_store64(cut, kind == SF_AFTER_KEY ? group | ~ordering->group_mask : group);
    cut[ordering->record_bytes] = (uint8_t)kind;
    cut[ordering->record_bytes + 1] = false;
    add_cut(cuts, cut);
}

void sf_cuts_add(sf_cuts *cuts, const sf_sample *sample, size_t at, size_t step) {
    const sf_ordering *ordering = cuts->ordering;
    const uint8_t *record = sf_entry_record(sample->base, sample->entries[at]);
    /* Whatever reaches from the record to this one is too large to be added to the bucket. */
    const uint8_t *later = sf_entry_record(
        sample->base, sample->entries[io_min(at + step / 4 + 1, sample->count - 1)]);
    if ((sf_key_word(ordering, record, 0) ^ sf_key_word(ordering, later, 0)) &
        ordering->group_mask) {
        cut_beside_group(cuts, record, SF_AFTER_KEY);
        return;
    }
    if (ordering->group_mask)
        cut_beside_group(cuts, record, SF_BEFORE_KEY);
    /* A frequent key whose ties stay unbroken gets a bucket to itself, which needs no sorting. */
    if (!ordering->ties.precedes && sf_compare_keys(ordering, record, later) == 0)
        cut_inside_group(cuts, record, SF_BEFORE_KEY);
    cut_inside_group(cuts, record, ordering->ties.precedes ? SF_AFTER_RECORD : SF_AFTER_KEY);
}

static size_t fill_tree(sf_dealer *dealer, size_t node, size_t next) {
    if (node >> dealer->levels)
        return next;
    next = fill_tree(dealer, 2 * node, next);
    dealer->tree[node] = dealer->leads[next];
    return fill_tree(dealer, 2 * node + 1, next + 1);
}

bool sf_dealer_open(sf_dealer *dealer, sf_job *job, sf_cuts cuts, sf_spool *spool) {
    const sf_ordering *ordering = cuts.ordering;
    unsigned levels = io_bits_for(cuts.count);
    size_t leaves = (size_t)1 << levels;
    uint64_t *tables = sf_alloc(job, 3 * leaves * sizeof *tables);
    if (!tables)
        return false;
    *dealer = (sf_dealer){.cuts = cuts,
                          .spool = spool,
                          .least = cuts.lower ? sf_key_word(ordering, cuts.lower, 0) : 0,
                          .most = cuts.upper ? sf_key_word(ordering, cuts.upper, 0) : UINT64_MAX,
                          .levels = levels,
                          .tree = tables,
                          .leads = tables + leaves,
                          .lead_ends = (size_t *)(tables + 2 * leaves)};
    /* The upper cut's lead pads the table, so that records which may be past it are noticed. */
    for (size_t cut = leaves; cut-- > 0;) {
        bool real = cut < cuts.count;
        dealer->leads[cut] =
            real ? sf_key_word(ordering, sf_cut_above(&cuts, cut), 0) : dealer->most;
        dealer->lead_ends[cut] = !real ? cuts.count
                                 : dealer->leads[cut] == dealer->leads[cut + 1]
                                     ? dealer->lead_ends[cut + 1]
                                     : cut + 1;
    }
    fill_tree(dealer, 1, 0);
    return true;
}

#define OUTSIDE SIZE_MAX

/* The bucket of a record whose lead is that of a cut. `from` is the first that it can be. */
static size_t bucket_by_whole_record(const sf_dealer *dealer, const uint8_t *record, uint64_t lead,
                                     size_t from) {
    const sf_cuts *cuts = &dealer->cuts;
    const sf_ordering *ordering = cuts->ordering;
    if ((lead == dealer->least && cuts->lower &&
         !sf_record_is_past(ordering, record, cuts->lower)) ||
        (lead == dealer->most && cuts->upper && sf_record_is_past(ordering, record, cuts->upper)))
        return OUTSIDE;
    for (size_t left = dealer->lead_ends[from] - from; left > 0;) {
        size_t half = left / 2;
        bool past = sf_record_is_past(ordering, record, cuts->items + (from + half) * cuts->stride);
        from += past ? left - half : 0;
        left = half;
    }
    return from;
}

enum { ABREAST = 8 };

/* Walks the tree for several records at once, to hide the latency of each step. */
IO_INLINE void deal_abreast(const sf_dealer *dealer, const sf_spool_inlet *inlet,
                            const uint8_t *records, size_t count) {
    const uint64_t *tree = dealer->tree;
    uint64_t mask = dealer->cuts.ordering->masks[0];
    uint64_t leads[ABREAST];
    size_t nodes[ABREAST];
    for (size_t i = 0; i < count; i++) {
        leads[i] = io_load64(records + i * inlet->record_bytes) & mask;
        nodes[i] = 1;
    }
    for (unsigned level = dealer->levels; level > 0; level--) {
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            nodes[i] = 2 * nodes[i] + (tree[nodes[i]] < leads[i]);
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++, records += inlet->record_bytes) {
        size_t bucket = nodes[i] - ((size_t)1 << dealer->levels);
        if (__builtin_expect(leads[i] == dealer->leads[bucket] || leads[i] == dealer->least, 0))
            bucket = bucket_by_whole_record(dealer, records, leads[i], bucket);
        if (bucket != OUTSIDE)
            sf_copy_record(sf_spool_push(inlet, bucket), records, inlet->record_bytes);
    }
}

void sf_deal(const sf_dealer *dealer, int worker, const uint8_t *records, size_t count) {
    const sf_spool_inlet inlet = sf_spool_inlet_of(dealer->spool, worker);
    for (; count >= ABREAST; count -= ABREAST, records += ABREAST * inlet.record_bytes)
        deal_abreast(dealer, &inlet, records, ABREAST);
    for (; count > 0; count--, records += inlet.record_bytes)
        deal_abreast(dealer, &inlet, records, 1);
}
