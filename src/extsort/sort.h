/* Sort: an external sample sort, on all workers and MPI ranks.
 *
 * A sorted sample of the records gives splitters, which divide the keys into buckets of about equal
 * size. The classifier distributes the records to those in scratch. Each bucket is then sorted in
 * memory and handed to the consumer as a run, or split again if it is too large.
 *
 * The producer is run several times: once for the sample, and then once for each round, which takes
 * one range of buckets. So scratch holds a fraction of the records, and the producer makes only
 * those that the sink picks by their key prefixes. */
#ifndef SF_EXTSORT_SORT_H
#define SF_EXTSORT_SORT_H

#include "extsort/classifier.h"
#include "extsort/run.h"

/* Where one worker of the producer puts its records. Items are numbered from 0. */
typedef struct sf_sink {
    int worker;
    uint8_t *extra; /* the worker's extra bytes, aligned */

    const struct sf_sampler *sampler; /* while sampling */
    const sf_classifier *classifier;  /* in a round */
    int lane;                         /* see sf_sink_use_lane */
    uint64_t next_slot;
    uint64_t uncounted; /* records that the stage has not been told of */
} sf_sink;

/* Whether any of these items may be needed. */
bool sf_sink_wants(const sf_sink *sink, uint64_t first, size_t count);

/* Lists which of up to 65,536 items are needed, given their key prefixes, as offsets from
 * `first`. `picked` has room for count + 32. The producer must then put just these, in order. */
size_t sf_sink_pick(sf_sink *sink, uint64_t first, const uint64_t *prefixes, size_t count,
                    uint16_t *picked);

/* The records lie side by side, with SF_RECORD_SLACK bytes after the last. */
void sf_sink_put(sf_sink *sink, const uint8_t *records, size_t count);

/* In a sort with `two_lanes`, records of two kinds take less scratch if the producer puts them
 * apart. It may do so, and leave the order in which they were picked, if the sink has lanes. */
bool sf_sink_has_lanes(const sf_sink *sink);
void sf_sink_use_lane(sf_sink *sink, bool second);

typedef struct sf_sort_spec {
    sf_ordering ordering;
    uint64_t items;
    size_t memory;        /* taken from the arena, the workers' extra bytes included */
    uint64_t round_bytes; /* the scratch to aim for, over all MPI ranks; 0 for any */
    void *state;

    uint64_t tasks; /* that together produce each item once */
    bool (*produce)(void *state, sf_sink *sink, uint64_t task);
    size_t producer_bytes;
    bool two_lanes;

    /* Gets the runs in any order, on all workers at once. It reads each with sf_run_next. */
    bool (*consume)(void *state, sf_run *run);
    size_t consumer_bytes; /* they are the consumer's until the round ends */

    /* Optional, and collective. Called after each round, when `rows` rows are done. On a failure
     * it is called too, so that the consumer can wait for its writes. */
    bool (*end_round)(void *state, uint64_t rows);

    /* To resume after `first_row` rows: the last of their records. Needs ties, and no groups. */
    const uint8_t *resume_after;
    uint64_t first_row;
} sf_sort_spec;

/* The most scratch that a sort of `bytes` bytes of records takes, given its `round_bytes`. */
uint64_t sf_sort_scratch(uint64_t bytes, uint64_t round_bytes);

/* Collective. It advances the running stage by two for each item. */
IO_CHECKED bool sf_sort(sf_job *job, const sf_sort_spec *spec);

#endif
