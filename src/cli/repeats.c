#include "cli.h"

#include <string.h>

static CLI_READER(read_places) {
    *(uint64_t *)field = UINT64_MAX;
    return strcmp(text, "all") == 0 || cli_read_positive(self, option, text, field);
}

#define AT(member) offsetof(sufforge_repeats_options, member)

static const cli_option OPTIONS[] = {
    {"min-length", "L", cli_read_positive, AT(min_length), "only repeats of L symbols or more", 0},
    {"min-count", "K", cli_read_positive, AT(min_count),
     "only repeats with K places or more (default: 2)", 0},
    {"max-places", "N|all", read_places, AT(max_places),
     "list at most N places of each repeat (default: 10)", 0},
    CLI_BREAK_AT_OPTION(AT(break_at)),
    {0},
};

static bool print_place(void *self, const sufforge_repeat *place) {
    return cli_print_columns(self, place->record,
                             (uint64_t[]){place->start, place->end, place->number, place->count},
                             4);
}

static bool run(cli *self) {
    sufforge_repeats_options *options = self->arguments;
    options->size = sizeof *options;
    if (options->min_length == 0)
        return cli_usage(self, "no least length given; add --min-length L");
    return cli_open_index(self) && cli_check(self, sufforge_repeats(self->context, self->index,
                                                                    options, print_place, self));
}

const cli_command CLI_REPEATS = {
    .name = "repeats",
    .synopsis = "INDEX --min-length L [--min-count K] [OPTIONS]",
    .summary = "print the maximal repeats, with their counts and places",
    .details = "A maximal repeat occurs several times within records, and less often if a symbol\n"
               "is added at either end. Prints BED in text order, a line for each place: record,\n"
               "start, end, the repeat's number, and its count.\n\n"
               "The count is always exact, but only 10 places of a repeat are listed unless\n"
               "--max-places says otherwise: the repeats in a run of n equal symbols have n*n/2.\n",
    .examples = "  sufforge repeats g.idx --min-length 1000\n"
                "  sufforge repeats g.idx --min-length 300 --min-count 5 | sort -s -k4,4n\n",
    .required_operands = 1,
    .options = OPTIONS,
    .arguments_bytes = sizeof(sufforge_repeats_options),
    .run = run,
};
