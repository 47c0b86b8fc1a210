#include "frame.h"

#include <stdio.h>
#include <string.h>

enum { HELP_COLUMN = 24 };

bool cli_show_overview(cli *self) {
    cli_print(self,
              "sufforge builds the suffix and LCP arrays of texts far larger than memory, and\n"
              "re-sorts them under any alphabet order.\n\n"
              "Usage: sufforge COMMAND [ARGUMENTS]\n");
    for (const cli_group *const *group = CLI_GROUPS; *group; group++) {
        cli_print(self, "\n%s:\n", (*group)->title);
        for (const cli_command *const *command = (*group)->commands; *command; command++)
            cli_print(self, "  %-10s%s\n", (*command)->name, (*command)->summary);
    }
    return cli_print(self,
                     "\nExamples:\n"
                     "  sufforge build genome.fa.gz -o g.idx --memory 1G\n"
                     "  sufforge reorder g.idx -o tgca.idx --order TGCA\n"
                     "  sufforge verify tgca.idx\n\n"
                     "'sufforge COMMAND --help' explains a command, and 'sufforge --version'\n"
                     "prints the version. Exit codes: 0 success, 1 failure, 2 wrong usage.\n"
                     "'sufforge --features' tells which optional parts this build has.\n");
}

bool cli_show_features(cli *self) {
    return cli_print(self, "liburing: %s\nlibdeflate: %s\nAVX-512 kernels: %s\nAVX2 kernels: %s\n",
                     SF_HAVE_URING ? "yes" : "no; I/O uses pread and pwrite",
                     SF_HAVE_DEFLATE ? "yes" : "no; zlib does its work",
                     SF_HAVE_AVX512 ? "yes"
                     : SF_HAVE_AVX2 ? "no; the AVX2 ones run in their place"
                                    : "no; the plain ones run on every CPU",
                     SF_HAVE_AVX2 ? "yes" : "no");
}

/* Prints words from the help column on, in lines of at most 80 columns. */
static void show_wrapped(cli *self, const char *text) {
    for (;;) {
        size_t length = strlen(text);
        if (length > 80 - HELP_COLUMN)
            for (length = 80 - HELP_COLUMN; length > 1 && text[length] != ' ';)
                length--;
        cli_print(self, "%.*s\n", (int)length, text);
        if (!text[length])
            return;
        text += length + 1;
        cli_print(self, "%*s", HELP_COLUMN, "");
    }
}

static void show_options(cli *self, const char *title, const cli_option *table) {
    cli_print(self, "\n%s:\n", title);
    for (const cli_option *option = table; option->name; option++) {
        const char letter[] = {'-', option->letter, ',', ' ', '\0'};
        char form[128];
        int length =
            snprintf(form, sizeof form, "  %s--%s%s%s", option->letter ? letter : "", option->name,
                     option->value ? " " : "", option->value ? option->value : "");
        if (length + 2 > HELP_COLUMN)
            cli_print(self, "%s\n%*s", form, HELP_COLUMN, "");
        else
            cli_print(self, "%-*s", HELP_COLUMN, form);
        show_wrapped(self, option->help);
    }
}

bool cli_show_help(cli *self, const cli_command *command) {
    cli_print(self, "Usage: sufforge %s %s\n\n%s", command->name, command->synopsis,
              command->details);
    if (command->options)
        show_options(self, "Options", command->options);
    if (command->effort != CLI_BRIEF)
        show_options(self, "Options for long work", CLI_LONG_WORK_OPTIONS);
    return cli_print(self, "\nExamples:\n%s", command->examples);
}
