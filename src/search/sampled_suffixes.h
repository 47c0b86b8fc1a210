/* The first symbols of the last row of every 2^k, for the long steps of a sweep. Unlike a sampled
 * key, a sample is as long as the queries where it can be, and so decides a comparison. */
#ifndef SF_SEARCH_SAMPLED_SUFFIXES_H
#define SF_SEARCH_SAMPLED_SUFFIXES_H

#include "index/arrays.h"
#include "search/requests.h"

typedef struct sf_sample_shape {
    unsigned stride_bits;
    size_t symbols;
} sf_sample_shape;

typedef struct sf_sampled_suffixes {
    const sf_arrays *arrays;
    uint8_t *records; /* each has a position in 8 bytes, and then symbols up to the text's end */
    size_t bytes;
    sf_sample_shape shape; /* no symbols before the first sampling */
} sf_sampled_suffixes;

IO_CHECKED bool sf_sampled_suffixes_open(sf_sampled_suffixes *samples, sf_job *job,
                                         const sf_arrays *arrays, size_t bytes);

/* The densest samples that fit and that `count` queries repay, or those at hand if they will do. */
sf_sample_shape sf_sampled_suffixes_plan(const sf_sampled_suffixes *samples, size_t count,
                                         size_t longest, unsigned least_stride_bits);

/* Takes a planned shape. `requests` must have room for the `count` of that plan. */
IO_CHECKED bool sf_sampled_suffixes_load(sf_sampled_suffixes *samples, sf_sample_shape shape,
                                         sf_requests *requests);

/* The record of a row that is one short of a multiple of the stride. */
IO_INLINE uint8_t *sf_sample_of(const sf_sampled_suffixes *samples, uint64_t row) {
    return samples->records +
           (row >> samples->shape.stride_bits) * (sizeof(uint64_t) + samples->shape.symbols);
}

/* Turns requests for rows into requests for the positions of their suffixes. */
IO_CHECKED bool sf_request_suffixes(sf_requests *requests, const sf_arrays *arrays);

#endif
