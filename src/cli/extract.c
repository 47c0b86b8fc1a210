#include "cli.h"

enum { USUAL_LINE_LENGTH = 60 };

typedef struct extract_arguments {
    const char *regions;
    uint64_t line_length;
} extract_arguments;

static const cli_option OPTIONS[] = {
    {"regions", "FILE", cli_read_text, offsetof(extract_arguments, regions),
     "BED, or one region a line; plain or gzip; - is standard input", 0},
    {"line-length", "N", cli_read_limit, offsetof(extract_arguments, line_length),
     "symbols a line (default: 60); 0 never breaks a line", 0},
    {0},
};

static bool print_excerpt(void *user, const sufforge_excerpt *excerpt) {
    cli *self = user;
    const extract_arguments *given = self->arguments;
    uint64_t line = given->line_length ? given->line_length : USUAL_LINE_LENGTH;
    bool ok = excerpt->offset > 0 ||
              cli_print(self, ">%s%s\n", excerpt->region_text, excerpt->reverse ? "/rc" : "");
    for (size_t done = 0; ok && done < excerpt->length;) {
        uint64_t offset = excerpt->offset + done;
        uint64_t line_left = excerpt->region_length - offset;
        if (line - offset % line < line_left)
            line_left = line - offset % line;
        size_t bytes = line_left < excerpt->length - done ? line_left : excerpt->length - done;
        ok = cli_write(self, excerpt->symbols + done, bytes) &&
             (bytes < line_left || cli_write(self, "\n", 1));
        done += bytes;
    }
    return ok;
}

static bool run(cli *self) {
    const extract_arguments *given = self->arguments;
    if (self->operand_count == 1 && !given->regions)
        return cli_usage(self, "no region given; put some after the index, or use --regions");
    sufforge_extract_options options = {.size = sizeof options,
                                        .index = self->operands[0],
                                        .regions = self->operands + 1,
                                        .region_count = self->operand_count - 1,
                                        .receive = print_excerpt,
                                        .user = self,
                                        .file = given->regions};
    return cli_check(self, sufforge_extract(self->context, &options));
}

const cli_command CLI_EXTRACT = {
    .name = "extract",
    .synopsis = "INDEX (REGION... | --regions FILE) [OPTIONS]",
    .summary = "print regions of the text, as FASTA",
    .details = "Prints regions as samtools faidx does. A REGION is NAME or NAME:FROM-TO, counted\n"
               "from 1, with both ends. Either end may be left out. A line of BED on the\n"
               "strand - gives its reverse complement.\n",
    .examples = "  sufforge extract g.idx chr1:1,000,001-1,000,120 chrM\n"
                "  sufforge extract g.idx --regions hits.bed\n",
    .required_operands = 1,
    .optional_operands = SIZE_MAX,
    .options = OPTIONS,
    .arguments_bytes = sizeof(extract_arguments),
    .run = run,
};
