#include "extsort/cuts.h"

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
    if ((is_first || sf_lies_after(ordering, cut, sf_cut_kind_of(ordering, cut), last)) &&
        (!cuts->upper ||
         sf_lies_after(ordering, cuts->upper, sf_cut_kind_of(ordering, cuts->upper), cut)))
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
    if (!ordering->ties && sf_compare_keys(ordering, record, later) == 0)
        cut_inside_group(cuts, record, SF_BEFORE_KEY);
    cut_inside_group(cuts, record, ordering->ties ? SF_AFTER_RECORD : SF_AFTER_KEY);
}
