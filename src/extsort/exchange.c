#include "extsort/exchange.h"

#include "extsort/reader.h"

/* Precedes each block. No records means no more blocks. */
typedef struct heading {
    uint64_t bucket, records;
} heading;

typedef struct outbox {
    sf_spool *spool;
    sf_range buckets; /* still to be opened */
    sf_bucket_reader reader;
} outbox;

static const uint8_t *next_block(outbox *out, heading *sent) {
    sf_spool *spool = out->spool;
    size_t count = 0;
    const uint8_t *records = out->reader.spool ? sf_bucket_read(&out->reader, &count) : NULL;
    while (!records && out->buckets.from < out->buckets.to) {
        sf_bucket_reader_close(&out->reader);
        sf_bucket_reader_open(&out->reader, spool, 0, out->buckets.from++,
                              spool->exchange_buffer + spool->block_bytes,
                              (SF_EXCHANGE_BLOCKS - 1) * spool->block_bytes);
        records = sf_bucket_read(&out->reader, &count);
    }
    *sent = (heading){out->reader.bucket, records ? count : 0};
    return records;
}

static bool fits(sf_spool *spool, const heading *got) {
    return got->records == 0 ||
           (got->records <= spool->block_records && got->bucket >= spool->owned.from &&
            got->bucket < spool->owned.to) ||
           sf_fail(spool->job, SUFFORGE_ERROR_CLUSTER,
                   "the ranks disagree on their work; give all the same program and arguments");
}

static bool exchange_with(sf_spool *spool, int to, int from) {
    sf_job *job = spool->job;
    outbox out = {spool, sf_part(spool->bucket_count, (uint64_t)to, (uint64_t)job->ranks), {0}};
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
                         spool->exchange_buffer, got.records * spool->record_bytes);
        if (ok)
            sf_spool_append(spool, 0, got.bucket, spool->exchange_buffer, got.records);
        sending = sent.records > 0;
        receiving = got.records > 0;
    }
    sf_bucket_reader_close(&out.reader);
    return ok;
}

/* In step s, every rank sends to the rank s ahead of it. */
bool sf_exchange_buckets(sf_spool *spool) {
    int rank = spool->job->rank;
    int ranks = spool->job->ranks;
    bool ok = true;
    for (int step = 1; ok && step < ranks; step++)
        ok = exchange_with(spool, (rank + step) % ranks, (rank - step + ranks) % ranks);
    return ok;
}
