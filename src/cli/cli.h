/* The command line: what a command is, and what it may call.
 *
 * A command is a cli_command, which groups.c lists. A function that takes a `cli` and returns
 * false has said why and set the exit code. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include <sufforge/sufforge.h>

#define CLI_PRINTF __attribute__((format(printf, 2, 3)))

enum { CLI_SUCCESS = 0, CLI_FAILURE = 1, CLI_USAGE = 2 };

typedef struct cli cli;

typedef struct cli_option {
    const char *name;  /* without its dashes; NULL ends a table */
    const char *value; /* what the help calls its value; NULL for a flag */
    bool (*read)(cli *self, const struct cli_option *option, const char *text, void *field);
    size_t offset; /* of that field in the command's arguments */
    const char *help;
    char letter; /* its short form, if any */
} cli_option;

typedef enum cli_effort {
    CLI_LONG, /* the default: takes --memory and the like, shows progress, and stops on a signal */
    CLI_COLLECTIVE, /* as CLI_LONG, and every MPI rank runs it */
    CLI_BRIEF,
} cli_effort;

typedef struct cli_command {
    const char *name;
    const char *synopsis; /* after the name */
    const char *summary;  /* one line, for the list of commands */
    const char *details;  /* whole lines, as are the examples */
    const char *examples;
    size_t required_operands, optional_operands;
    cli_effort effort;
    const cli_option *options; /* or NULL */
    size_t arguments_bytes;    /* of the struct that they fill, which starts as zeros */
    bool (*run)(cli *self);
} cli_command;

typedef struct cli_group {
    const char *title;
    const cli_command *const *commands; /* ends in NULL */
} cli_group;

extern const cli_group *const CLI_GROUPS[]; /* ends in NULL */

/* The options of every command that does long work. */
typedef struct cli_long_work {
    uint64_t memory, threads, io_limit;
    const char *tmp, *stats;
    int io;
    bool force, quiet;
} cli_long_work;

struct cli {
    const cli_command *command;
    sufforge_context *context;
    sufforge_index *index; /* see cli_open_index */
    const char **operands;
    size_t operand_count;
    void *arguments; /* as the command's own options have filled them */
    cli_long_work work;
    sufforge_order order;            /* see cli_read_order */
    const sufforge_cluster *cluster; /* NULL for one process */
    bool is_root;                    /* MPI rank 0, or the only process: it alone prints results */
    int exit_code;
    int output_error; /* the errno of the first write to standard output that failed */
    struct cli_progress *progress;
};

/* Runs a command line and returns its exit code. Every MPI rank calls it. */
int cli_main(int argc, char **argv, const sufforge_cluster *cluster);

/* Readers of options' values, each with the type of its field. */

#define CLI_READER(name) \
    bool name(cli *self, const cli_option *option, const char *text, void *field)
CLI_READER(cli_read_flag);     /* bool */
CLI_READER(cli_read_text);     /* const char *, not empty */
CLI_READER(cli_read_positive); /* uint64_t, so 0 means that it was not given */
CLI_READER(cli_read_limit);    /* likewise, and the value 0, for no limit, becomes UINT64_MAX */
CLI_READER(cli_read_choice);   /* int or enum: its index among the words of `value`, "a|b|c" */
CLI_READER(cli_read_width);    /* unsigned */
CLI_READER(cli_read_byte);     /* uint8_t */
CLI_READER(cli_read_order);    /* const sufforge_order *, which points to `self->order` */

/* The row of --break-at, whose field is a const char * that the library reads. */
#define CLI_BREAK_AT_OPTION(offset)                                                \
    {                                                                              \
        "break-at", "SYMBOLS", cli_read_text, offset,                              \
            "no result holds one of these, such as the N of an assembly's gaps", 0 \
    }

/* Reads the decimal digits at `*text`, and moves past them. False if there are none or too many. */
bool cli_scan_number(const char **text, uint64_t *value);

/* Failing. The first two return false. */
CLI_PRINTF bool cli_usage(cli *self, const char *format, ...);
CLI_PRINTF bool cli_fail(cli *self, const char *format, ...);

/* Takes the status of a call on `self->context`. */
bool cli_check(cli *self, sufforge_status status);

/* Opens the first operand as `self->index`, which is closed when the command has run. */
bool cli_open_index(cli *self);

/* Results. Once one fails, so do the rest; a closed pipe then ends the command without a word. */
bool cli_write(cli *self, const void *data, size_t bytes);
CLI_PRINTF bool cli_print(cli *self, const char *format, ...);

/* Starts a line of BED with a record's name. Where readers would take that line for a header, the
 * first byte becomes \xNN. */
bool cli_write_record(cli *self, const char *name);

/* Writes at most CLI_DIGITS characters, and returns their end. */
enum { CLI_DIGITS = 20 };
char *cli_put_number(char *at, uint64_t value);

/* Lines of numbers, for commands that print millions of them. */
enum { CLI_MOST_COLUMNS = 8 };

/* A value that is printed as a dot. */
#define CLI_NO_VALUE UINT64_MAX

/* Prints a line: a record's name, unless it is NULL, and the values, with tabs between. */
bool cli_print_columns(cli *self, const char *name, const uint64_t *values, size_t count);

/* Prints one value a line. It is a sufforge_values_fn, whose `self` is the cli. */
bool cli_print_values(void *self, const uint64_t *values, size_t count);

/* A line on standard error, unless --quiet. */
CLI_PRINTF void cli_note(cli *self, const char *format, ...);

/* The note that ends a command which has made an index. Returns true. */
bool cli_note_index(cli *self, const char *path);

#endif
