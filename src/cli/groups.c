/* Every command, under the headings of the help and the man page. */
#include "cli.h"

extern const cli_command CLI_BUILD, CLI_REORDER, CLI_LCP, CLI_VERIFY, CLI_INFO, CLI_DUMP, CLI_CLEAN;
extern const cli_command CLI_COUNT, CLI_LOCATE, CLI_MATCH, CLI_EXTRACT, CLI_LCE, CLI_BWT;
extern const cli_command CLI_DUPS, CLI_EXPORT, CLI_IMPORT;
extern const cli_command CLI_QUASI, CLI_LZ77, CLI_REPEATS, CLI_RUNS, CLI_TREE;

#define GROUP(title, ...) \
    (&(const cli_group){title, (const cli_command *const[]){__VA_ARGS__, NULL}})

const cli_group *const CLI_GROUPS[] = {
    GROUP("Make and check an index", &CLI_BUILD, &CLI_REORDER, &CLI_LCP, &CLI_VERIFY, &CLI_INFO,
          &CLI_DUMP, &CLI_CLEAN),
    GROUP("Search", &CLI_COUNT, &CLI_LOCATE, &CLI_MATCH, &CLI_EXTRACT, &CLI_LCE, &CLI_BWT),
    GROUP("Duplicates and other tools' formats", &CLI_DUPS, &CLI_EXPORT, &CLI_IMPORT),
    GROUP("Repeats and the suffix tree", &CLI_QUASI, &CLI_LZ77, &CLI_REPEATS, &CLI_RUNS, &CLI_TREE),
    NULL,
};
