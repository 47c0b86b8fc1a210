/* The bytes of one gzip file, inflated by all workers.
 *
 * Each claims a part of the file and inflates it by io/inflate.h. Then they take turns, in the
 * order of the parts, to hand the window on. A part gives one slice of the bytes, or several if it
 * is compressed far better than those before it. */
#ifndef SF_INGEST_SLICES_H
#define SF_INGEST_SLICES_H

#include "ingest/chunks.h"
#include "io/inflate.h"
#include "runtime/turns.h"

typedef struct sf_slice {
    uint64_t number; /* from 0, in the order of the file */
    uint8_t *data;
    size_t bytes;
    uint64_t offset; /* in the file, near which it ends */
    bool is_last;
} sf_slice;

/* One worker's share of the state. */
typedef struct sf_slice_maker {
    io_inflater inflater;
    io_byte_values values;
    uint32_t crcs[IO_MOST_MEMBERS + 1]; /* of the slice's bytes between the ends of members */
    uint8_t *data;
    bool in_part; /* it has more slices, so the worker still has its turn */
} sf_slice_maker;

typedef struct sf_slices {
    sf_job *job;
    sf_slice_maker *makers;
    size_t margin; /* see sf_slices_next */

    const sf_input *input;
    bool is_bgzf;
    pthread_mutex_t lock; /* guards the next three */
    uint64_t parts, claimed_bytes;
    double ratio; /* of the latest part's bytes to their compressed size */

    sf_turns turns; /* guard the next three */
    uint64_t bit, count;
    uint8_t *window;

    uint32_t crc; /* of the open member, as far as it is checked */
    uint64_t member_bytes;
} sf_slices;

/* The least that sf_slices_init needs for each worker. */
#define SF_LEAST_SLICE_MEMORY (2 * SF_MIB)

/* Takes up to `memory` bytes from the arena, for any number of files. */
IO_CHECKED bool sf_slices_init(sf_slices *slices, sf_job *job, size_t memory);

/* Close it whether or not this succeeds. */
IO_CHECKED bool sf_slices_open(sf_slices *slices, const sf_input *input);
void sf_slices_close(sf_slices *slices);

typedef enum sf_slice_result {
    SF_SLICE_MADE,
    SF_SLICES_OVER,
    SF_SLICES_GIVEN_UP, /* the file is unusual or damaged, or the job has failed */
} sf_slice_result;

/* The slice lasts until the worker's next call. The caller may use `slices->margin` bytes before
 * it, and as many after it as it has with those, and one more. */
sf_slice_result sf_slices_next(sf_slices *slices, int worker, sf_slice *slice);

/* Checks the members that end in the worker's slice. Call it for one slice after another. */
IO_CHECKED bool sf_slices_check(sf_slices *slices, int worker);

#endif
