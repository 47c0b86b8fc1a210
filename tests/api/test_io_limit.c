#include "support/library.h"
#include "support/oracle.h"
#include "support/sandbox.h"

#include <criterion/criterion.h>
#include <stdlib.h>

/* In nanoseconds. Only a sleep moves it. */
static uint64_t time_now = 1;

static uint64_t read_time(void) {
    return time_now;
}

static void pass_time(uint64_t span) {
    time_now += span;
}

static double figure(const caller *self, const char *key) {
    return strtod(strchr(strstr(sufforge_statistics(self->context), key), ':') + 1, NULL);
}

Test(io_limit, a_build_takes_as_long_as_its_traffic_needs, .init = sandbox_enter_quick,
     .fini = sandbox_leave) {
    enum { LENGTH = 20000 };
    static const io_clock clock = {read_time, pass_time};
    uint8_t *text = text_of(TEXT_BYTES, LENGTH, 1);
    caller *self = caller_new(1, (sf_tuning){.clock = &clock, .on_disk = true});
    build_index(self, "free", text, LENGTH, true);
    cr_assert_eq(time_now, 1);
    self->settings.io_limit = SUFFORGE_LEAST_IO_LIMIT;
    caller_reset(self, NULL);
    build_index(self, "held", text, LENGTH, true);
    expect_index("held", text, LENGTH, NULL, true);
    double needed = (figure(self, "bytes_read") + figure(self, "bytes_written")) / SF_MIB * 1e9;
    cr_assert((double)time_now > 0.99 * needed && (double)time_now < 1.2 * needed, "%lu for %.0f",
              time_now, needed);
    caller_free(self);
    free(text);
}
