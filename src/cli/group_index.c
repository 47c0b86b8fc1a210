#include "cli.h"

extern const cli_command CLI_BUILD, CLI_REORDER, CLI_LCP, CLI_VERIFY, CLI_INFO, CLI_DUMP, CLI_CLEAN;

static const cli_command *const COMMANDS[] = {
    &CLI_BUILD, &CLI_REORDER, &CLI_LCP, &CLI_VERIFY, &CLI_INFO, &CLI_DUMP, &CLI_CLEAN, NULL,
};

const cli_group CLI_INDEX_GROUP = {"Make and check an index", COMMANDS};
