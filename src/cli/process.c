/* Signals and standard descriptors: what the library leaves to the program. */
#include "frame.h"

#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/time.h>
#include <unistd.h>

/* How long a job may take to stop by itself. Checkpoints survive a harder end just as well. */
static const struct itimerval GRACE = {.it_value = {.tv_sec = 1, .tv_usec = 700000}};

static atomic_int caught;

static void handle(int signal, void (*handler)(int)) {
    /* Without SA_RESTART, so that a read which waits on a pipe returns. */
    struct sigaction action = {.sa_handler = handler};
    (void)sigaction(signal, &action, NULL);
}

void cli_guard_process(void) {
    /* A line is one write, so that those of several jobs do not mix. Unbuffered, newer glibcs
     * write a long one in pieces. */
    static char messages[BUFSIZ];
    (void)setvbuf(stderr, messages, _IOLBF, sizeof messages);
    static char results[1 << 16]; /* the usual 4 KiB makes the writes dearer than the results */
    if (!isatty(STDOUT_FILENO))
        (void)setvbuf(stdout, results, _IOFBF, sizeof results);
    handle(SIGPIPE, SIG_IGN);
    handle(SIGXFSZ, SIG_IGN);
    /* Else a file of the index could take a closed descriptor's number, and receive our messages.
     * The stand-in is opened the wrong way round, so that using it still fails. */
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            (void)open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

static void stop_now(int signal) {
    static const char message[] =
        "\nsufforge: stopped by a signal; run the same command to resume from any checkpoint\n";
    (void)signal;
    ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
    (void)written;
    _exit(CLI_FAILURE);
}

static void ask_to_stop(int signal) {
    int none = 0;
    if (atomic_compare_exchange_strong(&caught, &none, signal))
        (void)setitimer(ITIMER_REAL, &GRACE, NULL);
}

void cli_catch_signals(void) {
    handle(SIGALRM, stop_now);
    handle(SIGINT, ask_to_stop);
    handle(SIGTERM, ask_to_stop);
    handle(SIGUSR1, ask_to_stop);
}

const char *cli_caught_signal(void) {
    switch (atomic_load(&caught)) {
    case SIGINT:
        return "SIGINT";
    case SIGTERM:
        return "SIGTERM";
    case SIGUSR1:
        return "SIGUSR1";
    default:
        return NULL;
    }
}
