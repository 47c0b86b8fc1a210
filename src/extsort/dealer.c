#include "extsort/dealer.h"

enum { NODE_BITS = 3, NODE = 1 << NODE_BITS, ABREAST = 8 };

bool sf_dealer_open(sf_dealer *dealer, sf_job *job, sf_cuts cuts, sf_spool *spool) {
    const sf_ordering *ordering = cuts.ordering;
    unsigned levels = (unsigned)io_div_up(io_bits_for(cuts.count), NODE_BITS);
    size_t leaves = (size_t)1 << NODE_BITS * levels;
    uint64_t *leads = sf_alloc(job, (2 * leaves + cuts.count + 1) * sizeof *leads);
    if (!leads)
        return false;
    *dealer = (sf_dealer){.cuts = cuts,
                          .spool = spool,
                          .least = cuts.lower ? sf_key_word(ordering, cuts.lower, 0) : 0,
                          .most = cuts.upper ? sf_key_word(ordering, cuts.upper, 0) : UINT64_MAX,
                          .use_avx512 = sf_use_avx512(job),
                          .levels = levels,
                          .lead_ends = (size_t *)(leads + 2 * leaves)};
    /* The upper cut's lead pads the table, so that records which may be past it are noticed. */
    for (size_t cut = 0; cut < leaves; cut++)
        leads[cut] =
            cut < cuts.count ? sf_key_word(ordering, sf_cut_above(&cuts, cut), 0) : dealer->most;
    dealer->lead_ends[cuts.count] = cuts.count;
    for (size_t cut = cuts.count; cut-- > 0;)
        dealer->lead_ends[cut] =
            leads[cut] == leads[cut + 1] ? dealer->lead_ends[cut + 1] : cut + 1;
    for (unsigned level = levels; level-- > 0; leads += leaves, leaves /= NODE) {
        dealer->tree[level] = leads;
        for (size_t node = 0; node < leaves / NODE; node++)
            leads[leaves + node] = leads[node * NODE + NODE - 1];
    }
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

/* How many of a node's leads are below `lead`. Its last is not. */
typedef size_t (*node_search)(const uint64_t *node, uint64_t lead);

IO_INLINE size_t search_by_halves(const uint64_t *node, uint64_t lead) {
    size_t below = 4 * (size_t)(node[3] < lead);
    below += 2 * (size_t)(node[below + 1] < lead);
    return below + (node[below] < lead);
}

/* Walks the tree for several records at once, to hide the latency of each step. */
IO_INLINE void deal_abreast(const sf_dealer *dealer, const sf_spool_inlet *inlet,
                            const uint8_t *records, size_t count, node_search search) {
    uint64_t mask = dealer->cuts.ordering->masks[0];
    uint64_t leads[ABREAST];
    size_t places[ABREAST];
    const uint64_t *level = dealer->tree[0];
    for (size_t i = 0; i < count; i++) {
        leads[i] = io_load64(records + i * inlet->record_bytes) & mask;
        places[i] = search(level, leads[i]);
    }
    for (unsigned depth = 1; depth < dealer->levels; depth++) {
        level = dealer->tree[depth];
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            places[i] = NODE * places[i] + search(level + NODE * places[i], leads[i]);
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++, records += inlet->record_bytes) {
        size_t bucket = places[i];
        if (__builtin_expect(leads[i] == level[bucket] || leads[i] == dealer->least, 0)) {
            bucket = bucket_by_whole_record(dealer, records, leads[i], bucket);
            if (bucket == OUTSIDE)
                continue;
        }
        sf_copy_record(sf_spool_push(inlet, bucket), records, inlet->record_bytes);
    }
}

IO_INLINE void deal(const sf_dealer *dealer, int worker, const uint8_t *records, size_t count,
                    node_search search) {
    const sf_spool_inlet inlet = sf_spool_inlet_of(dealer->spool, worker);
    for (; count >= ABREAST; count -= ABREAST, records += ABREAST * inlet.record_bytes)
        deal_abreast(dealer, &inlet, records, ABREAST, search);
    for (; count > 0; count--, records += inlet.record_bytes)
        deal_abreast(dealer, &inlet, records, 1, search);
}

#ifdef __x86_64__
#include "runtime/avx512.h"

SF_AVX512 IO_INLINE size_t search_at_once(const uint64_t *node, uint64_t lead) {
    return (size_t)__builtin_popcountll(
        _mm512_cmpgt_epu64_mask(sf_splat(lead), _mm512_load_si512(node)));
}

SF_AVX512 static void deal_avx512(const sf_dealer *dealer, int worker, const uint8_t *records,
                                  size_t count) {
    deal(dealer, worker, records, count, search_at_once);
}
#endif

void sf_deal(const sf_dealer *dealer, int worker, const uint8_t *records, size_t count) {
#ifdef __x86_64__
    if (dealer->use_avx512) {
        deal_avx512(dealer, worker, records, count);
        return;
    }
#endif
    deal(dealer, worker, records, count, search_by_halves);
}
