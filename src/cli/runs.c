#include "cli.h"

#define AT(member) offsetof(sufforge_runs_options, member)

static const cli_option OPTIONS[] = {
    {"min-period", "P", cli_read_positive, AT(min_period), "only runs of period P or more", 0},
    {"max-period", "P", cli_read_positive, AT(max_period), "only runs of period P or less", 0},
    {"min-length", "L", cli_read_positive, AT(min_length), "only runs of L symbols or more", 0},
    CLI_BREAK_AT_OPTION(AT(break_at)),
    {0},
};

static bool print_run(void *self, const sufforge_run *found) {
    return cli_print_columns(self, found->record,
                             (uint64_t[]){found->start, found->end, found->period}, 3);
}

static bool run(cli *self) {
    sufforge_runs_options *options = self->arguments;
    options->size = sizeof *options;
    return cli_open_index(self) &&
           cli_check(self, sufforge_runs(self->context, self->index, options, print_run, self));
}

const cli_command CLI_RUNS = {
    .name = "runs",
    .synopsis = "INDEX [--min-period P] [--max-period P] [--min-length L] [OPTIONS]",
    .summary = "print the maximal repetitions (tandem repeats)",
    .details = "A run is a stretch of a record that is at least two periods long, and cannot grow\n"
               "with that period. Prints BED in text order: record, start, end, least period.\n\n"
               "It works in memory, and needs a little over 9 bytes a symbol at width 4.\n",
    .examples = "  sufforge runs g.idx --max-period 6 --min-length 20   # microsatellites\n"
                "  sufforge runs g.idx --min-period 100 --memory 2G\n",
    .required_operands = 1,
    .options = OPTIONS,
    .arguments_bytes = sizeof(sufforge_runs_options),
    .run = run,
};
