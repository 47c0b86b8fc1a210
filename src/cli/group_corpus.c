#include "cli.h"

extern const cli_command CLI_DUPS, CLI_EXPORT, CLI_IMPORT;

static const cli_command *const COMMANDS[] = {&CLI_DUPS, &CLI_EXPORT, &CLI_IMPORT, NULL};

const cli_group CLI_CORPUS_GROUP = {"Duplicates and other tools' formats", COMMANDS};
