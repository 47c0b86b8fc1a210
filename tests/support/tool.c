#include "support/tool.h"

#include "io/folder.h"
#include "support/library.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static pid_t spawn(const char *command, int out, int err) {
    char script[2 * PATH_MAX];
    posix_spawn_file_actions_t actions;
    pid_t id;
    cr_assert_lt(snprintf(script, sizeof script, "PATH='%s':$PATH; %s",
                          io_path_parent(SUFFORGE_CLI).text, command),
                 (int)sizeof script);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, err, STDERR_FILENO);
    char *const words[] = {"sh", "-c", script, NULL};
    cr_assert_eq(posix_spawn(&id, "/bin/sh", &actions, NULL, words, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    return id;
}

static int exit_code_of(pid_t id) {
    int status;
    while (waitpid(id, &status, 0) < 0)
        cr_assert_eq(errno, EINTR);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

static void collect(int fd, char *text, size_t room) {
    ssize_t bytes = pread(fd, text, room - 1, 0);
    text[bytes > 0 ? bytes : 0] = '\0';
    close(fd);
}

const tool_result *tool_run(const char *command) {
    static tool_result result;
    int out = memfd_create("out", MFD_CLOEXEC);
    int err = memfd_create("err", MFD_CLOEXEC);
    result.code = exit_code_of(spawn(command, out, err));
    collect(out, result.out, sizeof result.out);
    collect(err, result.err, sizeof result.err);
    return &result;
}

const tool_result *tool_succeeds(const char *command) {
    const tool_result *result = tool_run(command);
    cr_assert_eq(result->code, 0, "%s: exit %d: %s", command, result->code, result->err);
    return result;
}

const tool_result *tool_fails(const char *command, int code, const char *part) {
    const tool_result *result = tool_run(command);
    cr_assert_eq(result->code, code, "%s: exit %d: %s", command, result->code, result->err);
    cr_assert_str_empty(result->out, "%s printed %s", command, result->out);
    expect_part(result->err, part);
    return result;
}

tool_process tool_start(const char *command) {
    /* In packet mode each write takes a page of the pipe, and it has only one. */
    int ends[2];
    cr_assert_eq(pipe2(ends, O_CLOEXEC | O_DIRECT), 0);
    cr_assert_gt(fcntl(ends[0], F_SETPIPE_SZ, 1), 0);
    tool_process process = {.id = spawn(command, ends[1], ends[1]), .err = ends[0]};
    close(ends[1]);
    return process;
}

bool tool_next_line(tool_process *process) {
    ssize_t bytes = read(process->err, process->line, sizeof process->line - 1);
    if (bytes > 0)
        process->line[bytes] = '\0';
    return bytes > 0;
}

int tool_wait(tool_process *process) {
    while (tool_next_line(process)) {
    }
    close(process->err);
    return exit_code_of(process->id);
}
