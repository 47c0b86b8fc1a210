#include "cli.h"

typedef struct range {
    bool bounded;
    uint64_t from, to;
} range;

static CLI_READER(read_range) {
    range *rows = field;
    const char *at = text;
    *rows = (range){0};
    bool ok = (*at == ':' || cli_scan_number(&at, &rows->from)) && *at++ == ':';
    rows->bounded = ok && *at;
    return (ok && (!rows->bounded || cli_scan_number(&at, &rows->to)) && !*at) ||
           cli_usage(self, "--%s takes FROM:TO, such as 0:100, not '%s'", option->name, text);
}

static const cli_option OPTIONS[] = {
    {"range", "FROM:TO", read_range, 0,
     "entries FROM to TO - 1, counted from 0; either may be left out", 0},
    {0},
};

static bool print_values(void *self, const uint64_t *values, size_t count) {
    char text[1 << 16];
    char *at = text;
    for (size_t i = 0; i < count; i++) {
        at = cli_put_number(at, values[i]);
        *at++ = '\n';
        if (i + 1 == count || text + sizeof text - at <= CLI_DIGITS) {
            if (!cli_write(self, text, (size_t)(at - text)))
                return false;
            at = text;
        }
    }
    return true;
}

static bool run(cli *self, void *parsed) {
    const range *rows = parsed;
    sufforge_index *index;
    bool ok = cli_check(self, sufforge_open(self->context, self->operands[0], &index)) &&
              cli_check(self, sufforge_stream(self->context, index, self->operands[1], rows->from,
                                              rows->bounded ? rows->to : SUFFORGE_END, print_values,
                                              self));
    sufforge_close(index);
    return ok;
}

const cli_command CLI_DUMP = {
    .name = "dump",
    .synopsis = "INDEX ARRAY [--range FROM:TO]",
    .summary = "print an array, one decimal value a line",
    .details = "Prints an array, one decimal value a line. ARRAY is sa, lcp, text, or any other\n"
               "that 'sufforge info' lists.\n",
    .examples = "  sufforge dump g.idx sa --range 0:10\n"
                "  paste <(sufforge dump g.idx sa) <(sufforge dump g.idx lcp) | head\n",
    .least_operands = 2,
    .most_operands = 2,
    .options = OPTIONS,
    .arguments_bytes = sizeof(range),
    .run = run,
};
