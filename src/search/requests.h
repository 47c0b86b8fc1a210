/* Many small reads of one file, made in the file's order and past the page cache.
 *
 * A request is a word: an index into the file, and below it a tag of the caller's. Sorted requests
 * that lie close together share a read. So dense ones cost one sequential pass, and sparse ones a
 * page each, with many in flight. */
#ifndef SF_SEARCH_REQUESTS_H
#define SF_SEARCH_REQUESTS_H

#include "runtime/parallel.h"

/* Stands in the place of a request that is not needed. */
#define SF_NO_REQUEST UINT64_MAX

/* In bytes of sequential reading. */
#define SF_SCATTERED_READ_COST (8 * SF_KIB)

#define SF_LONGEST_REQUEST (4 * SF_KIB)
#define SF_REQUEST_BUFFER_BYTES SF_MIB
#define SF_SPAN_SPARE_BYTES (64 * SF_KIB)

typedef struct sf_requests {
    sf_job *job;
    uint8_t *buffers; /* one for each worker that reads */
    size_t buffer_bytes, buffer_count;

    uint64_t *words, *spare; /* each has room for `count` */
    size_t count;
    unsigned tag_bits;
} sf_requests;

/* Takes buffers of at least `bytes`: one for each worker, as far as `memory` allows. */
IO_CHECKED bool sf_requests_open(sf_requests *requests, sf_job *job, size_t bytes, size_t memory);

IO_INLINE uint64_t sf_request(const sf_requests *requests, uint64_t index, size_t tag) {
    return index << requests->tag_bits | tag;
}

IO_INLINE uint64_t sf_request_index(const sf_requests *requests, uint64_t word) {
    return word >> requests->tag_bits;
}

IO_INLINE size_t sf_request_tag(const sf_requests *requests, uint64_t word) {
    return word & io_low_bits(requests->tag_bits);
}

/* Drops each SF_NO_REQUEST and sorts the others. Then workers take runs of them, each with a
 * buffer, and may overwrite their words. */
typedef bool (*sf_requests_fn)(void *state, io_queue *queue, uint8_t *buffer, uint64_t *words,
                               size_t count);
IO_CHECKED bool sf_requests_share(sf_requests *requests, sf_requests_fn take, void *state);

/* Requests that were served by one read. */
typedef struct sf_span {
    uint64_t *words; /* which the receiver may overwrite */
    size_t count;
    const uint8_t *bytes; /* of the file from `offset` on */
    uint64_t offset;
    io_queue *queue; /* for the receiver's own reads, of up to SF_SPAN_SPARE_BYTES into `spare` */
    uint8_t *spare;
} sf_span;

/* As sf_requests_share, and reads `reach` bytes at `width` times each index, or up to the file's
 * end. Every index must lie inside the file. */
typedef bool (*sf_span_fn)(void *state, const sf_span *span);
IO_CHECKED bool sf_requests_read(sf_requests *requests, io_file *file, unsigned width, size_t reach,
                                 sf_span_fn receive, void *state);

/* What so many scattered requests cost, in bytes of sequential reading. */
uint64_t sf_requests_cost(const io_file *file, uint64_t count);

#endif
