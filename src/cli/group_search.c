#include "cli.h"

static const cli_command *const COMMANDS[] = {NULL};

const cli_group CLI_SEARCH_GROUP = {"Search", COMMANDS};
