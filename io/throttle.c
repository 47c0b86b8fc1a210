#include "io/throttle.h"

#include "io/ints.h"

#include <time.h>

#define SECOND ((uint64_t)1000 * 1000 * 1000)
#define LONGEST_SLEEP (SECOND / 10)

/* A sleep takes longer than this anyway, so small transfers run up a debt and pay it together. */
#define SHORTEST_SLEEP (SECOND / 5000)

static uint64_t system_now(void) {
    struct timespec time = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * SECOND + (uint64_t)time.tv_nsec;
}

static void system_sleep(uint64_t span) {
    (void)nanosleep(&(struct timespec){(time_t)(span / SECOND), (long)(span % SECOND)}, NULL);
}

const io_clock io_system_clock = {system_now, system_sleep};

uint64_t io_throttle_book(io_throttle *throttle, size_t bytes) {
    if (throttle->bytes_per_second == 0)
        return 0;
    uint64_t span = (uint64_t)((double)bytes * (double)SECOND / (double)throttle->bytes_per_second);
    uint64_t now = throttle->clock->now();
    uint64_t booked = throttle->booked_until;
    while (!atomic_compare_exchange_weak(&throttle->booked_until, &booked,
                                         io_max(booked, now) + span)) {
    }
    uint64_t start = io_max(booked, now);
    if (start - now > IO_THROTTLE_LEAD)
        io_throttle_wait(throttle, start - IO_THROTTLE_LEAD);
    return start + span;
}

void io_throttle_wait(io_throttle *throttle, uint64_t due) {
    for (uint64_t now; (now = throttle->clock->now()) + SHORTEST_SLEEP < due &&
                       throttle->keep_waiting(throttle->owner);)
        throttle->clock->sleep(io_min(due - now, LONGEST_SLEEP));
}

void io_throttle_pass(io_throttle *throttle, size_t bytes) {
    if (throttle->bytes_per_second)
        io_throttle_wait(throttle, io_throttle_book(throttle, bytes));
}
