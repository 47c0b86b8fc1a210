/* What this machine offers, found without asking the code under test. */
#ifndef TESTS_SUPPORT_MACHINE_H
#define TESTS_SUPPORT_MACHINE_H

#include "runtime/cpu.h"

/* Whether the build has liburing, and the kernel grants a ring that can read and write. */
bool machine_has_uring(void);

/* The highest tier that the build has, and whose extensions /proc/cpuinfo lists. */
sf_tier machine_tier(void);

/* For a test that goes on without one of its targets: adds a line to the summary of skips, once.
 * A test with nothing left to do calls cr_skip_test instead. */
void skip_part(const char *reason);

#endif
