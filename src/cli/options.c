/* Reading the words after a command's name. Options are never abbreviated, so that a new one
 * cannot change what a script means. */
#include "frame.h"

#include <string.h>

CLI_READER(cli_read_flag) {
    (void)self, (void)option, (void)text;
    *(bool *)field = true;
    return true;
}

CLI_READER(cli_read_text) {
    *(const char **)field = text;
    return text[0] || cli_usage(self, "the value of --%s is empty", option->name);
}

bool cli_scan_number(const char **text, uint64_t *value) {
    const char *start = *text;
    for (*value = 0; **text >= '0' && **text <= '9'; ++*text)
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, **text - '0', value))
            return false;
    return *text > start;
}

static bool read_at_least(cli *self, const cli_option *option, const char *text, unsigned least,
                          uint64_t *value) {
    const char *end = text;
    return (cli_scan_number(&end, value) && !*end && *value >= least) ||
           cli_usage(self, "--%s takes a whole number of %u or more, not '%s'", option->name, least,
                     text);
}

CLI_READER(cli_read_limit) {
    uint64_t *limit = field;
    bool ok = read_at_least(self, option, text, 0, limit);
    *limit = *limit ? *limit : UINT64_MAX;
    return ok;
}

CLI_READER(cli_read_positive) {
    return read_at_least(self, option, text, 1, field);
}

CLI_READER(cli_read_choice) {
    int choice = 0;
    for (const char *word = option->value; *word; choice++) {
        size_t length = strcspn(word, "|");
        if (strlen(text) == length && strncmp(word, text, length) == 0) {
            *(int *)field = choice;
            return true;
        }
        word += length + (word[length] == '|');
    }
    return cli_usage(self, "--%s takes one of %s, not '%s'", option->name, option->value, text);
}

static bool check_value(cli *self, const cli_option *option, sufforge_status status) {
    return status == SUFFORGE_OK ||
           cli_usage(self, "--%s: %s", option->name, sufforge_message(self->context));
}

CLI_READER(cli_read_width) {
    int choice = 0;
    bool ok = cli_read_choice(self, option, text, &choice);
    *(unsigned *)field = choice < 2 ? 4 + (unsigned)choice : 8;
    return ok;
}

CLI_READER(cli_read_byte) {
    return check_value(self, option, sufforge_parse_byte(self->context, text, field));
}

CLI_READER(cli_read_order) {
    *(const sufforge_order **)field = &self->order;
    return check_value(self, option, sufforge_parse_order(self->context, text, &self->order));
}

static CLI_READER(read_memory) {
    uint64_t *bytes = field;
    return check_value(self, option, sufforge_parse_size(self->context, text, bytes)) &&
           (*bytes >= SUFFORGE_LEAST_MEMORY ||
            cli_usage(self, "--memory %s is too little; give 32M or more", text));
}

static CLI_READER(read_size) {
    return check_value(self, option, sufforge_parse_size(self->context, text, field));
}

#define AT(member) offsetof(cli_long_work, member)

const cli_option CLI_LONG_WORK_OPTIONS[] = {
    {"memory", "SIZE", read_memory, AT(memory),
     "a ceiling on peak memory, 32M or more (default: fits Slurm and cgroup limits)", 0},
    {"threads", "N", cli_read_positive, AT(threads),
     "default: as the scheduler, OMP_NUM_THREADS and the affinity mask allow", 0},
    {"tmp", "DIR", cli_read_text, AT(tmp), "where scratch goes (default: beside the output)", 0},
    {"io", "auto|uring|sync", cli_read_choice, AT(io),
     "auto uses io_uring, or pread and pwrite where that is refused", 0},
    {"io-limit", "SIZE", read_size, AT(io_limit),
     "read and write at most so much a second, 1M or more (default: no limit)", 0},
    {"stats", "FILE", cli_read_text, AT(stats), "write time, memory, disk and I/O there as JSON",
     0},
    {"force", NULL, cli_read_flag, AT(force), "replace an existing output", 0},
    {"quiet", NULL, cli_read_flag, AT(quiet), "show no progress", 'q'},
    {0},
};

/* The option that a word names, and in `*value` what follows the name in that word, or NULL. */
static const cli_option *find_option(const cli_option *table, const char *word,
                                     const char **value) {
    size_t length = word[1] == '-' ? strcspn(word + 2, "=") : 0;
    for (const cli_option *option = table; option && option->name; option++) {
        if (word[1] == option->letter) {
            *value = word[2] ? word + 2 : NULL;
            return option;
        }
        if (strlen(option->name) == length && strncmp(word + 2, option->name, length) == 0) {
            *value = word[2 + length] ? word + 3 + length : NULL;
            return option;
        }
    }
    return NULL;
}

/* Takes words[*at], and the next word if that is its value. */
static bool take_option(cli *self, size_t count, char **words, size_t *at) {
    char *arguments = self->arguments;
    const char *word = words[*at];
    const char *value = NULL;
    const cli_option *option = find_option(self->command->options, word, &value);
    if (!option && self->command->effort != CLI_BRIEF) {
        option = find_option(CLI_LONG_WORK_OPTIONS, word, &value);
        arguments = (char *)&self->work;
    }
    if (!option)
        return cli_usage(self, "%s has no option '%s'", self->command->name, word);
    if (!option->value && value)
        return cli_usage(self, "--%s takes no value", option->name);
    if (option->value && !value) {
        if (++*at == count)
            return cli_usage(self, "--%s needs a value: %s", option->name, option->value);
        value = words[*at];
    }
    return option->read(self, option, value, arguments + option->offset);
}

bool cli_parse(cli *self, size_t count, char **words) {
    const cli_command *command = self->command;
    bool options_ended = false;
    for (size_t at = 0; at < count; at++) {
        if (options_ended || words[at][0] != '-' || !words[at][1])
            self->operands[self->operand_count++] = words[at];
        else if (strcmp(words[at], "--") == 0)
            options_ended = true;
        else if (!take_option(self, count, words, &at))
            return false;
    }
    if (self->operand_count < command->required_operands)
        return cli_usage(self, "an argument is missing");
    return self->operand_count - command->required_operands <= command->optional_operands ||
           cli_usage(self, "'%s' is one argument too many",
                     self->operands[command->required_operands + command->optional_operands]);
}
