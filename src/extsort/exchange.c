#include "extsort/exchange.h"

#include "extsort/backlog.h"
#include "extsort/reader.h"

/* Precedes each block. No records means no more blocks. */
typedef struct heading {
    uint64_t bucket, records;
} heading;

typedef struct berth {
    uint8_t *block;
    heading held;
} berth;

typedef struct sf_dock {
    uint8_t *incoming, *reader_buffer;
    _Atomic size_t claimed; /* may count past `count` */
    size_t count;
    berth berths[];
} sf_dock;

bool sf_dock_open(sf_spool *spool, uint8_t *blocks, size_t count) {
    size_t berths = count - SF_EXCHANGE_BLOCKS;
    sf_dock *dock = spool->dock = sf_calloc(spool->job, 1, sizeof *dock + berths * sizeof(berth));
    if (!dock)
        return false;
    dock->incoming = blocks;
    dock->reader_buffer = blocks + spool->block_bytes;
    dock->count = berths;
    for (size_t i = 0; i < berths; i++)
        dock->berths[i].block = blocks + (SF_EXCHANGE_BLOCKS + i) * spool->block_bytes;
    return true;
}

static bool is_among(sf_range buckets, uint64_t bucket) {
    return bucket >= buckets.from && bucket < buckets.to;
}

uint8_t *sf_dock_park(sf_spool *spool, size_t bucket, uint8_t *block, size_t records) {
    sf_dock *dock = spool->dock;
    size_t at = is_among(spool->owned, bucket) ? SIZE_MAX : dock->claimed++;
    if (at >= dock->count)
        return NULL;
    uint8_t *free_block = dock->berths[at].block;
    dock->berths[at].block = block;
    dock->berths[at].held = (heading){bucket, records};
    return free_block;
}

/* What goes to one rank. */
typedef struct outbox {
    sf_spool *spool;
    sf_range buckets;
    size_t next_berth;
    uint64_t next_in_scratch;
    sf_bucket_reader reader;
} outbox;

static const uint8_t *next_block(outbox *out, heading *sent) {
    sf_spool *spool = out->spool;
    const sf_dock *dock = spool->dock;
    while (out->next_berth < io_min(dock->claimed, dock->count)) {
        const berth *parked = &dock->berths[out->next_berth++];
        *sent = parked->held;
        if (is_among(out->buckets, sent->bucket))
            return parked->block;
    }
    size_t count = 0;
    const uint8_t *records = out->reader.spool ? sf_bucket_read(&out->reader, &count) : NULL;
    while (!records && out->next_in_scratch < out->buckets.to) {
        sf_bucket_reader_close(&out->reader);
        sf_bucket_reader_open(&out->reader, spool, 0, out->next_in_scratch++, dock->reader_buffer,
                              (SF_EXCHANGE_BLOCKS - 1) * spool->block_bytes);
        records = sf_bucket_read(&out->reader, &count);
    }
    *sent = (heading){out->reader.bucket, records ? count : 0};
    return records;
}

static void take_in(sf_spool *spool, const heading *got) {
    sf_dock *dock = spool->dock;
    if (got->records == spool->block_records)
        dock->incoming = sf_backlog_add(spool, 0, got->bucket, dock->incoming);
    else
        sf_spool_append(spool, 0, got->bucket, dock->incoming, got->records);
}

static bool fits(sf_spool *spool, const heading *got) {
    return got->records == 0 ||
           (got->records <= spool->block_records && is_among(spool->owned, got->bucket)) ||
           sf_fail(spool->job, SUFFORGE_ERROR_CLUSTER,
                   "the ranks disagree on their work; give all the same program and arguments");
}

static bool exchange_with(sf_spool *spool, int to, int from, bool at_end) {
    sf_job *job = spool->job;
    sf_range buckets = sf_part(spool->bucket_count, (uint64_t)to, (uint64_t)job->ranks);
    outbox out = {spool, buckets, 0, at_end ? buckets.from : buckets.to, {0}};
    bool ok = true;
    for (bool sending = true, receiving = true; ok && (sending || receiving);) {
        heading sent = {0};
        heading got = {0};
        const uint8_t *records = sending ? next_block(&out, &sent) : NULL;
        ok = sf_alive(job) &&
             sf_exchange(job, to, &sent, sending ? sizeof sent : 0, from, &got,
                         receiving ? sizeof got : 0) &&
             fits(spool, &got) &&
             sf_exchange(job, to, records, sent.records * spool->record_bytes, from,
                         spool->dock->incoming, got.records * spool->record_bytes);
        if (ok)
            take_in(spool, &got);
        sending = sent.records > 0;
        receiving = got.records > 0;
    }
    sf_bucket_reader_close(&out.reader);
    return ok;
}

/* In step s, every rank sends to the rank s ahead of it. */
bool sf_exchange_buckets(sf_spool *spool, bool at_end) {
    int rank = spool->job->rank;
    int ranks = spool->job->ranks;
    bool ok = true;
    for (int step = 1; ok && step < ranks; step++)
        ok = exchange_with(spool, (rank + step) % ranks, (rank - step + ranks) % ranks, at_end);
    spool->dock->claimed = 0;
    return ok;
}
