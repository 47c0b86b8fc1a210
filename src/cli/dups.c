#include "cli.h"

#include <inttypes.h>

#define AT(member) offsetof(sufforge_dups_options, member)

static const cli_option OPTIONS[] = {
    {"min-length", "L", cli_read_positive, AT(min_length), "the symbols that must match", 0},
    {"keep-first", NULL, cli_read_flag, AT(keep_first), "spare each substring's first occurrence",
     0},
    {"strip", "FILE", cli_read_text, AT(strip), "also write the corpus without the ranges", 0},
    CLI_BREAK_AT_OPTION(AT(break_at)),
    {0},
};

static bool print_span(void *self, const sufforge_span *span) {
    return cli_print_columns(self, span->record, (uint64_t[]){span->from, span->to}, 2);
}

static bool run(cli *self) {
    sufforge_dups_options *options = self->arguments;
    sufforge_dups_summary summary = {.size = sizeof summary};
    options->size = sizeof *options;
    options->index = self->operands[0];
    options->force = self->work.force;
    options->receive = print_span;
    options->user = self;
    if (!cli_check(self, sufforge_dups(self->context, options, &summary)))
        return false;
    cli_note(self, "duplicates cover %" PRIu64 " symbols in %" PRIu64 " range%s", summary.symbols,
             summary.spans, summary.spans == 1 ? "" : "s");
    if (options->strip)
        cli_note(self, "'%s' is ready, without %" PRIu64 " of them", options->strip,
                 summary.stripped);
    return true;
}

const cli_command CLI_DUPS = {
    .name = "dups",
    .synopsis = "INDEX --min-length L [--keep-first] [--strip FILE] [OPTIONS]",
    .summary = "find and remove duplicated text",
    .details = "Prints, as merged BED ranges in text order, all that is covered by a substring of\n"
               "L symbols that occurs more than once. No match crosses a record boundary.\n\n"
               "--strip writes FASTA, JSON Lines or raw bytes, like the input, and never cuts a\n"
               "UTF-8 character. It has only what the index has: no other JSON fields, no\n"
               "descriptions or qualities, and no lower case unless built with --keep-case.\n",
    .examples =
        "  sufforge dups g.idx --min-length 1000 --break-at N > repeats.bed\n"
        "  sufforge dups c.idx --min-length 200 --keep-first --strip clean.jsonl > cut.bed\n",
    .required_operands = 1,
    .options = OPTIONS,
    .arguments_bytes = sizeof(sufforge_dups_options),
    .run = run,
};
