#include "extsort/classifier.h"

enum { AT_ONCE = 8 };

bool sf_classifier_open(sf_classifier *classifier, sf_job *job, sf_splitters splitters,
                        sf_bucket_store *store) {
    const sf_ordering *ordering = splitters.ordering;
    for (size_t bucket = 0; bucket <= splitters.count; bucket++)
        IO_INVARIANT(sf_splitters_rise(ordering, sf_splitter_below(&splitters, bucket),
                                       sf_splitter_above(&splitters, bucket)));
    size_t leaves = sf_key_tree_leaves(splitters.count);
    uint64_t *prefixes = sf_alloc(job, (2 * leaves + splitters.count + 1) * sizeof *prefixes);
    if (!prefixes)
        return false;
    *classifier = (sf_classifier){
        .splitters = splitters,
        .store = store,
        .least = splitters.lower ? sf_key_word(ordering, splitters.lower, 0) : 0,
        .most = splitters.upper ? sf_key_word(ordering, splitters.upper, 0) : UINT64_MAX,
        .tier = job->tier,

        .prefix_ends = (size_t *)(prefixes + 2 * leaves)};
    /* The upper bound pads the leaves, so that records which may be past it are noticed. */
    for (size_t i = 0; i < leaves; i++)
        prefixes[i] = i < splitters.count
                          ? sf_key_word(ordering, sf_splitter_above(&splitters, i), 0)
                          : classifier->most;
    classifier->prefix_ends[splitters.count] = splitters.count;
    for (size_t i = splitters.count; i-- > 0;)
        classifier->prefix_ends[i] =
            prefixes[i] == prefixes[i + 1] ? classifier->prefix_ends[i + 1] : i + 1;
    classifier->tree = sf_key_tree_over(prefixes, splitters.count);
    return true;
}

#define OUTSIDE SIZE_MAX

/* The bucket of a record with the key prefix of a splitter. `from` is the first that it can be. */
static size_t bucket_by_whole_record(const sf_classifier *classifier, const uint8_t *record,
                                     uint64_t prefix, size_t from) {
    const sf_splitters *splitters = &classifier->splitters;
    const sf_ordering *ordering = splitters->ordering;
    if ((prefix == classifier->least && splitters->lower &&
         !sf_record_is_past(ordering, record, splitters->lower)) ||
        (prefix == classifier->most && splitters->upper &&
         sf_record_is_past(ordering, record, splitters->upper)))
        return OUTSIDE;
    for (size_t left = classifier->prefix_ends[from] - from; left > 0;) {
        size_t half = left / 2;
        bool past = sf_record_is_past(ordering, record,
                                      splitters->items + (from + half) * splitters->stride);
        from += past ? left - half : 0;
        left = half;
    }
    return from;
}

IO_INLINE void distribute_interleaved(const sf_classifier *classifier,
                                      const sf_bucket_store_producer *producer,
                                      const uint8_t *records, size_t count, sf_node_search search) {
    uint64_t mask = classifier->splitters.ordering->masks[0];
    uint64_t prefixes[AT_ONCE];
    size_t nodes[AT_ONCE];
    const uint64_t *leaves = classifier->tree.nodes[classifier->tree.levels - 1];
    for (size_t i = 0; i < count; i++)
        prefixes[i] = io_load64(records + i * producer->record_bytes) & mask;
    sf_count_keys_below(&classifier->tree, prefixes, count, nodes, search);
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++, records += producer->record_bytes) {
        size_t bucket = nodes[i];
        if (__builtin_expect(prefixes[i] == leaves[bucket] || prefixes[i] == classifier->least,
                             0)) {
            bucket = bucket_by_whole_record(classifier, records, prefixes[i], bucket);
            if (bucket == OUTSIDE)
                continue;
        }
        sf_copy_record(sf_bucket_store_push(producer, bucket), records, producer->record_bytes);
    }
}

IO_INLINE void distribute(const sf_classifier *classifier, int worker, const uint8_t *records,
                          size_t count, sf_node_search search) {
    const sf_bucket_store_producer producer =
        sf_bucket_store_producer_of(classifier->store, worker);
    for (; count >= AT_ONCE; count -= AT_ONCE, records += AT_ONCE * producer.record_bytes)
        distribute_interleaved(classifier, &producer, records, AT_ONCE, search);
    for (; count > 0; count--, records += producer.record_bytes)
        distribute_interleaved(classifier, &producer, records, 1, search);
}

#if SF_HAVE_AVX2
SF_AVX2 static void distribute_avx2(const sf_classifier *classifier, int worker,
                                    const uint8_t *records, size_t count) {
    distribute(classifier, worker, records, count, sf_search_node_avx2);
}
#endif

#if SF_HAVE_AVX512
SF_AVX512 static void distribute_avx512(const sf_classifier *classifier, int worker,
                                        const uint8_t *records, size_t count) {
    distribute(classifier, worker, records, count, sf_search_node_avx512);
}
#endif

void sf_distribute(const sf_classifier *classifier, int worker, const uint8_t *records,
                   size_t count) {
#if SF_HAVE_AVX2
    if (classifier->tier == SF_TIER_AVX2) {
        distribute_avx2(classifier, worker, records, count);
        return;
    }
#endif
#if SF_HAVE_AVX512
    if (classifier->tier >= SF_TIER_AVX512) {
        distribute_avx512(classifier, worker, records, count);
        return;
    }
#endif
    distribute(classifier, worker, records, count, sf_search_node_plain);
}
