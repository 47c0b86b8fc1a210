#include "runtime/turns.h"

#include "runtime/parallel.h"

void sf_turns_init(sf_turns *turns, sf_job *job) {
    *turns = (sf_turns){.job = job, .lock = PTHREAD_MUTEX_INITIALIZER};
    for (size_t i = 0; i < SF_TURN_SIGNALS; i++)
        turns->changed[i] = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
}

void sf_turns_destroy(sf_turns *turns) {
    for (size_t i = 0; i < SF_TURN_SIGNALS; i++)
        pthread_cond_destroy(&turns->changed[i]);
    pthread_mutex_destroy(&turns->lock);
}

bool sf_turn_has_come(sf_turns *turns, uint64_t number) {
    pthread_mutex_lock(&turns->lock);
    bool come = turns->current == number;
    pthread_mutex_unlock(&turns->lock);
    return come;
}

bool sf_turn_begin(sf_turns *turns, int worker, uint64_t number) {
    pthread_mutex_lock(&turns->lock);
    while (turns->current != number && !turns->stopped)
        pthread_cond_wait(&turns->changed[number % SF_TURN_SIGNALS], &turns->lock);
    bool stopped = turns->stopped;
    pthread_mutex_unlock(&turns->lock);
    sf_end_task(turns->job, worker);
    return !stopped;
}

void sf_turn_end(sf_turns *turns, int worker) {
    turns->seconds += sf_end_task(turns->job, worker);
    sf_note_chain(turns->job, worker, turns->seconds);
    pthread_mutex_lock(&turns->lock);
    uint64_t next = ++turns->current;
    pthread_mutex_unlock(&turns->lock);
    pthread_cond_broadcast(&turns->changed[next % SF_TURN_SIGNALS]);
}

void sf_turns_stop(sf_turns *turns) {
    pthread_mutex_lock(&turns->lock);
    turns->stopped = true;
    for (size_t i = 0; i < SF_TURN_SIGNALS; i++)
        pthread_cond_broadcast(&turns->changed[i]);
    pthread_mutex_unlock(&turns->lock);
}
