#include "search/sampled_suffixes.h"

#include "search/probe.h"

enum { MOST_SYMBOLS = 248 };

bool sf_sampled_suffixes_open(sf_sampled_suffixes *samples, sf_job *job, const sf_arrays *arrays,
                              size_t bytes) {
    *samples = (sf_sampled_suffixes){arrays, sf_alloc(job, bytes), .bytes = bytes};
    return samples->records != NULL;
}

sf_sample_shape sf_sampled_suffixes_plan(const sf_sampled_suffixes *samples, size_t count,
                                         size_t longest, unsigned least_stride_bits) {
    sf_sample_shape shape = {least_stride_bits, io_min(longest, MOST_SYMBOLS)};
    size_t most = io_min(count, samples->bytes / (sizeof(uint64_t) + shape.symbols));
    while (samples->arrays->length >> shape.stride_bits > most)
        shape.stride_bits++;
    sf_sample_shape held = samples->shape;
    return held.symbols >= shape.symbols && held.stride_bits <= shape.stride_bits ? held : shape;
}

typedef struct lookup {
    const sf_requests *requests;
    const sf_arrays *arrays;
    const sf_sampled_suffixes *samples;
} lookup;

static bool take_positions(void *state, const sf_span *span) {
    const lookup *self = state;
    const sf_requests *requests = self->requests;
    unsigned width = self->arrays->width;
    for (uint64_t *word = span->words; word < span->words + span->count; word++) {
        uint64_t at = sf_request_index(requests, *word) * width - span->offset;
        uint64_t position = io_load_fast(span->bytes + at, width);
        if (position >= self->arrays->length)
            return sf_probe_fail(&(sf_probe){.job = requests->job, .file = self->arrays->sa});
        *word = sf_request(requests, position, sf_request_tag(requests, *word));
    }
    return true;
}

bool sf_request_suffixes(sf_requests *requests, const sf_arrays *arrays) {
    return sf_requests_read(requests, arrays->sa, arrays->width, arrays->width, take_positions,
                            &(lookup){requests, arrays, NULL});
}

static bool take_symbols(void *state, const sf_span *span) {
    const lookup *self = state;
    sf_sample_shape shape = self->samples->shape;
    for (const uint64_t *word = span->words; word < span->words + span->count; word++) {
        uint64_t position = sf_request_index(self->requests, *word);
        uint8_t *record =
            sf_sample_of(self->samples, sf_request_tag(self->requests, *word) << shape.stride_bits);
        io_store64(record, position);
        memcpy(record + sizeof position, span->bytes + (position - span->offset),
               io_min(shape.symbols, self->arrays->length - position));
    }
    return true;
}

bool sf_sampled_suffixes_load(sf_sampled_suffixes *samples, sf_sample_shape shape,
                              sf_requests *requests) {
    const sf_arrays *arrays = samples->arrays;
    if (shape.symbols == samples->shape.symbols && shape.stride_bits == samples->shape.stride_bits)
        return true;
    samples->shape = shape;
    requests->count = arrays->length >> shape.stride_bits;
    for (size_t i = 0; i < requests->count; i++)
        requests->words[i] = sf_request(requests, ((i + 1) << shape.stride_bits) - 1, i);
    return sf_request_suffixes(requests, arrays) &&
           sf_requests_read(requests, arrays->text, 1, shape.symbols, take_symbols,
                            &(lookup){requests, arrays, samples});
}
