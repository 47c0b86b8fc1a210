#include "cli.h"

extern const cli_group CLI_INDEX_GROUP;

const cli_group *const CLI_GROUPS[] = {
    &CLI_INDEX_GROUP,
    NULL,
};
