/* Progress on standard error: a bar on a terminal, and timestamped lines in a log. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <sufforge/sufforge.h>

typedef struct cli_progress {
    bool terminal;
    bool bar_shown;
    double started;     /* on the monotonic clock */
    double last_logged; /* in seconds since the stage began */
} cli_progress;

typedef struct cli_phrase {
    char text[96];
} cli_phrase;

cli_progress cli_progress_start(void);
void cli_progress_show(cli_progress *progress, const sufforge_event *event);

/* Takes the bar away, so that a line can be written. */
void cli_progress_clear(cli_progress *progress);

/* Such as "3 min 20 s". */
cli_phrase cli_progress_elapsed(const cli_progress *progress);

#endif
