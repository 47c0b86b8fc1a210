/* The parts of cli_main, which commands do not need. */
#ifndef CLI_FRAME_H
#define CLI_FRAME_H

#include "cli.h"

extern const cli_option CLI_LONG_WORK_OPTIONS[];

/* Fills `arguments` and the operands from the words after the command's name. */
bool cli_parse(cli *self, size_t count, char **words, void *arguments);

bool cli_show_overview(cli *self);
bool cli_show_help(cli *self, const cli_command *command);

/* Flushes the results, and settles the exit code. */
void cli_finish_output(cli *self);

/* For every command: a closed pipe or a file size limit becomes an error, not a death. */
void cli_guard_process(void);

/* Makes SIGINT, SIGTERM and SIGUSR1 a request to stop. */
void cli_catch_signals(void);

/* The name of the signal that has asked, or NULL. */
const char *cli_caught_signal(void);

#endif
