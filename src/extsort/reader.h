/* Streams one bucket of a store, whatever its size, and frees its scratch on the way. */
#ifndef SF_EXTSORT_READER_H
#define SF_EXTSORT_READER_H

#include "extsort/bucket_store.h"

enum { SF_READER_SLOTS = 3 };

typedef struct sf_bucket_reader {
    sf_bucket_store *store;
    int worker;
    size_t bucket;
    uint8_t *buffer;
    uint64_t slot_blocks;
    io_ticket tickets[SF_READER_SLOTS];
    uint64_t first, end; /* its blocks */
    uint64_t started, next;
    bool frees;
    const uint8_t *segment, *block_end;
    uint8_t unpacked[SF_SEGMENT_BYTES + SF_RECORD_SLACK];
} sf_bucket_reader;

/* Starts reading, into a buffer of at least a block for each slot. Close the reader on every path;
 * all zero is closed. */
void sf_bucket_reader_open(sf_bucket_reader *reader, sf_bucket_store *store, int worker,
                           size_t bucket, uint8_t *buffer, size_t buffer_bytes);
void sf_bucket_reader_close(sf_bucket_reader *reader);

/* The next `*count` records, side by side and valid until the next call. NULL at the end, and
 * once the job has failed: ask sf_alive afterwards. */
const uint8_t *sf_bucket_read(sf_bucket_reader *reader, size_t *count);

/* Instead of that: the next block, as it is stored. */
const uint8_t *sf_bucket_read_block(sf_bucket_reader *reader);

/* Passes a bucket to `visit`, on all workers at once, and leaves it as it is. The records are
 * numbered from 0 in the order of the calls, and `first` is the number of the first of them. */
typedef void (*sf_records_fn)(void *state, int worker, const uint8_t *records, size_t count,
                              uint64_t first);
IO_CHECKED bool sf_bucket_visit(sf_bucket_store *store, size_t bucket, sf_records_fn visit,
                                void *state);

#endif
