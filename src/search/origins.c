#include "search/origins.h"

#include "index/records.h"

#include <inttypes.h>

enum { SIDE = 32, ORIGINS_PER_POLL = 4096 };

typedef struct sf_origin {
    uint64_t start, length;   /* of the record */
    uint8_t around[2 * SIDE]; /* its last symbols end in the middle, where its first start */
} sf_origin;

static bool load(sf_origin *origin, io_file *text, const sf_record *record) {
    size_t side = io_min(SIDE, record->length);
    *origin = (sf_origin){.start = record->start, .length = record->length};
    return io_read_small(text, origin->around + SIDE, side, record->start) &&
           io_read_small(text, origin->around + SIDE - side, side,
                         record->start + record->length - side);
}

bool sf_origins_load(sf_origins *origins, sf_job *job, const sf_index *index) {
    uint64_t most = index->manifest.records;
    if (most > sf_available(job) / 2 / sizeof *origins->list)
        return sf_fail(job, SUFFORGE_ERROR_MEMORY,
                       "--circular needs %zu bytes for each of the %" PRIu64
                       " records, in half of the budget; raise --memory",
                       sizeof *origins->list, most);
    *origins = (sf_origins){.list = sf_alloc(job, most * sizeof *origins->list)};
    size_t mark = sf_mark(job);
    sf_records records = {0};
    bool ok = origins->list && sf_records_open(job, index, &records);
    for (const sf_record *record;
         ok && origins->count < most && (record = sf_records_next(&records));)
        ok = record->length < 2 ||
             load(&origins->list[origins->count++], index->arrays.text, record);
    sf_records_close(&records);
    sf_release(job, mark);
    return ok && sf_alive(job);
}

/* `before` of the query's symbols lie before the origin. */
static bool crosses(const sf_origin *origin, const sf_walker *walker, sf_query query,
                    size_t before) {
    unsigned most = walker->rules->asked.mismatches;
    size_t from = before - io_min(before, SIDE);
    size_t to = io_min(query.length, before + SIDE);
    if (sf_mismatches(walker->rules, query.symbols + from, origin->around + SIDE - (before - from),
                      to - from, most) > most)
        return false;
    uint64_t position = origin->start + origin->length - before;
    return sf_mismatches_at(walker, position, query.symbols, before, most) +
               sf_mismatches_at(walker, origin->start, query.symbols + before,
                                query.length - before, most) <=
           most;
}

/* Such a query spans records, and could have that hit at the same position. */
static bool has_separator(const sf_rules *rules, sf_query query) {
    uint8_t separator = rules->manifest->separator;
    return rules->manifest->records > 1 && rules->meanings[separator].cost[separator] == 0 &&
           memchr(query.symbols, separator, query.length);
}

bool sf_origins_search(const sf_origins *origins, const sf_walker *walker, sf_query query,
                       unsigned strand, sf_key_sink *sink) {
    if (origins->count == 0 || has_separator(walker->rules, query))
        return true;
    for (size_t i = 0; i < origins->count; i++) {
        const sf_origin *origin = &origins->list[i];
        if ((i + 1) % ORIGINS_PER_POLL == 0 && !sf_alive(walker->text.job))
            return false;
        for (size_t before = 1; before < query.length && query.length <= origin->length; before++) {
            if (!crosses(origin, walker, query, before))
                continue;
            uint64_t position = origin->start + origin->length - before;
            sink->count++;
            if (sink->receive && !sink->receive(sink->state, SF_STRANDS * position + strand))
                return false;
        }
    }
    return true;
}
