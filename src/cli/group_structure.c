#include "cli.h"

extern const cli_command CLI_QUASI, CLI_LZ77, CLI_REPEATS, CLI_RUNS, CLI_TREE;

static const cli_command *const COMMANDS[] = {
    &CLI_QUASI, &CLI_LZ77, &CLI_REPEATS, &CLI_RUNS, &CLI_TREE, NULL,
};

const cli_group CLI_STRUCTURE_GROUP = {"Repeats and the suffix tree", COMMANDS};
