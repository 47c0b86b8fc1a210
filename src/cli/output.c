/* Results, notes and errors. */
#include "frame.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { LINE_BYTES = PATH_MAX + 1024 };

/* Declares `line`, and fills it from the arguments after `format`. */
#define FORMAT_LINE(line, format)                           \
    char line[LINE_BYTES];                                  \
    va_list arguments;                                      \
    va_start(arguments, format);                            \
    (void)vsnprintf(line, sizeof(line), format, arguments); \
    va_end(arguments)

bool cli_usage(cli *self, const char *format, ...) {
    const cli_command *command = self->command;
    FORMAT_LINE(line, format);
    self->exit_code = CLI_USAGE;
    if (!self->is_root)
        return false;
    cli_progress_clear(self->progress);
    if (command)
        (void)fprintf(stderr, "sufforge: %s\nUsage: sufforge %s %s\nSee 'sufforge %s --help'.\n",
                      line, command->name, command->synopsis, command->name);
    else
        (void)fprintf(stderr,
                      "sufforge: %s\nUsage: sufforge COMMAND [ARGUMENTS]\nSee 'sufforge --help'.\n",
                      line);
    return false;
}

bool cli_fail(cli *self, const char *format, ...) {
    FORMAT_LINE(line, format);
    if (self->exit_code == CLI_SUCCESS)
        self->exit_code = CLI_FAILURE;
    cli_progress_clear(self->progress);
    if (self->is_root)
        (void)fprintf(stderr, "sufforge: %s\n", line);
    else
        (void)fprintf(stderr, "sufforge: rank %d: %s\n", self->cluster->rank, line);
    return false;
}

bool cli_check(cli *self, sufforge_status status) {
    const char *message = sufforge_message(self->context);
    if (status == SUFFORGE_OK)
        return true;
    if (status == SUFFORGE_ERROR_USAGE)
        return cli_usage(self, "%s", message);
    if (status == SUFFORGE_ERROR_CANCELLED && self->output_error)
        return false; /* cli_finish_output knows the cause */
    if (status == SUFFORGE_ERROR_CANCELLED && cli_caught_signal())
        return cli_fail(self, "%s: %s", cli_caught_signal(), message);
    return cli_fail(self, "%s", message);
}

static bool wrote(cli *self, bool ok) {
    if (!ok && !self->output_error)
        self->output_error = errno ? errno : EIO;
    return !self->output_error;
}

/* Results come on one thread, so the stream needs no lock. */
bool cli_write(cli *self, const void *data, size_t bytes) {
    return wrote(self, !self->is_root || self->output_error ||
                           fwrite_unlocked(data, 1, bytes, stdout) == bytes);
}

bool cli_print(cli *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    bool ok = !self->is_root || self->output_error || vprintf(format, arguments) >= 0;
    va_end(arguments);
    return wrote(self, ok);
}

char *cli_put_number(char *at, uint64_t value) {
    char digits[CLI_DIGITS];
    size_t first = sizeof digits;
    do
        digits[--first] = (char)('0' + value % 10);
    while ((value /= 10) > 0);
    return mempcpy(at, digits + first, sizeof digits - first);
}

/* Genome browsers drop "track" and "browser". bedtools drops all of these, in either case. */
static bool starts_a_header(const char *name) {
    switch (name[0] | ('a' - 'A')) {
    case '!':
    case '>':
        return true;
    case 'b':
        return strncasecmp(name, "browser", strlen("browser")) == 0;
    case 't':
        return strncasecmp(name, "track", strlen("track")) == 0;
    case 'v':
        return strncasecmp(name, "visibility", strlen("visibility")) == 0;
    case 'c':
        return strncasecmp(name, "chrom", strlen("chrom")) == 0 && (!name[5] || name[5] == ' ');
    default:
        return false;
    }
}

bool cli_write_record(cli *self, const char *name) {
    if (starts_a_header(name))
        return cli_print(self, "\\x%02x%s", (unsigned)name[0], name + 1);
    return cli_write(self, name, strlen(name));
}

bool cli_print_columns(cli *self, const char *name, const uint64_t *values, size_t count) {
    char line[CLI_MOST_COLUMNS * (CLI_DIGITS + 1) + 1];
    char *at = line;
    for (size_t i = 0; i < count; i++) {
        if (name || i > 0)
            *at++ = '\t';
        if (values[i] == CLI_NO_VALUE)
            *at++ = '.';
        else
            at = cli_put_number(at, values[i]);
    }
    *at++ = '\n';
    return (!name || cli_write_record(self, name)) && cli_write(self, line, (size_t)(at - line));
}

bool cli_print_values(void *self, const uint64_t *values, size_t count) {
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

/* A network file system may report a failed write only at a close, so a copy is closed. */
static bool flush_output(void) {
    if (fflush(stdout) != 0)
        return false;
    int copy = dup(STDOUT_FILENO);
    return copy < 0 || close(copy) == 0;
}

void cli_finish_output(cli *self) {
    if (!wrote(self, flush_output()) && self->output_error != EPIPE)
        cli_fail(self, "cannot write to standard output: %s", strerror(self->output_error));
}

void cli_note(cli *self, const char *format, ...) {
    FORMAT_LINE(line, format);
    if (self->is_root && !self->work.quiet)
        cli_progress_show(self->progress, &(sufforge_event){.kind = SUFFORGE_NOTICE, .text = line});
}

bool cli_note_index(cli *self, const char *path) {
    sufforge_index *index;
    if (!self->is_root || self->work.quiet ||
        sufforge_open(self->context, path, &index) != SUFFORGE_OK)
        return true;
    const sufforge_info *info = sufforge_index_info(index);
    cli_note(self, "'%s' is ready after %s: %" PRIu64 " symbols in %" PRIu64 " record%s", path,
             cli_progress_elapsed(self->progress).text, info->length, info->records,
             info->records == 1 ? "" : "s");
    sufforge_close(index);
    return true;
}
