/* What info prints about the LCP array. */
#ifndef CLI_INFO_PROFILE_H
#define CLI_INFO_PROFILE_H

#include "cli.h"

#include <jansson.h>

void cli_print_profile(cli *self, const sufforge_profile *profile);
void cli_draw_histogram(cli *self, const sufforge_profile *profile);

/* Both of them. NULL if memory runs out. */
json_t *cli_profile_json(const sufforge_profile *profile);

#endif
