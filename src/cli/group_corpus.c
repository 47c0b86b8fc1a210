#include "cli.h"

static const cli_command *const COMMANDS[] = {NULL};

const cli_group CLI_CORPUS_GROUP = {"Duplicates and other tools' formats", COMMANDS};
