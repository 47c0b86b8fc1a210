#include "cli.h"

#include <string.h>

typedef struct match_arguments {
    sufforge_match_options options;
    sufforge_patterns patterns;
    bool summary;
} match_arguments;

#define AT(member) offsetof(match_arguments, member)

static const cli_option OPTIONS[] = {
    {"patterns", "FILE", cli_read_text, AT(patterns.file),
     "lines, FASTA or FASTQ, plain or gzip; - is standard input", 0},
    {"format", "auto|raw|fasta|fastq", cli_read_choice, AT(patterns.format),
     "of that file; raw takes each line as a query", 0},
    {"min-length", "L", cli_read_positive, AT(options.min_length), "of a match", 0},
    {"both-strands", NULL, cli_read_flag, AT(options.both_strands), "match reverse complements too",
     0},
    {"unique", NULL, cli_read_flag, AT(options.unique),
     "keep only matches that occur once in the index", 0},
    CLI_BREAK_AT_OPTION(AT(options.break_at)),
    {"summary", NULL, cli_read_flag, AT(summary), "print one line for each query, in place of PAF",
     0},
    {"plot", "FILE", cli_read_text, AT(options.plot), "also draw the dot plot, as SVG", 0},
    {0},
};

/* Puts each value after a tab, and returns the end. */
static char *put_columns(char *at, const uint64_t *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        *at++ = '\t';
        at = cli_put_number(at, values[i]);
    }
    return at;
}

static bool print_match(void *self, const sufforge_exact_match *match) {
    enum { NO_QUALITY = 255 };
    uint64_t length = match->length;
    uint64_t of_query[] = {match->query_length, match->query_start, match->query_start + length};
    uint64_t of_record[] = {match->record_length,
                            match->record_start,
                            match->record_start + length,
                            length,
                            length,
                            NO_QUALITY};
    char middle[3 * (CLI_DIGITS + 1) + 3];
    char *end = put_columns(middle, of_query, 3);
    *end++ = '\t';
    *end++ = match->reverse ? '-' : '+';
    *end++ = '\t';
    return cli_write(self, match->query, strlen(match->query)) &&
           cli_write(self, middle, (size_t)(end - middle)) &&
           cli_print_columns(self, match->record, of_record, 6);
}

static bool print_summary(void *self, const sufforge_query_summary *summary) {
    uint64_t columns[] = {summary->length, summary->covered, summary->longest, summary->matches};
    return cli_print_columns(self, summary->query, columns, 4);
}

static bool run(cli *self) {
    match_arguments *given = self->arguments;
    sufforge_match_options *options = &given->options;
    if (!given->patterns.file)
        return cli_usage(self, "no queries given; add --patterns FILE");
    given->patterns.size = sizeof given->patterns;
    options->size = sizeof *options;
    options->index = self->operands[0];
    options->patterns = &given->patterns;
    options->force = self->work.force;
    options->receive = given->summary ? NULL : print_match;
    options->summarize = given->summary ? print_summary : NULL;
    options->user = self;
    return cli_check(self, sufforge_match(self->context, options));
}

const cli_command CLI_MATCH = {
    .name = "match",
    .synopsis = "INDEX --patterns FILE --min-length L [OPTIONS]",
    .summary = "print the maximal exact matches of queries, as PAF",
    .details = "Prints every match of L symbols or more that can grow on neither side, in the\n"
               "order of the queries. A query may be a whole genome. No match crosses the end of\n"
               "a record or of a query. Queries are upper-cased if the text was.\n\n"
               "--summary prints each query's name, its length, the symbols that matches cover,\n"
               "the longest match and the number of matches.\n",
    .examples = "  sufforge match g.idx --patterns other.fa.gz --min-length 100 --both-strands \\\n"
                "      --break-at N --plot dots.svg > matches.paf\n"
                "  sufforge match c.idx --patterns test-set.txt --min-length 50 --summary\n",
    .required_operands = 1,
    .options = OPTIONS,
    .arguments_bytes = sizeof(match_arguments),
    .run = run,
};
