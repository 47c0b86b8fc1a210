#include "extsort/reader.h"

static size_t slot_of(const sf_bucket_reader *reader, uint64_t block) {
    return (block - reader->first) / reader->slot_blocks % SF_READER_SLOTS;
}

static uint8_t *address_of(const sf_bucket_reader *reader, uint64_t block) {
    uint64_t index = (block - reader->first) % (reader->slot_blocks * SF_READER_SLOTS);
    return reader->buffer + index * reader->store->block_bytes;
}

/* Requests what fits in the buffer, given that the blocks before `next` are done with. */
static void read_ahead(sf_bucket_reader *reader) {
    uint64_t stop = io_min(reader->next + SF_READER_SLOTS * reader->slot_blocks, reader->end);
    while (reader->started < stop) {
        sf_range blocks = {reader->started, io_min(reader->started + reader->slot_blocks, stop)};
        sf_bucket_load(reader->store, reader->worker,
                       &reader->tickets[slot_of(reader, blocks.from)], reader->bucket, blocks,
                       address_of(reader, blocks.from));
        reader->started = blocks.to;
    }
}

static void open_blocks(sf_bucket_reader *reader, sf_bucket_store *store, int worker, size_t bucket,
                        sf_range blocks, uint8_t *buffer, size_t buffer_bytes) {
    *reader = (sf_bucket_reader){.store = store,
                                 .worker = worker,
                                 .bucket = bucket,
                                 .slot_blocks = buffer_bytes / store->block_bytes / SF_READER_SLOTS,
                                 .first = blocks.from,
                                 .end = blocks.to,
                                 .started = blocks.from,
                                 .next = blocks.from};
    reader->buffer = buffer;
    read_ahead(reader);
}

void sf_bucket_reader_open(sf_bucket_reader *reader, sf_bucket_store *store, int worker,
                           size_t bucket, uint8_t *buffer, size_t buffer_bytes) {
    open_blocks(reader, store, worker, bucket, (sf_range){0, sf_bucket_blocks(store, bucket)},
                buffer, buffer_bytes);
    reader->frees = true;
}

const uint8_t *sf_bucket_read_block(sf_bucket_reader *reader) {
    sf_bucket_store *store = reader->store;
    uint64_t block = reader->next;
    if (block == reader->end || !sf_alive(store->job))
        return NULL;
    if ((block - reader->first) % reader->slot_blocks == 0) {
        read_ahead(reader);
        if (!io_queue_wait(&store->job->queues[reader->worker],
                           &reader->tickets[slot_of(reader, block)]))
            return NULL;
        if (reader->frees)
            sf_bucket_free(store, reader->bucket, block);
    }
    reader->next++;
    return address_of(reader, block);
}

const uint8_t *sf_bucket_read(sf_bucket_reader *reader, size_t *count) {
    if (reader->segment == reader->block_end) {
        const uint8_t *block = sf_bucket_read_block(reader);
        if (!block)
            return NULL;
        reader->segment = block + sizeof(sf_block_header);
        reader->block_end = block + sf_header_of(block).bytes;
    }
    return sf_segment_unpack(&reader->store->format, &reader->segment, reader->unpacked, count);
}

void sf_bucket_reader_close(sf_bucket_reader *reader) {
    if (!reader->store)
        return;
    bool ok = true;
    for (size_t slot = 0; slot < SF_READER_SLOTS; slot++)
        ok &= io_queue_wait(&reader->store->job->queues[reader->worker], &reader->tickets[slot]);
    if (ok && reader->frees)
        sf_bucket_free(reader->store, reader->bucket, SF_NO_BLOCK);
    *reader = (sf_bucket_reader){0};
}

typedef struct bucket_visit {
    sf_bucket_store *store;
    size_t bucket;
    size_t buffer_bytes;
    sf_records_fn visit;
    void *state;
    _Atomic uint64_t visited;
} bucket_visit;

static bool visit_part(void *state, int worker, uint64_t part, uint8_t *buffer) {
    bucket_visit *visiting = state;
    sf_bucket_store *store = visiting->store;
    sf_range blocks =
        sf_part(sf_bucket_blocks(store, visiting->bucket), part, (uint64_t)store->job->threads);
    sf_bucket_reader reader;
    open_blocks(&reader, store, worker, visiting->bucket, blocks, buffer, visiting->buffer_bytes);
    size_t count;
    for (const uint8_t *records; (records = sf_bucket_read(&reader, &count));)
        visiting->visit(visiting->state, worker, records, count,
                        atomic_fetch_add(&visiting->visited, count));
    sf_bucket_reader_close(&reader);
    return true;
}

bool sf_bucket_visit(sf_bucket_store *store, size_t bucket, sf_records_fn visit, void *state) {
    size_t least = SF_READER_SLOTS * store->block_bytes;
    size_t each = io_max(768 * SF_KIB / least, 1) * least;
    return sf_parallel_buffered(store->job, (sf_range){0, (uint64_t)store->job->threads}, each,
                                visit_part, &(bucket_visit){store, bucket, each, visit, state, 0});
}
