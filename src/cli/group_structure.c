#include "cli.h"

static const cli_command *const COMMANDS[] = {NULL};

const cli_group CLI_STRUCTURE_GROUP = {"Repeats and the suffix tree", COMMANDS};
