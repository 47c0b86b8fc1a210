/* The system's clocks, in seconds. */
#ifndef SF_RUNTIME_CLOCK_H
#define SF_RUNTIME_CLOCK_H

#include <time.h>

static inline double sf_read_clock(clockid_t clock) {
    struct timespec time = {0};
    (void)clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

#endif
