/* From a command line to a running command. */
#include "frame.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const cli_command *find_command(cli *self, const char *name) {
    for (const cli_group *const *group = CLI_GROUPS; *group; group++)
        for (const cli_command *const *command = (*group)->commands; *command; command++)
            if (strcmp((*command)->name, name) == 0)
                return *command;
    cli_usage(self,
              name[0] == '-' ? "'%s' cannot come before the command" : "there is no command '%s'",
              name);
    return NULL;
}

static void show_event(void *user, const sufforge_event *event) {
    const cli *self = user;
    if (self->is_root && (!self->work.quiet || event->kind == SUFFORGE_WARNING))
        cli_progress_show(self->progress, event);
}

static bool should_stop(void *user) {
    (void)user;
    return cli_caught_signal() != NULL;
}

static bool configure(cli *self) {
    const cli_long_work *work = &self->work;
    sufforge_settings settings = {.size = sizeof settings,
                                  .memory = work->memory,
                                  .threads = work->threads < INT_MAX ? (int)work->threads : INT_MAX,
                                  .io = (sufforge_io)work->io,
                                  .tmp = work->tmp,
                                  .progress = show_event,
                                  .cancel = should_stop,
                                  .user = self,
                                  .cluster = self->cluster,
                                  .io_limit = work->io_limit};
    return cli_check(self, sufforge_configure(self->context, &settings));
}

/* With NULL it only tries the file, so that a wrong name shows before hours of work. */
static bool write_statistics(cli *self, const char *statistics) {
    const char *path = self->work.stats;
    if (!path || !self->is_root)
        return true;
    if (strcmp(path, "-") == 0)
        return !statistics || cli_print(self, "%s\n", statistics);
    FILE *file = fopen(path, statistics ? "we" : "ae");
    bool ok = file && (!statistics || fprintf(file, "%s\n", statistics) >= 0);
    return (file && fclose(file) == 0 && ok) ||
           cli_fail(self, "cannot write the statistics to '%s': %s; choose another --stats", path,
                    strerror(errno));
}

static void run_long_work(cli *self) {
    if (!configure(self) || !write_statistics(self, NULL))
        return;
    cli_catch_signals();
    self->command->run(self);
    write_statistics(self, sufforge_statistics(self->context));
}

bool cli_open_index(cli *self) {
    return cli_check(self, sufforge_open(self->context, self->operands[0], &self->index));
}

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static void run_command(cli *self, size_t count, char **words) {
    const cli_command *command = self->command;
    for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++) {
        if (asks_for_help(words[i])) {
            cli_show_help(self, command);
            return;
        }
    }
    self->arguments = calloc(1, command->arguments_bytes + 1);
    self->operands = calloc(count + 1, sizeof *self->operands);
    self->context = sufforge_context_new();
    if (!self->arguments || !self->operands || !self->context) {
        cli_fail(self, "the system is out of memory");
    } else if (cli_parse(self, count, words) &&
               (self->is_root || command->effort == CLI_COLLECTIVE)) {
        if (command->effort == CLI_BRIEF)
            command->run(self);
        else
            run_long_work(self);
    }
    sufforge_close(self->index);
    sufforge_context_free(self->context);
    free(self->operands);
    free(self->arguments);
}

static void dispatch(cli *self, size_t count, char **words) {
    if (count == 0) {
        cli_usage(self, "no command given");
    } else if (strcmp(words[0], "--version") == 0) {
        cli_print(self, "sufforge %s\n", sufforge_version());
    } else if (strcmp(words[0], "--features") == 0) {
        cli_show_features(self);
    } else if (!asks_for_help(words[0]) && strcmp(words[0], "help") != 0) {
        if ((self->command = find_command(self, words[0])))
            run_command(self, count - 1, words + 1);
    } else if (count == 1) {
        cli_show_overview(self);
    } else if ((self->command = find_command(self, words[1]))) {
        cli_show_help(self, self->command);
    }
}

int cli_main(int argc, char **argv, const sufforge_cluster *cluster) {
    cli_guard_process();
    cli_progress progress = cli_progress_start();
    cli self = {
        .cluster = cluster, .is_root = !cluster || cluster->rank == 0, .progress = &progress};
    dispatch(&self, argc > 0 ? (size_t)argc - 1 : 0, argv + 1);
    cli_progress_clear(&progress);
    cli_finish_output(&self);
    return self.exit_code;
}
