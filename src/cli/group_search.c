#include "cli.h"

extern const cli_command CLI_COUNT, CLI_LOCATE, CLI_EXTRACT, CLI_LCE, CLI_BWT;

static const cli_command *const COMMANDS[] = {
    &CLI_COUNT, &CLI_LOCATE, &CLI_EXTRACT, &CLI_LCE, &CLI_BWT, NULL,
};

const cli_group CLI_SEARCH_GROUP = {"Search", COMMANDS};
