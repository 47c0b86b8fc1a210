/* Lets workers take one step of their tasks in the order of the tasks' numbers, from 0.
 *
 * Each number must have been claimed by a running worker before any waits for a later one. */
#ifndef SF_RUNTIME_TURNS_H
#define SF_RUNTIME_TURNS_H

#include "runtime/job.h"

enum { SF_TURN_SIGNALS = 64 };

typedef struct sf_turns {
    sf_job *job;
    double seconds; /* of all steps so far, which the statistics count as one task */
    pthread_mutex_t lock;
    pthread_cond_t changed[SF_TURN_SIGNALS]; /* by number, so that only the next worker wakes */
    uint64_t current;
    bool stopped;
} sf_turns;

void sf_turns_init(sf_turns *turns, sf_job *job);
void sf_turns_destroy(sf_turns *turns);

/* Whether all earlier numbers have had their turn. */
bool sf_turn_has_come(sf_turns *turns, uint64_t number);

/* Waits for that. False once the turns are stopped. */
IO_CHECKED bool sf_turn_begin(sf_turns *turns, int worker, uint64_t number);
void sf_turn_end(sf_turns *turns, int worker);

/* For a worker that will not take or end its turn. */
void sf_turns_stop(sf_turns *turns);

#endif
