/* count and locate, which take their patterns and print them in the same way. */
#include "cli.h"

#include <string.h>

typedef struct search_arguments {
    sufforge_patterns patterns;
    bool names;
    uint32_t mismatches;
    bool both_strands, iupac, ignore_case, circular;
    const char *algorithm; /* of count */
    uint64_t most;         /* of locate */
} search_arguments;

#define AT(member) offsetof(search_arguments, member)

static CLI_READER(read_mismatches) {
    const char *rest = text;
    uint64_t value;
    if (!cli_scan_number(&rest, &value) || *rest || value > SUFFORGE_MOST_MISMATCHES)
        return cli_usage(self, "--%s takes a number from 0 to %d, not '%s'", option->name,
                         SUFFORGE_MOST_MISMATCHES, text);
    *(uint32_t *)field = (uint32_t)value;
    return true;
}

/* clang-format off */
#define PATTERN_OPTIONS                                                       \
    {"patterns", "FILE", cli_read_text, AT(patterns.file),                    \
     "lines, FASTA or FASTQ, plain or gzip; - is standard input", 0},         \
    {"format", "auto|raw|fasta|fastq", cli_read_choice, AT(patterns.format),  \
     "of that file; raw takes each line as a pattern", 0},                    \
    {"names", NULL, cli_read_flag, AT(names),                                 \
     "print the name of a FASTA or FASTQ pattern in its place", 0},          \
    {"mismatches", "K", read_mismatches, AT(mismatches),                      \
     "allow up to K substitutions", 0},                                       \
    {"iupac", NULL, cli_read_flag, AT(iupac),                                 \
     "let a degenerate code, such as R or N, match its bases", 0},            \
    {"ignore-case", NULL, cli_read_flag, AT(ignore_case),                     \
     "match letters of either case, as in a soft-masked genome", 0},          \
    {"circular", NULL, cli_read_flag, AT(circular),                           \
     "find hits across the origin of each record too", 0}
/* clang-format on */

static const cli_option COUNT_OPTIONS[] = {
    PATTERN_OPTIONS,
    {"both-strands", NULL, cli_read_flag, AT(both_strands), "count reverse complements too", 0},
    {"algorithm", "NAME", cli_read_text, AT(algorithm),
     "auto, binary, sweep, or backward after 'sufforge bwt'", 0},
    {0},
};

static const cli_option LOCATE_OPTIONS[] = {
    PATTERN_OPTIONS,
    {"max", "N", cli_read_positive, AT(most), "print only the first N hits of each pattern", 0},
    {"both-strands", NULL, cli_read_flag, AT(both_strands),
     "find reverse complements too, and print BED6", 0},
    {0},
};

/* Takes the operands after the index. */
static bool gather_patterns(cli *self, sufforge_patterns *patterns) {
    patterns->size = sizeof *patterns;
    patterns->strings = self->operands + 1;
    patterns->count = self->operand_count - 1;
    return patterns->count > 0 || patterns->file ||
           cli_usage(self, "no pattern given; put some after the index, or use --patterns");
}

/* Writes one field of TSV. */
static bool write_pattern(cli *self, const sufforge_pattern *pattern) {
    const search_arguments *given = self->arguments;
    bool named = given->names && pattern->name[0];
    const char *text = named ? pattern->name : pattern->symbols;
    size_t length = named ? strlen(text) : pattern->length;
    size_t written = 0;
    for (size_t at = 0; at < length; at++) {
        if ((unsigned char)text[at] < ' ') {
            if (!cli_write(self, text + written, at - written) ||
                !cli_print(self, "\\x%02x", (unsigned)text[at]))
                return false;
            written = at + 1;
        }
    }
    return cli_write(self, text + written, length - written);
}

static bool print_count(void *self, const sufforge_pattern *pattern, uint64_t count) {
    return write_pattern(self, pattern) && cli_print_columns(self, "", &count, 1);
}

static bool run_count(cli *self) {
    search_arguments *given = self->arguments;
    sufforge_count_options options = {.size = sizeof options,
                                      .index = self->operands[0],
                                      .patterns = &given->patterns,
                                      .algorithm = given->algorithm,
                                      .receive = print_count,
                                      .user = self,
                                      .mismatches = given->mismatches,
                                      .iupac = given->iupac,
                                      .ignore_case = given->ignore_case,
                                      .circular = given->circular,
                                      .both_strands = given->both_strands};
    return gather_patterns(self, &given->patterns) &&
           cli_check(self, sufforge_count(self->context, &options));
}

const cli_command CLI_COUNT = {
    .name = "count",
    .synopsis = "INDEX (PATTERN... | --patterns FILE) [OPTIONS]",
    .summary = "count the occurrences of patterns",
    .details = "Prints each pattern, a tab and its number of occurrences, in the order given.\n"
               "Overlapping occurrences count. Patterns are upper-cased if the text was.\n",
    .examples =
        "  sufforge count g.idx GATTACA TTAGGG\n"
        "  sufforge count g.idx --patterns reads.fq.gz --names\n"
        "  sufforge count g.idx GTGYCAGCMGCCGCGGTAA --iupac --both-strands --mismatches 1\n",
    .required_operands = 1,
    .optional_operands = SIZE_MAX,
    .options = COUNT_OPTIONS,
    .arguments_bytes = sizeof(search_arguments),
    .run = run_count,
};

static bool print_hit(void *user, const sufforge_hit *hit) {
    cli *self = user;
    const search_arguments *given = self->arguments;
    const char *stranded = hit->reverse ? "\t0\t-\n" : "\t0\t+\n";
    const char *ending = given->both_strands ? stranded : "\n";
    char range[2 * CLI_DIGITS + 3] = "\t";
    char *end = cli_put_number(range + 1, hit->start);
    *end++ = '\t';
    end = cli_put_number(end, hit->start + hit->pattern->length);
    *end++ = '\t';
    return cli_write_record(self, hit->record) && cli_write(self, range, (size_t)(end - range)) &&
           write_pattern(self, hit->pattern) && cli_write(self, ending, strlen(ending));
}

static bool run_locate(cli *self) {
    search_arguments *given = self->arguments;
    sufforge_locate_options options = {.size = sizeof options,
                                       .index = self->operands[0],
                                       .patterns = &given->patterns,
                                       .most = given->most,
                                       .both_strands = given->both_strands,
                                       .receive = print_hit,
                                       .user = self,
                                       .mismatches = given->mismatches,
                                       .iupac = given->iupac,
                                       .ignore_case = given->ignore_case,
                                       .circular = given->circular};
    return gather_patterns(self, &given->patterns) &&
           cli_check(self, sufforge_locate(self->context, &options));
}

const cli_command CLI_LOCATE = {
    .name = "locate",
    .synopsis = "INDEX (PATTERN... | --patterns FILE) [OPTIONS]",
    .summary = "print where patterns occur, as BED",
    .details = "Prints the record, start, end and pattern of every occurrence, in text order.\n"
               "Starts count from 0 and ends are excluded, as in BED. Patterns are upper-cased if\n"
               "the text was.\n",
    .examples = "  sufforge locate g.idx GAATTC --max 10\n"
                "  sufforge locate g.idx --patterns primers.fa --both-strands --names > hits.bed\n",
    .required_operands = 1,
    .optional_operands = SIZE_MAX,
    .options = LOCATE_OPTIONS,
    .arguments_bytes = sizeof(search_arguments),
    .run = run_locate,
};
