/* Turns the man page's template, on standard input, into the page: the line @COMMANDS@ becomes
 * what the command line's own tables say. */
#include "../src/cli/frame.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* Prints text so that roff takes none of it for markup. */
static void put_text(const char *text) {
    for (const char *at = text; *at; at++) {
        if (*at == '.' && (at == text || at[-1] == '\n'))
            printf("\\&");
        if (*at == '\\')
            printf("\\e");
        else if (*at == '-')
            printf("\\-");
        else if (*at == '\'')
            printf("\\(aq");
        else
            putchar(*at);
    }
}

static void put_heading(const char *title) {
    printf(".SH ");
    for (; *title; title++)
        putchar(toupper((unsigned char)*title));
    putchar('\n');
}

static void put_options(const cli_option *table) {
    for (const cli_option *option = table; option && option->name; option++) {
        printf(".TP\n\\fB");
        if (option->letter)
            printf("\\-%c, ", option->letter);
        printf("\\-\\-");
        put_text(option->name);
        printf("\\fI ");
        put_text(option->value ? option->value : "");
        printf("\\fR\n");
        put_text(option->help);
        putchar('\n');
    }
}

static void put_command(const cli_command *command) {
    printf(".SS sufforge %s ", command->name);
    put_text(command->synopsis);
    putchar('\n');
    put_text(command->details);
    if (command->effort != CLI_BRIEF)
        printf("It takes the options for long work.\n");
    put_options(command->options);
    printf(".PP\n.EX\n");
    put_text(command->examples);
    printf(".EE\n");
}

static void put_commands(void) {
    for (const cli_group *const *group = CLI_GROUPS; *group; group++) {
        put_heading((*group)->title);
        for (const cli_command *const *command = (*group)->commands; *command; command++)
            put_command(*command);
    }
    put_heading("Options for long work");
    put_options(CLI_LONG_WORK_OPTIONS);
}

int main(void) {
    char line[256];
    printf(".TH SUFFORGE 1 \"\" \"sufforge %s\"\n.ad l\n.nh\n", sufforge_version());
    while (fgets(line, sizeof line, stdin)) {
        if (strcmp(line, "@COMMANDS@\n") == 0)
            put_commands();
        else
            printf("%s", line);
    }
    return fflush(stdout) != 0 || ferror(stdout) || ferror(stdin);
}
