#include "cli.h"

#include <inttypes.h>

enum { MOST_GLOBS = 256 };

typedef struct glob_list {
    const char *items[MOST_GLOBS];
    size_t count;
} glob_list;

static CLI_READER(read_glob) {
    glob_list *globs = field;
    if (globs->count == MOST_GLOBS)
        return cli_usage(self, "--%s is given over %d times; list the files for --files-from",
                         option->name, MOST_GLOBS);
    return cli_read_text(self, option, text, &globs->items[globs->count++]);
}

typedef struct build_arguments {
    sufforge_build_options options;
    glob_list include, exclude;
    bool dry_run;
} build_arguments;

#define AT(member) offsetof(build_arguments, member)

static const cli_option OPTIONS[] = {
    {"output", "INDEX", cli_read_text, AT(options.output), "the folder to make", 'o'},
    {"files-from", "LIST", cli_read_text, AT(options.files_from),
     "a file that names further inputs, one a line", 0},
    {"include", "GLOB", read_glob, AT(include),
     "of a folder, read only such files, side files or not; may be repeated", 0},
    {"exclude", "GLOB", read_glob, AT(exclude),
     "of a folder, leave out such files and folders; may be repeated", 0},
    {"qualify-names", NULL, cli_read_flag, AT(options.qualify_names),
     "name each sequence FILE#NAME", 0},
    {"format", "auto|raw|fasta|fastq|jsonl", cli_read_choice, AT(options.format),
     "auto goes by the extension, else by the content", 0},
    {"field", "NAME", cli_read_text, AT(options.field),
     "the field of JSON Lines to index (default: text)", 0},
    {"separator", "BYTE", cli_read_byte, AT(options.separator),
     "the byte between records (default: \\0)", 0},
    {"keep-case", NULL, cli_read_flag, AT(options.keep_case), "do not upper-case FASTA and FASTQ",
     0},
    {"order", "SYMBOLS", cli_read_order, AT(options.order),
     "sort the listed bytes in this sequence; see 'sufforge reorder --help'", 0},
    {"reverse", NULL, cli_read_flag, AT(options.reverse), "sort in the opposite of byte order", 0},
    {"width", "4|5|8", cli_read_width, AT(options.width),
     "the bytes of an entry (default: the fewest that fit)", 0},
    {"no-lcp", NULL, cli_read_flag, AT(options.no_lcp), "make the suffix array alone", 0},
    {"algorithm", "NAME", cli_read_text, AT(options.algorithm),
     "how to sort (default: auto); an unknown name lists them", 0},
    {"dry-run", NULL, cli_read_flag, AT(dry_run),
     "read the input, write nothing, and print the memory and disk that the build needs", 0},
    {0},
};

static void print_size(cli *self, const char *name, uint64_t bytes) {
    char text[SUFFORGE_SIZE_TEXT_BYTES];
    cli_print(self, "%-12s%" PRIu64 " (%s)\n", name, bytes, sufforge_show_size(bytes, text));
}

static bool dry_run(cli *self, const sufforge_build_options *options) {
    sufforge_estimate estimate = {.size = sizeof estimate};
    if (!cli_check(self, sufforge_estimate_build(self->context, options, &estimate)))
        return false;
    cli_print(self, "%-12s%" PRIu64 "\n%-12s%" PRIu64 "\n%-12s%u\n%-12s%d\n", "length",
              estimate.length, "records", estimate.records, "width", estimate.width, "threads",
              estimate.threads);
    print_size(self, "memory", estimate.memory);
    print_size(self, "index", estimate.index_bytes);
    print_size(self, "scratch", estimate.scratch_bytes);
    print_size(self, "peak disk", estimate.index_bytes + estimate.scratch_bytes);
    print_size(self, "peak memory", estimate.peak_memory);
    if (estimate.faster_memory > 0)
        print_size(self, "faster with", estimate.faster_memory);
    return true;
}

static bool run(cli *self) {
    build_arguments *given = self->arguments;
    sufforge_build_options *options = &given->options;
    options->size = sizeof *options;
    options->inputs = self->operands;
    options->input_count = self->operand_count;
    options->include = given->include.items;
    options->include_count = given->include.count;
    options->exclude = given->exclude.items;
    options->exclude_count = given->exclude.count;
    options->force = self->work.force;
    if (given->dry_run)
        return !self->is_root || dry_run(self, options);
    if (!options->output)
        return cli_usage(self, "no output given; add -o INDEX");
    return cli_check(self, sufforge_build(self->context, options)) &&
           cli_note_index(self, options->output);
}

const cli_command CLI_BUILD = {
    .name = "build",
    .synopsis = "INPUT... -o INDEX [OPTIONS]",
    .summary = "build the suffix and LCP arrays of a text",
    .details = "Indexes raw bytes, FASTA, FASTQ or JSON Lines, plain or gzip. An INPUT is a\n"
               "file, a folder of them, or - for standard input. If the job is stopped or\n"
               "killed, the same command resumes it.\n\n"
               "In a folder of sequences or JSON Lines, side files such as indexes, annotations\n"
               "and READMEs are skipped.\n",
    .examples = "  sufforge build genomes/*.fa.gz -o g.idx --memory 128M\n"
                "  zstd -dc corpus.jsonl.zst | sufforge build - --format jsonl -o corpus.idx\n"
                "  sufforge build genome.fa --dry-run\n",
    .optional_operands = SIZE_MAX,
    .effort = CLI_COLLECTIVE,
    .options = OPTIONS,
    .arguments_bytes = sizeof(build_arguments),
    .run = run,
};
