/* Holds the traffic of all threads to a rate, as a slower disk would.
 *
 * Each transfer books the next free stretch of that disk's time when it starts, and counts as
 * finished only once the stretch has passed. So reading ahead and writing behind still overlap with
 * the work. Time in which the disk was idle is not saved up. */
#ifndef IO_THROTTLE_H
#define IO_THROTTLE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The traffic runs ahead of the rate by no more than this many nanoseconds, and one transfer. */
#define IO_THROTTLE_LEAD ((uint64_t)100 * 1000 * 1000)

/* In nanoseconds. */
typedef struct io_clock {
    uint64_t (*now)(void);
    void (*sleep)(uint64_t span);
} io_clock;

extern const io_clock io_system_clock;

/* All zero sets no limit. */
typedef struct io_throttle {
    uint64_t bytes_per_second;
    const io_clock *clock;
    bool (*keep_waiting)(void *owner); /* asked before each short sleep */
    void *owner;
    _Atomic uint64_t booked_until;
} io_throttle;

/* Call it before a transfer starts. It waits while too much is booked, and returns the time at
 * which the transfer is due to end: 0 without a limit. */
uint64_t io_throttle_book(io_throttle *throttle, size_t bytes);

/* Returns at such a time that is not 0, or once the owner no longer wants to wait. */
void io_throttle_wait(io_throttle *throttle, uint64_t due);

/* Both in one, for a transfer that is not left in flight. */
void io_throttle_pass(io_throttle *throttle, size_t bytes);

#endif
